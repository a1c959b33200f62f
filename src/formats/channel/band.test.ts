import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../../test-support/files.js';
import { samplePath, saved } from '../../../test-support/saved-file.js';
import { atSubcarrier } from '../../model/channel.js';
import type { ArrayValue, NumericArray } from '../array-file.js';
import { countOf, mapParts, toColumnMajor } from '../arrays/array.js';
import { complexFromJson } from '../arrays/json-arrays.js';
import { encodeNpz } from '../arrays/npz.js';
import { channelToJson, parseChannel, readChannel, writeChannel, type ChannelOptions } from '../channel-file.js';
import { convertFile } from '../convert.js';
import { designToJson, parseDesign, readDesign, writeDesign } from '../design-file.js';

const sample = (name: string) => JSON.parse(readFileSync(samplePath(name), 'utf8'));
const json = sample('links-2-band.json');
const channel = parseChannel(json, 'f');
const { frequenciesHz } = json;
const mapLinks = <T>(change: (link: { re: number[]; im: number[] }) => T): Record<string, T> =>
  Object.fromEntries(Object.keys(json.links).map((name) => [name, change(json.links[name])]));
const read = (arrays: Record<string, ArrayValue>, options: ChannelOptions = {}) =>
  readChannel(saved('f.npz', encodeNpz(arrays)), { powerDbm: 20, noiseDbm: -90, ...options });

test('each subcarrier is the channel that its entries make alone', () => {
  for (const at of [0, 3]) {
    const links = mapLinks(({ re, im }) => ({ re: re[at], im: im[at] }));
    const surfaces = { bob: { codebook: json.surfaces.bob.bandCodebooks[at] } };
    const { direct, surfaces: expected } = parseChannel({ ...json, frequenciesHz: undefined, links, surfaces }, 'f');
    expect(atSubcarrier(channel, at)).toMatchObject({ direct, surfaces: expected });
  }
});

describe.each(['json', 'mat', 'npz'])('a band as %s', (extension) => {
  test('keeps a channel, as links and as cascades', async () => {
    expect(channelToJson(await readChannel(samplePath(`channel-2-band.${extension}`)))).toEqual(
      sample('channel-2-band.json'),
    );
    const path = join(scratchFolder(), `copy.${extension}`);
    await convertFile(samplePath('links-2-band.json'), path);
    expect(await readChannel(path)).toEqual(channel);
    for (const each of [channel, { ...atSubcarrier(channel, 1), frequenciesHz: [5e9] }]) {
      await writeChannel(path, each);
      expect(await readChannel(path)).toEqual(each);
    }
  });

  test('keeps a design nested, with or without its frequencies, and in a mix', async () => {
    const stored = sample('design-2-band.json');
    const design = await readDesign(samplePath(`design-2-band.${extension}`));
    expect([design.beamformer.im, design.noise?.re]).toEqual([stored.beamformer.im.flat(), stored.noise.re.flat()]);
    const { states, beamformer, noise } = stored;
    const path = join(scratchFolder(), `copy.${extension}`);
    const mix = [{ probability: 1, states, beamformer, noise }];
    for (const each of [stored, { ...stored, frequenciesHz: undefined }, { ...stored, mix }]) {
      await writeDesign(path, parseDesign(each, 'f'));
      expect(designToJson(await readDesign(path))).toEqual(each);
    }
  });
});

test("a lab's arrays may have the subcarriers last, and their frequencies apart", async () => {
  const bandLast = (array: NumericArray) => {
    const [length, ...rest] = array.shape;
    return mapParts(array, [...rest, length], (part) => toColumnMajor(part, [length, countOf(rest)]));
  };
  const first = mapLinks((link) => complexFromJson(link, 'f'));
  const last = mapLinks((link) => bandLast(complexFromJson(link, 'f')));
  const expected = await read({ ...first, frequenciesHz, eavesdroppers: 3 });
  expect(expected.surfaces.bob.cascade).toEqual(channel.surfaces.bob.cascade);
  expect(await read(last, { frequenciesHz, eavesdroppers: 3 })).toEqual(expected);
  await expect(read(last, { eavesdroppers: 3 })).rejects.toThrow(/5 stacked realisations.*--frequencies/);
});

test('as many subcarriers as elements are not guessed under names of the user', async () => {
  const square = { shape: [2, 2], re: [1e-3, 2e-3, 3e-3, 4e-3] };
  const arrays = {
    aliceBob: [0, 0],
    G: square,
    irsBBob: { shape: [2, 2], re: [1, 1, 1, 1] },
    frequenciesHz: [5e9, 6e9],
  };
  const options = { variables: { aliceIrsB: 'G' }, eavesdroppers: 0 };
  await expect(read(arrays, options)).rejects.toThrow(/--subcarrier-axis/);
  const { surfaces } = await read(arrays, { ...options, subcarrierAxis: 'last' });
  expect([...surfaces.bob.cascade.bob.re]).toEqual(square.re);
});

test('a band that does not fit is refused', () => {
  const parse = (change: object, options?: ChannelOptions) => () => parseChannel({ ...json, ...change }, 'f', options);
  expect(parse({ frequenciesHz: frequenciesHz.toReversed() })).toThrow(/frequencies that rise/);
  expect(parse({ frequenciesHz: frequenciesHz.slice(1) })).toThrow(/on 4 subcarriers/);
  expect(parse({}, { frequenciesHz: [5e9, 6e9] })).toThrow(/found 5 subcarriers, 5.29 GHz to 5.31 GHz, expected 2/);
  expect(parse({ surfaces: { bob: { bandCodebooks: json.surfaces.bob.bandCodebooks.slice(1) } } })).toThrow(
    /found 4, expected one for each of 5/,
  );
  expect(() => parseDesign({ ...sample('design-2-band.json'), frequenciesHz: [1, 2, 3] }, 'f')).toThrow(
    /each of 3 subcarriers/,
  );
});

test('links that multiply out past the limit are refused', async () => {
  const zeros = (...shape: number[]) => ({ shape, re: new Float64Array(countOf(shape)) });
  const [k, n, m] = [600, 100, 64];
  const links = {
    aliceBob: zeros(9, m),
    aliceEve: zeros(9, k, m),
    aliceIrsB: zeros(9, n, m),
    irsBBob: zeros(9, n),
    irsBEve: zeros(9, k, n),
  };
  const options = { eavesdroppers: k, frequenciesHz: [1, 2, 3, 4, 5, 6, 7, 8, 9] };
  await expect(read(links, options)).rejects.toThrow(/9 x 600 x 100 x 64 subcarriers, .* the limit is 33554432/);
});
