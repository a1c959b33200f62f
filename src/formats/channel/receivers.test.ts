import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../../test-support/files.js';
import { samplePath, saved } from '../../../test-support/saved-file.js';
import { toPattern } from '../../model/grouping.js';
import type { ArrayValue, NumericArray } from '../array-file.js';
import { countOf, toColumnMajor } from '../arrays/array.js';
import { complexFromJson } from '../arrays/json-arrays.js';
import { encodeNpz } from '../arrays/npz.js';
import { channelDocumentOf, channelToJson, parseChannel, readChannel, writeChannel } from '../channel-file.js';
import type { ChannelOptions } from '../channel-file.js';
import { convertFile } from '../convert.js';

const sample = (name: string) => JSON.parse(readFileSync(samplePath(name), 'utf8'));
const arraysOf = (name: string): Record<string, NumericArray> =>
  Object.fromEntries(Object.entries(sample(name).links).map(([key, link]) => [key, complexFromJson(link, key)]));
const read = (arrays: Record<string, ArrayValue>, options: ChannelOptions = {}) =>
  readChannel(saved('f.npz', encodeNpz(arrays)), {
    powerDbm: 20,
    noiseDbm: -90,
    levels: { bob: 2, eve: 2 },
    ...options,
  });

test('each eavesdropper gets her own row of the links, and her own noise or else that of Eve', () => {
  const json = sample('links-2.json');
  const { aliceEve, aliceIrsB: G, irsBEve: h } = json.links;
  const { direct, noiseDbm, surfaces } = parseChannel(json, 'f');
  expect([...direct.eve3.im]).toEqual(aliceEve.im[2]);
  expect(surfaces.bob.cascade.eve2.re[7]).toBe(h.re[1][3] * G.re[3][1] - h.im[1][3] * G.im[3][1]);
  expect(noiseDbm).toEqual({ bob: -90, eve: -91, eve2: -91, eve3: -93 });
  expect(parseChannel(json, 'f', { noiseDbm: { eve2: -80 } }).noiseDbm).toEqual({ ...noiseDbm, eve2: -80 });
});

describe.each(['json', 'mat', 'npz'])('version 2 as %s', (extension) => {
  test('is read, and written with nothing lost', async () => {
    const channel = await readChannel(samplePath(`channel-2.${extension}`));
    expect(channelToJson(channel)).toEqual(sample('channel-2.json'));
    expect(channel.uncertainty?.eve3.radius).toBe(4e-8);
    expect(toPattern(channel.surfaces.bob.grouping, [0, 0, 0, 0])).toEqual([0, 1, 0, 0, 0, 1]);
    const path = join(scratchFolder(), `copy.${extension}`);
    await writeChannel(path, channel);
    expect(await readChannel(path)).toEqual(channel);
  });

  test.each(['links-2.json', 'links-2-bob-alone.json'])('holds %s as links and as cascades', async (name) => {
    const [channel, path] = [parseChannel(sample(name), 'f'), join(scratchFolder(), `copy.${extension}`)];
    await convertFile(samplePath(name), path);
    expect(await readChannel(path)).toEqual(channel);
    await writeChannel(path, channel);
    expect(await readChannel(path)).toEqual(channel);
  });
});

test('version 1 is written wherever it can hold the channel', () => {
  const channel = parseChannel({ ...sample('links-1.json'), format: 'irsd-csi/2', eavesdroppers: 1 }, 'f');
  expect(channelToJson(channel).format).toBe('irsd-csi/1');
  expect(channelToJson(channel)).not.toHaveProperty('eavesdroppers');
  channel.surfaces.bob.grouping.cellStates = channel.surfaces.bob.grouping.elementOf.map(() => [1, 0]);
  expect(channelToJson(channel).format).toBe('irsd-csi/2');
});

