import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { samplePath } from '../../test-support/saved-file.js';
import { writeMat } from './array-file.js';
import { parseDesign, readDesign, writeDesign } from './design-file.js';

const design = JSON.parse(readFileSync(samplePath('design-1.json'), 'utf8'));

test.each(['json', 'mat', 'npz'])('version 1 as %s is read, and written with nothing lost', async (extension) => {
  expect(await readDesign(samplePath(`design-1.${extension}`))).toEqual(design);
  const path = join(scratchFolder(), `copy.${extension}`);
  await writeDesign(path, design);
  expect(await readDesign(path)).toEqual(design);
});

test('only states and beamformer are needed, as MATLAB saves or encodes them', async () => {
  const expected = { states: [1, 0], beamformer: { re: [0.5], im: [0] } };
  const path = join(scratchFolder(), 'own.mat');
  await writeMat(path, { states: { shape: [2, 1], re: [1, 0] }, beamformer: 0.5, method: 7 });
  expect(await readDesign(path)).toEqual(expected);
  expect(parseDesign({ states: [1, 0], beamformer: { re: 0.5, im: 0 }, rate: 'high' }, 'f')).toEqual(expected);
  expect(parseDesign({ states: [true, false], beamformer: { re: [[0.5]], im: [[0]] } }, 'f')).toEqual(expected);
});

test('refuses what cannot be a design', async () => {
  expect(() => parseDesign({ states: [0.5], beamformer: design.beamformer }, 'f')).toThrow(/states\[0\]: found 0.5/);
  expect(() => parseDesign({ ...design, beamformer: { re: [1e200], im: [0] } }, 'f')).toThrow(/beamformer\[0\]/);
  expect(() => parseDesign({ ...design, format: 'irsd-design/3' }, 'f')).toThrow(/format/);
  const path = join(scratchFolder(), 'grid.mat');
  await writeMat(path, { states: { shape: [2, 2], re: [1, 0, 0, 1] }, beamformer: 1 });
  await expect(readDesign(path)).rejects.toThrow(/states: found 2 x 2 values, expected a row or column/);
  await expect(writeDesign(join(scratchFolder(), 'd.xlsx'), design)).rejects.toThrow(/\.json, \.mat or \.npz/);
});

const noisy = JSON.parse(readFileSync(samplePath('design-2.json'), 'utf8'));

test.each(['json', 'mat', 'npz'])('version 2 as %s keeps its noise, also in a mix', async (extension) => {
  expect(await readDesign(samplePath(`design-2.${extension}`))).toEqual(noisy);
  const { states, beamformer } = noisy;
  const noise = JSON.parse('{"re": [[1, 2], [3, 4]], "im": [[5, 6], [7, 8]]}');
  const mix = [noise, undefined, noisy.noise].map((own) => ({ probability: 1 / 3, states, beamformer, noise: own }));
  const wide = {
    ...noisy,
    noise,
    mix,
    colluding: true,
    outage: 0.05,
    rate: { ...noisy.rate, atOutage: 3, upperBound: 9 },
  };
  const path = join(scratchFolder(), `copy.${extension}`);
  await writeDesign(path, { ...wide, format: 'irsd-design/1' });
  expect(await readDesign(path)).toEqual(wide);
});

test('noise is read or refused, and never dropped', async () => {
  const { states, beamformer, noise } = noisy;
  const flat = { re: noise.re.flat(), im: noise.im.flat() };
  expect(parseDesign({ ...noisy, noise: flat, rate: 'high' }, 'f')).toMatchObject({ noise, eavesdroppers: 3 });
  const path = join(scratchFolder(), 'own.mat');
  await writeMat(path, { states, beamformer, Noise: flat });
  expect(await readDesign(path)).toEqual({ states, beamformer, noise });
  expect(() => parseDesign({ ...noisy, noise: { re: [1, 2, 3], im: [0, 0, 0] } }, 'f')).toThrow(/row for each of 2/);
  expect(() => parseDesign({ ...noisy, noise: noise.re }, 'f')).toThrow(/noise: found a list/);
  expect(() => parseDesign({ states, beamformer, Noise: noise }, 'f')).toThrow(/Did you mean "noise"/);
});
