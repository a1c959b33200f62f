import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { referenceChannel, referencePath, references } from '../../test-support/reference.js';
import { samplePath, saved } from '../../test-support/saved-file.js';
import { measuredCodebook } from '../model/codebook.js';
import type { ArrayValue } from './array-file.js';
import { countOf } from './arrays/array.js';
import { encodeNpz } from './arrays/npz.js';
import {
  channelDocumentOf,
  channelToJson,
  parseChannel,
  readChannel,
  writeChannel,
  type ChannelOptions,
} from './channel-file.js';

const jsonAt = (path: string) => JSON.parse(readFileSync(path, 'utf8'));
const example = () => jsonAt(samplePath('links-1.json'));

test('reads the reference channels as an independent reader does', async () => {
  for (const reference of references.filter(({ name }) => /^(paper|uneven|siso)/.test(name))) {
    const levels = { bob: reference.levelsBob, eve: reference.levelsEve };
    expect(await readChannel(referencePath(reference.name), { levels })).toEqual(referenceChannel(reference));
  }
});

test.each(['v4-rows.mat', 'v7-struct.mat', 'v73.mat', 'fortran.npz', 'stacked.npz'])(
  'version 1 of the link form, saved by Python as %s, is the same channel',
  async (name) => {
    const realisation = name.startsWith('stacked') ? 2 : undefined;
    expect(await readChannel(samplePath(`python-${name}`), { realisation })).toEqual(parseChannel(example(), 'f'));
  },
);

describe.each(['json', 'mat', 'npz'])('version 1 of the cascade form, as %s', (extension) => {
  const sample = samplePath(`channel-1.${extension}`);

  test('is read, and written with nothing lost', async () => {
    const channel = await readChannel(sample);
    expect(channelToJson(channel)).toEqual(jsonAt(samplePath('channel-1.json')));
    expect(channel.surfaces.bob.cascade.bob).toMatchObject({ rows: 3, columns: 2 });
    const path = join(scratchFolder(), `copy.${extension}`);
    await writeChannel(path, channel);
    expect(await readChannel(path)).toEqual(channel);
  });

  test('is refused when truncated', async () => {
    const folder = scratchFolder();
    const path = join(folder, `whole.${extension}`);
    await writeChannel(path, await readChannel(sample));
    const bytes = readFileSync(path);
    const lengths = [0, 100, bytes.length >> 1, bytes.length - 2];
    for (let at = 128; extension === 'mat' && at < bytes.length; at += 8 + bytes.readUInt32LE(at + 4)) lengths.push(at);
    for (const length of lengths) {
      const cut = saved(`cut.${extension}`, bytes.subarray(0, length), folder);
      await expect(readChannel(cut)).rejects.toMatchObject({ code: 'bad-input' });
    }
  });
});

test.each(['json', 'mat', 'npz'])("keeps the draws of an estimate's error through %s", async (extension) => {
  const [sample, path] = [samplePath('channel-1-draws.json'), join(scratchFolder(), `copy.${extension}`)];
  await writeChannel(path, await readChannel(sample));
  expect(channelToJson(await readChannel(path))).toEqual(jsonAt(sample));
});

