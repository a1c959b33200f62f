import { expect, test } from 'vitest';
import { examplePath, samplePath, saved } from '../../../test-support/saved-file.js';
import { inspectFiles, type InspectOptions, type Summary } from './index.js';

async function inspect(path: string, options?: InspectOptions): Promise<Summary[]> {
  const summaries: Summary[] = [];
  for await (const summary of inspectFiles([path], options)) summaries.push(summary);
  return summaries;
}

test('a file of arrays gives its variables, then its channel or design', async () => {
  const [arrays, channel] = await inspect(samplePath('channel-1.mat'));
  expect(arrays).toMatchObject({ kind: 'arrays', container: 'MAT version 5 to 7' });
  expect(channel).toMatchObject({ antennas: 2, surfaces: { bob: { cells: 6, elements: 3, levels: 3 } } });
  const [, design] = await inspect(samplePath('design-1.npz'));
  expect(design).toMatchObject({ pattern: '2 2 0 0 1 0', powerDbm: expect.closeTo(20), mixEntries: 2 });
});

test('text files are told apart by their content', async () => {
  expect(await inspect(examplePath('channel.json'))).toMatchObject([{ kind: 'channel', form: 'links' }]);
  expect(await inspect(saved('grid.csv', '1,0\n0,1\n'))).toMatchObject([{ kind: 'patterns', first: '0x9' }]);
  expect(await inspect(saved('list.csv', 'pattern\n0x1\n0x2\n0x1\n'))).toMatchObject([{ patterns: 3, distinct: 2 }]);
  const bob = { readings: 2, lowest: -50, mean: -45, highest: -40 };
  expect(await inspect(saved('bob.csv', '0x1,-40\n0x2,-50\n'))).toMatchObject([{ receivers: { bob, eve: undefined } }]);
  const traces = [{ name: 'S11', level: expect.closeTo(-20), phaseDeg: expect.closeTo(30) }];
  expect(await inspect(saved('a.s1p', '#\n1 0.1 30\n2 1 0\n'), { frequencyHz: 1e9 })).toMatchObject([{ traces }]);
  await expect(inspect(saved('other.yaml', 'antennas: 2\n'))).rejects.toThrow(/found the keys antennas, expected/);
});
