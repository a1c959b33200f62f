import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readArrays } from '../../test-support/arrays.js';
import { samplePath, saved } from '../../test-support/saved-file.js';
import { IrsdError } from '../core/errors.js';
import { parseArrayFile } from './array-file.js';
import { countOf, fromColumnMajor } from './arrays/array.js';
import { encodeMat } from './arrays/mat-writer.js';
import { encodeNpy } from './arrays/npy.js';
import { encodeNpz } from './arrays/npz.js';

async function valuesOf(bytes: Uint8Array, name: string) {
  const file = await parseArrayFile(Buffer.from(bytes), name);
  return Object.fromEntries([...(file?.variables ?? [])].map(([key, { read }]) => [key, read?.()]));
}

test('column-major values become row-major', () => {
  const values = Float64Array.from({ length: 12 }, (_, at) => at);
  expect([...fromColumnMajor(values, [2, 1, 3, 2])]).toEqual([0, 6, 2, 8, 4, 10, 1, 7, 3, 9, 5, 11]);
});

describe.each([
  ['f.mat', encodeMat],
  ['f.npz', encodeNpz],
])('%s', (name, encode) => {
  test('returns any array exactly', async () => {
    const part = (shape: number[]) => fc.float64Array({ minLength: countOf(shape), maxLength: countOf(shape) });
    const array = fc
      .array(fc.integer({ min: 1, max: 3 }), { minLength: 2, maxLength: 4 })
      .chain((shape) => fc.record({ shape: fc.constant(shape), re: part(shape), im: part(shape) }));
    await fc.assert(
      fc.asyncProperty(array, fc.string(), async (x, text) => {
        expect(await valuesOf(encode({ x, text: `${text}°` }), name)).toEqual({ x, text: `${text}°` });
      }),
      { numRuns: 30 },
    );
  });

  test('a flipped bit in the data is noticed', async () => {
    const bytes = Buffer.from(encode({ x: Array.from({ length: 200 }, (_, at) => Math.sin(at)) }));
    bytes[bytes.length >> 1] ^= 4;
    await expect(valuesOf(bytes, name)).rejects.toThrow(/damaged/);
  });
});

test.each(['python-v4-rows.mat', 'python-v7-struct.mat', 'python-fortran.npz', 'design-1.mat', 'octave-text.mat'])(
  'damage anywhere in %s gives values or a message, never a crash',
  async (name) => {
    const original = readFileSync(samplePath(name));
    const edits = fc.array(fc.tuple(fc.nat(original.length - 1), fc.nat(255)), { minLength: 1, maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(edits, async (changes) => {
        const bytes = Buffer.from(original);
        for (const [at, value] of changes) bytes[at] = value;
        await valuesOf(bytes, name).catch((error) => expect(error).toBeInstanceOf(IrsdError));
      }),
    );
  },
);

test('truncated NumPy and HDF5 files are refused', async () => {
  await expect(valuesOf(encodeNpy([1, 2, 3]).subarray(0, -1), 'x.npy')).rejects.toThrow(/truncated/);
  const cut = saved('cut.mat', readFileSync(samplePath('python-v73.mat')).subarray(0, -1));
  await expect(readArrays(cut)).rejects.toThrow(/truncated/);
});

test.each(['text.mat', 'v7.mat', 'hdf5.h5'])('a workspace that Octave saved as %s', async (name) => {
  const { variables } = await readArrays(samplePath(`octave-${name}`));
  const value = (key: string) => variables.get(key)?.read?.();
  const re = Float64Array.of(1, 7, 3, 9, 5, 11, 2, 8, 4, 10, 6, 12);
  expect(value('cube')).toEqual({ shape: [2, 3, 2], re, im: re.map((x) => -2 * x) });
  expect(value('lab.wide')).toEqual({ shape: [2, 3], re: Float64Array.of(1, 2, 3, 4, NaN, -Infinity) });
  expect(value('lab.runs{2}')).toEqual({ shape: [1, 2], re: Float64Array.of(1, 0) });
  expect([value('rows'), value('note')]).toEqual(['ab\ncd', 'one\n# name: two']);
  expect(value('none')).toMatchObject({ re: new Float64Array() });
});

test("Octave's text is refused when cut anywhere but between variables", async () => {
  const bytes = readFileSync(samplePath('octave-text.mat'));
  const whole = await valuesOf(bytes, 'f.mat');
  for (let length = 0; length < bytes.length; length++) {
    const kept = await valuesOf(bytes.subarray(0, length), 'f.mat').catch((error) => error);
    if (!(kept instanceof IrsdError)) expect(whole).toMatchObject(kept);
    if ('lab' in kept) expect(kept).toHaveProperty(['lab.runs{2}']);
  }
});

test('pickles are listed and never loaded', async () => {
  const { variables } = await readArrays(samplePath('python-stacked.npz'));
  expect(variables.get('notes')).toEqual({ type: 'pickled objects (never loaded)', shape: [] });
});

describe('unpacked size', () => {
  function npzStating(size: number): Buffer {
    const bytes = Buffer.from(zipSync({ 'x.npy': encodeNpy(new Float64Array(1000)) }));
    bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24);
    return bytes;
  }

  function matStating(size: number): Buffer {
    const packed = deflateSync(Buffer.concat([Buffer.from(Uint32Array.of(14, size).buffer), Buffer.alloc(8000)]));
    return Buffer.concat([encodeMat({}), Buffer.from(Uint32Array.of(15, packed.length).buffer), packed]);
  }

  test.each([npzStating, matStating])('is refused when past the limit, or understated', async (stating) => {
    await expect(valuesOf(stating(2 ** 30), 'f')).rejects.toThrow(/unpacks to 102\d MiB.*limit is 512 MiB/);
    await expect(valuesOf(stating(16), 'f')).rejects.toThrow(/does not unpack as stated/);
  });
});

test('says what to do with files that only look like MAT or NumPy', async () => {
  await expect(valuesOf(Buffer.from('Octave-1-L'), 'f.mat')).rejects.toThrow(/save -v7/);
  await expect(valuesOf(zipSync({ 'xl/workbook.xml': Buffer.of(1) }), 'f.xlsx')).rejects.toThrow(/as CSV/);
  expect(() => encodeMat({ '2x': 1 })).toThrow(/not a name that MATLAB allows/);
});