describe('options', () => {
  const codebook = measuredCodebook([0, 100, 200].map((phaseDeg) => ({ magnitudeDb: -1, phaseDeg })));

  test('override the powers', () => {
    const channel = parseChannel(example(), 'f', { powerDbm: 7, noiseDbm: { eve: -80 } });
    expect(channel).toMatchObject({ powerDbm: 7, noiseDbm: { bob: -90, eve: -80 } });
    expect(() => parseChannel(example(), 'f', { powerDbm: 1e9 })).toThrow(/powerDbm: found 1000000000/);
  });

  test('give a codebook to a file with none, and the assumption of two levels is stated', () => {
    const notes: string[] = [];
    const { surfaces } = parseChannel(example(), 'f', { codebooks: { bob: codebook }, onNote: (n) => notes.push(n) });
    expect(surfaces.bob.codebook).toEqual(codebook);
    expect(surfaces.eve?.codebook.re).toHaveLength(2);
    expect(notes).toEqual([expect.stringMatching(/Eve's surface, so 2 levels are assumed.*--levels-eve/)]);
  });

  test("keep a file's own codebook, and refuse another number of levels", async () => {
    const path = samplePath('channel-1.json');
    expect(await readChannel(path, { codebooks: { bob: codebook } })).toEqual(await readChannel(path));
    await expect(readChannel(path, { levels: { bob: 4 } })).rejects.toThrow(/for 3 levels on Bob's .* with 4/);
  });
});

type Json = ReturnType<typeof example>;
test.each<[(json: Json) => unknown, RegExp]>([
  [(json) => (json.format = 'irsd-csi/3'), /format: found "irsd-csi\/3", expected one of irsd-csi\/1/],
  [(json) => delete json.powerDbm, /powerDbm: found nothing.*--power-dbm/],
  [(json) => (json.Surfaces = {}), /unknown key "Surfaces". Did you mean "surfaces"/],
  [(json) => delete json.links.irsEEve, /links.irsEEve: found nothing/],
  [(json) => (json.links.irsEbob = 1), /unknown key "irsEbob". Did you mean "irsEBob"/],
  [(json) => json.links.aliceIrsB.re[3].pop(), /links.aliceIrsB.re\[3\]: found a list of 1, expected a list of 2/],
  [(json) => json.links.aliceBob.im.pop(), /links.aliceBob: found 1 values in im, expected 2/],
  [(json) => (json.links.irsBEve = json.links.irsEEve), /links.irsBEve: found 8 values, expected 16/],
  [(json) => (json.links.irsBBob = json.links.irsEEve), /links.irsBBob: found 8 values, expected 16/],
  [(json) => (json.links.aliceBob = json.links.irsEEve), /links.aliceBob: found 8 values, expected 2/],
  [(json) => (json.links.aliceIrsB.im[5][1] = Infinity), /links.aliceIrsB\[5\]\[1\]: found Infinity/],
  [(json) => (json.links.aliceEve.re[1] = 1e200), /links.aliceEve\[1\]: found 1e\+200/],
  [(json) => (json.links.irsBBob.re[0] = json.links.aliceIrsB.re[0][0] = 1e11), /cascadeBBob\[0\]\[0\]/],
  [(json) => (json.surfaces = { eve: { grouping: [0, 8] } }), /grouping\[1\]: found 8, expected -1 to 7/],
  [(json) => (json.surfaces = { eve: { grouping: [0, 1] } }), /found cells for 2 elements/],
])('a bad file gets the key, the value and what is expected: %#', (damage, message) => {
  const json = example();
  damage(json);
  expect(() => parseChannel(json, 'f')).toThrow(message);
});

describe('shapes', () => {
  const counting = (...shape: number[]) => {
    const re = Array.from({ length: countOf(shape) }, (_, at) => at + 1);
    return { shape, re, im: re.map((value) => -10 * value) };
  };
  const ones = (...shape: number[]) => ({ shape, re: new Array<number>(countOf(shape)).fill(1) });
  const links = (direct: number[], matrix: number[], vector: number[]) => ({
    aliceBob: counting(...direct),
    aliceEve: counting(...direct),
    aliceIrsB: counting(...matrix),
    irsBBob: ones(...vector),
    irsBEve: ones(...vector),
  });
  const read = (arrays: Record<string, ArrayValue>, options: ChannelOptions = {}) =>
    readChannel(saved('f.npz', encodeNpz(arrays)), { powerDbm: 0, noiseDbm: -90, ...options });
  const cascade = async (...args: Parameters<typeof read>) => [...(await read(...args)).surfaces.bob.cascade.bob.re];

  test('rows, columns and a transposed matrix', async () => {
    expect(await cascade(links([2, 1], [3, 2], [1, 3]))).toEqual([1, 2, 3, 4, 5, 6]);
    expect(await cascade(links([1, 2], [2, 3], [3, 1]))).toEqual([1, 4, 2, 5, 3, 6]);
    expect(await cascade(links([], [1, 3], [3]))).toEqual([1, 2, 3]);
    await expect(read(links([2], [2, 3], [3]), { matrixRows: 'elements' })).rejects.toThrow(/expected 3 x 2/);
  });

  test('a square matrix is in the documented order, unless the file has conventions of its own', async () => {
    const square = links([2], [2, 2], [2]);
    expect(await cascade(square)).toEqual([1, 2, 3, 4]);
    const transposedEve = { ...square, aliceIrsE: ones(2, 3), irsEBob: ones(3), irsEEve: ones(3) };
    await expect(read(transposedEve)).rejects.toThrow(/--matrix-rows/);
    expect(await cascade(transposedEve, { matrixRows: 'antennas' })).toEqual([1, 3, 2, 4]);
    const renamed = read({ ...square, G: square.aliceIrsB }, { variables: { aliceIrsB: 'G' } });
    await expect(renamed).rejects.toThrow(/G: the rows of a 2 x 2 matrix .*--matrix-rows/);
  });

  test('stacked realisations need a choice, counted from 1', async () => {
    const last = links([2, 4], [3, 2, 4], [3, 4]);
    await expect(read(last)).rejects.toThrow(/4 stacked realisations.*--realisation 1 to 4/);
    await expect(read(last, { realisation: 5 })).rejects.toThrow(/holds 4/);
    expect(await cascade(last, { realisation: 2 })).toEqual([2, 6, 10, 14, 18, 22]);
    expect(await cascade(links([4, 2], [4, 3, 2], [4, 3]), { realisation: 2 })).toEqual([7, 8, 9, 10, 11, 12]);
  });

  test('a stack that fits either axis is not guessed', async () => {
    const cube = links([2, 2], [2, 2, 2], [2, 2]);
    await expect(read(cube, { realisation: 1 })).rejects.toThrow(/--realisation-axis/);
    expect(await cascade(cube, { realisation: 1, realisationAxis: 'last' })).toEqual([1, 3, 5, 7]);
    expect(await cascade(cube, { realisation: 1, realisationAxis: 'first' })).toEqual([1, 2, 3, 4]);
  });

  test('a matrix that is not stacked serves every realisation', async () => {
    const shared = { ...links([2, 4], [3, 2], [3, 4]), irsBBob: { shape: [3, 4], re: counting(3, 4).re } };
    await expect(read(shared)).rejects.toThrow(/4 stacked realisations/);
    expect(await cascade(shared, { realisation: 2 })).toEqual([2, 4, 18, 24, 50, 60]);
  });

  test.each([
    ['cells', (name: string, entry: number) => `${name}{${entry}}`],
    ['a struct array', (name: string, entry: number) => `trials(${entry}).${name}`],
  ])('realisations in %s need a choice too', async (_, nameOf) => {
    const entries = Object.entries(links([2], [3, 2], [3])).flatMap(([name, array]) => [
      [nameOf(name, 1), ones(...array.shape)],
      [nameOf(name, 2), array],
    ]);
    const variables = Object.fromEntries(
      ['aliceBob', 'aliceEve', 'aliceIrsB', 'irsBBob', 'irsBEve'].map((n) => [n, n]),
    );
    const options = nameOf('', 1).startsWith('{') ? { variables } : {};
    await expect(read(Object.fromEntries(entries), options)).rejects.toThrow(/2 entries.*--realisation 1 to 2/);
    expect(await cascade(Object.fromEntries(entries), { ...options, realisation: 2 })).toEqual([1, 2, 3, 4, 5, 6]);
  });

  test('empty arrays give Eve no surface, unless only some are empty', async () => {
    const empty = { ...links([2], [3, 2], [3]), aliceIrsE: ones(0, 2), irsEBob: ones(0), irsEEve: ones(0) };
    expect((await read(empty)).surfaces.eve).toBeUndefined();
    await expect(read({ ...empty, irsEEve: ones(2) })).rejects.toThrow(/aliceIrsE: found an empty array/);
  });

  test("the user's own names, with a conjugate where asked", async () => {
    const { aliceBob: hd, ...rest } = links([2], [3, 2], [3]);
    await expect(read({ hd, ...rest })).rejects.toThrow(/no aliceBob among the variables hd, .*--variable aliceBob=/);
    await expect(read({ hd, ...rest }, { variables: { aliceBob: 'h' } })).rejects.toThrow(/no variable h among hd/);
    const { direct } = await read({ hd, ...rest }, { variables: { aliceBob: 'conj(hd)' } });
    expect([...direct.bob.im, ...direct.eve.im]).toEqual([10, 20, -10, -20]);
  });

  test("arrays that may be Eve's surface are not dropped in silence", async () => {
    const notes: string[] = [];
    await read(
      { ...links([2], [3, 2], [3]), Ge: ones(4, 2) },
      { levels: { bob: 2 }, noiseDbm: 0, onNote: (n) => notes.push(n) },
    );
    expect(notes).toEqual([expect.stringMatching(/gives Eve no surface. Variables not used: Ge/)]);
  });

  test('a channel of too many values is refused before any is read', () => {
    const large = { type: 'double', shape: [2 ** 23], read: () => expect.unreachable() };
    const variables = new Map(Object.keys(links([], [], [])).map((name) => [name, large]));
    expect(() => channelDocumentOf({ container: 'HDF5', variables }, 'f', {})).toThrow(
      /41943040 values, and the limit/,
    );
  });

  test('too many antennas or elements are refused', async () => {
    await expect(read(links([65], [3, 65], [3]))).rejects.toThrow(/65 antennas, and the limit is 64/);
    await expect(read(links([1], [16_385], [16_385]))).rejects.toMatchObject({ code: 'too-large' });
  });
});
