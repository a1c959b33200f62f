import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runIrsd } from '../../../test-support/cli.js';
import { projectRoot } from '../../../test-support/files.js';
import { estimateChannel } from '../../estimation/estimate.js';
import { idealCodebook } from '../../model/codebook.js';
import { ungrouped } from '../../model/grouping.js';
import { namePairs } from '../../cli/options/file-options.js';
import { readChannel } from '../channel-file.js';
import { levelOf } from './calibration.js';
import { readSoundings, type SoundingsOptions, type SoundingsTable } from './index.js';

const BENCH = { powerDbm: 0, noiseDbm: -90 };
const casePath = (...parts: string[]) => join(projectRoot, 'test-support/cases', ...parts);
const pairs = namePairs('');

async function readCase(name: string, files: string[], options: SoundingsOptions = {}) {
  const notes: string[] = [];
  const paths = files.map((file) => casePath(name, file));
  const table = await readSoundings(paths, { ...BENCH, ...options, onNote: (note) => notes.push(note) });
  const levels = table.soundings.map(({ readings }) => Object.values(readings).map(levelOf));
  return { ...table, levels, notes: notes.join('\n') };
}

function heldOutDb({ soundings, kinds }: Pick<SoundingsTable, 'soundings' | 'kinds'>): number {
  const surfaces = { bob: { codebook: idealCodebook(2), grouping: ungrouped(8) } };
  const setup = { surfaces, antennas: 1, powerDbm: 0, noiseDbm: { bob: -90, eve: -90 }, kinds };
  const { bob = NaN, eve = NaN } = estimateChannel(setup, soundings, { seed: 1 }).heldOutDb;
  return Math.max(bob, eve);
}

test('a marker that wanders is one frequency', async () => {
  for (const frequencyHz of [2.4e9, 2400000700]) {
    const { levels, notes } = await readCase('marker-frequency-jitter', ['s.csv'], { frequencyHz });
    expect([levels.length, levels[0]]).toEqual([60, [-51.22, -49.38]]);
    expect(notes).toMatch(/60 of 120 rows.*wanders by 10 Hz/);
  }
  await expect(readCase('marker-frequency-jitter', ['s.csv'], { frequencyHz: 2.41e9 })).rejects.toThrow(/Choose one/);
});

test('positions are pooled only with a note, and can be chosen', async () => {
  const options = { patternList: casePath('positions-pooled/list.json'), columns: pairs('pattern=2,power=4') };
  const read = (where?: Record<string, string>) =>
    readCase('positions-pooled', ['bob.csv', 'eve.csv'], { ...options, where });
  expect((await read()).notes).toMatch(/column 1 varies between repeats.*--where 1=10/);
  const { levels, notes } = await read({ 1: '10' });
  expect([levels.length, levels[0]]).toEqual([60, [-51.38, -49.39]]);
  expect(notes).not.toMatch(/varies/);
  await expect(read({ 1: '12' })).rejects.toThrow(/found 10.0, 14.0 in column 1, and not "12"/);
  await expect(read({ angle: '10' })).rejects.toThrow(/no column "angle"/);
});

test('raw counts need a scale', async () => {
  await expect(readCase('raw-csi-counts', ['s.csv'])).rejects.toThrow(/readings of bob: .*not calibrated.*--scale-db/);
  expect((await readCase('raw-csi-counts', ['s.csv'], { noiseDbm: undefined })).notes).toMatch(/not calibrated/);
  const { soundings, notes } = await readCase('raw-csi-counts', ['s.csv'], { scaleDb: { bob: -120, eve: -100 } });
  const gain = (re: number, im: number) => ({ re: [expect.closeTo(re, 12)], im: [expect.closeTo(im, 12)] });
  expect(soundings[0]).toEqual({
    patterns: { bob: [1, 0, 0, 0, 1, 1, 1, 0] },
    readings: { bob: gain(815.7e-6, 702.6e-6), eve: gain(1023.2e-5, 886.5e-5) },
  });
  expect(notes).not.toMatch(/calibrated/);
});

test("subscripts pick users' rows, as scipy does", async () => {
  const read = (text: string, more = {}) => {
    const variables = {
      ...pairs('aliceBob=Hd(1,:),aliceEve=Hd(2,:),aliceIrsB=G,irsBBob=Hr(1,:),irsBEve=Hr(2,:)'),
      ...pairs(text),
    };
    return readChannel(casePath('user-rows/ch.mat'), { ...BENCH, variables, realisation: 2, ...more });
  };
  const one = await read('aliceIrsB=G');
  expect(one.direct.eve.re[1]).toBeCloseTo(-8.10947322e-5, 12);
  expect(one.surfaces.bob.cascade.bob.im[7]).toBeCloseTo(-2.2660075884383417e-6, 15);
  const two = await read('aliceEve=Hd(2:end,:),irsBEve=Hr(2:3,:)', { eavesdroppers: 2 });
  expect([two.direct.eve, two.direct.eve2.re[0]]).toEqual([one.direct.eve, expect.closeTo(-1.11513056e-4, 12)]);
  expect((await read('aliceEve=conj(Hd(2,:))')).direct.eve.im[0]).toBe(-one.direct.eve.im[0]);
  await expect(read('aliceBob=Hd(1)')).rejects.toThrow(/Hd\(1\): found 3 x 2 x 5 values and one subscript.*\(1,:,:\)/);
  await expect(read('aliceBob=Hd(0,:)')).rejects.toThrow(/expected 1 to 3/);
  await expect(read('aliceBob=Hd(4,:)')).rejects.toThrow(/expected 1 to 3/);
});

test('soundings in a MAT file fit exactly', async () => {
  const table = await readCase('soundings-in-mat', ['s.mat']);
  expect(table.soundings).toHaveLength(60);
  expect(heldOutDb(table)).toBeLessThan(1e-3);
});

test('a list of powers in one cell gives a band, or one frequency', async () => {
  const read = (options = {}) =>
    readCase('trace-list-cell', ['bob.csv', 'eve.csv'], { columns: { power: 'trace' }, ...options });
  const { soundings, frequenciesHz, notes } = await read();
  expect([soundings.length, frequenciesHz?.length]).toEqual([60, 48]);
  expect(soundings[0].readings.eve).toHaveProperty('spectrumDbm.1', -49.584);
  expect(notes).toMatch(/48 values for each reading.*--frequencies/);
  const { levels } = await read({ point: 2 });
  expect([levels.length, levels[0]]).toEqual([60, [-51.531, -49.584]]);
  await expect(read({ point: 49 })).rejects.toThrow(/48 values/);
  await expect(read({ frequencyHz: 5e9 })).rejects.toThrow(/--point/);
});

test.each([
  ['semicolon-in-label', undefined],
  ['equals-in-heading', pairs('bob_dbm=az=30,eve_dbm=az=-20')],
])('%s', async (name, columns) => {
  const { levels } = await readCase(name, ['s.csv'], { columns });
  expect([levels.length, levels[0]]).toEqual([60, [-51.28, -49.23]]);
});

test('two names serve two folders', async () => {
  const files = ['rx_40/1.csv', 'rx_40/2.csv', 'rx_80/1.csv', 'rx_80/2.csv'];
  const flags = '--receivers bob,eve --pattern-list list.json --frequency 2.4GHz --json'.split(' ');
  const { stdout } = await runIrsd(['inspect', ...files, ...flags], { cwd: casePath('receivers-by-folder') });
  expect(JSON.parse(stdout).receivers.bob).toMatchObject({
    readings: 2,
    lowest: expect.closeTo(-52),
    highest: expect.closeTo(-51),
  });
});