test('any sizes are read alike with their axes of length 1 dropped, in either form and from any stack', () => {
  const size = fc.integer({ min: 1, max: 3 });
  const check = fc.property(size, size, size, fc.constantFrom('links', 'cascades', 'stack'), (k, n, m, form) => {
    const rest =
      form === 'cascades'
        ? { cascadeBBob: [n, m], cascadeBEve: [k, n, m] }
        : { aliceIrsB: [n, m], irsBBob: [n], irsBEve: [k, n] };
    const shapes = Object.entries<number[] | undefined>({ aliceBob: [m], aliceEve: [k, m], ...rest });
    const stack = form === 'stack' ? 5 : 1;
    const variables = new Map(
      shapes.map(([name, own = []]) => {
        const shape = [...own, stack].filter((length) => length > 1);
        const re = new Float64Array(countOf(shape)).map((_, at) => at);
        return [name, { type: 'double', shape, read: () => ({ shape, re }) }];
      }),
    );
    const { gains } = channelDocumentOf({ container: 'MAT', variables }, 'f', { eavesdroppers: k, realisation: stack });
    for (const { re } of gains.values()) expect(re).toEqual(re.map((_, at) => stack * at + stack - 1));
    expect(gains.get('aliceEve')?.shape).toEqual(k > 1 ? [k, m] : [m]);
  });
  fc.assert(check, { numRuns: 150, seed: 1 });
});

test('eavesdroppers may lie along the last axis, and their number is never guessed', async () => {
  const arrays = arraysOf('links-2.json');
  await expect(read(arrays)).rejects.toThrow(/aliceEve: found 3 x 2 values.*--eavesdroppers 3/);
  await expect(read({ ...arrays, eavesdroppers: 4 })).rejects.toThrow(/expected 4 x 2 for 4 eavesdroppers/);
  const turned = ({ shape, re, im = re }: NumericArray) => ({
    shape: shape.toReversed(),
    re: toColumnMajor(re, shape),
    im: toColumnMajor(im, shape),
  });
  const columns = { ...arrays, aliceEve: turned(arrays.aliceEve), irsBEve: turned(arrays.irsBEve) };
  expect(await read(columns, { eavesdroppers: 3 })).toEqual(await read({ ...arrays, eavesdroppers: 3 }));
});

describe('a missing Eve never silently becomes no eavesdropper', () => {
  const json = sample('links-2-bob-alone.json');
  const alone = arraysOf('links-2-bob-alone.json');
  const onNote = () => undefined;

  test('in JSON', () => {
    const { links } = json;
    const rest = { powerDbm: 20, noiseDbm: -90, links };
    expect(Object.keys(parseChannel({ format: 'irsd-csi/2', ...rest }, 'f').direct)).toEqual(['bob']);
    for (const header of [{}, { format: 'irsd-csi/1' }, { format: 'irsd-csi/2', eavesdroppers: 2 }]) {
      expect(() => parseChannel({ ...header, ...rest }, 'f', { onNote })).toThrow(/aliceEve: found nothing/);
    }
    expect(() => parseChannel({ ...json, links: { ...links, aliceEva: links.aliceBob } }, 'f')).toThrow(/"aliceEve"\?/);
    expect(() => parseChannel({ ...sample('links-2.json'), eavesdroppers: 0 }, 'f')).toThrow(/found gains to Eve/);
  });

  test("in a lab's arrays", async () => {
    const notes: string[] = [];
    expect((await read(alone, { onNote: (note) => notes.push(note) })).direct).not.toHaveProperty('eve');
    expect(notes).toEqual([expect.stringMatching(/no eavesdropper and nothing is secret/)]);
    await expect(read(alone)).rejects.toThrow(/--eavesdroppers 0/);
    await expect(read({ ...alone, format: 'irsd-csi/1' }, { onNote })).rejects.toThrow(/no aliceEve/);
    await expect(read({ ...alone, aliceEve: alone.aliceBob }, { onNote })).rejects.toThrow(/no irsBEve/);
    const misnamed = { ...alone, he: alone.aliceBob };
    await expect(read(misnamed, { onNote })).rejects.toThrow(/--variable aliceEve=NAME.*--eavesdroppers 0/);
    expect((await read(misnamed, { eavesdroppers: 0 })).direct).not.toHaveProperty('eve');
  });
});

test('a header must speak of the same receivers as the arrays', () => {
  const json = sample('channel-2.json');
  expect(() => parseChannel({ ...json, noiseDbm: { ...json.noiseDbm, eve4: -90 } }, 'f')).toThrow(/found eve4/);
  delete json.uncertainty.eve3;
  expect(() => parseChannel(json, 'f')).toThrow(/uncertainty: found errors for bob, eve, eve2, expected/);
});

test("version 1 keeps keys of the user's own", () => {
  const first = sample('links-1.json');
  const own = { frequenciesHz: [6e9, 5e9], frequencyHz: 5e9, eavesdroppers: ['door'] };
  for (const format of ['irsd-csi/1', undefined])
    expect(parseChannel({ ...first, ...own, format }, 'f')).toEqual(parseChannel(first, 'f'));
});
