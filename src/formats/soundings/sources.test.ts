import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../../test-support/files.js';
import { samplePath, saved } from '../../../test-support/saved-file.js';
import { exportTables } from '../../reports/export.js';
import { readRun } from '../../runlog/reader.js';
import { readRunSoundings } from '../../runlog/soundings.js';
import { encodeMat, type MatValue } from '../arrays/mat-writer.js';
import { readPatterns, readSoundings, type SoundingsOptions } from './index.js';
import { powerReading } from './points.js';

async function read(files: Record<string, string | Record<string, MatValue>>, options: SoundingsOptions = {}) {
  const [folder, notes] = [scratchFolder(), [] as string[]];
  const paths = Object.entries(files).map(([name, data]) =>
    saved(name, typeof data === 'string' ? data : encodeMat(data), folder),
  );
  const table = await readSoundings(paths, { ...options, onNote: (note) => notes.push(note) });
  return { ...table, readings: table.soundings.map(({ readings }) => readings), notes: notes.join('\n') };
}

const dbm = (powerDbm: number) => ({ powerDbm });
const gain = (re: number[], im: number[]) => ({ re, im });

describe('receivers', () => {
  const THREE = [{ bob: dbm(-41), eve: dbm(-42), eve2: dbm(-43) }];
  const one = (power: number) => `pattern,power\n0x1,${power}\n`;

  test.each<[Record<string, string>, SoundingsOptions?]>([
    [{ 'f.csv': 'pattern,Eve 2 (dBm),bob_dbm,eve_dbm\n0x1,-43,-41,-42\n' }],
    [{ 'f.csv': 'pattern,bob,eve1,eve2\n0x1,-41,-42,-43\n' }],
    [
      { 'f.csv': 'pattern,Rx1,Rx2,Rx3\n0x1,-41,-42,-43\n' },
      { columns: { bob_dbm: 'Rx1', eve_dbm: 'Rx2', eve2_dbm: 'Rx3' } },
    ],
    [{ 'f.csv': 'pattern,receiver,power\n0x1,Eve 2,-43\n0x1,bob,-41\n0x1,eve,-42\n' }],
    [{ 'bob.csv': one(-41), 'eve.csv': one(-42), 'eve2.csv': one(-43) }],
    [{ 'a.csv': one(-43), 'b.csv': one(-41), 'c.csv': one(-42) }, { receivers: ['eve2', 'bob', 'eve'] }],
    [
      { '0x1.csv': 'BEGIN\nFreq(Hz),S21(DB),S31(DB),S41(DB)\n5e9,-41,-42,-43\nEND\n' },
      { powerDbm: 0, traces: { bob: ['S21'], eve: ['S31'], eve2: ['S41'] } },
    ],
  ])('further eavesdroppers: %#', async (files, options) => {
    expect((await read(files, options)).readings).toEqual(THREE);
  });

  test("a number after eve is an antenna only where Bob's columns count antennas too", async () => {
    const first = async (header: string, row: string) =>
      (await read({ 'f.csv': `pattern,${header}\n0x1,${row}\n` })).readings[0];
    expect(await first('bob1,bob2,eve1_re,eve1_im,eve2_re,eve2_im', '1j,2j,3,4,5,6')).toMatchObject({
      eve: gain([3, 5], [4, 6]),
    });
    expect(await first('bob,eve1_re,eve1_im,eve2_re,eve2_im', '1j,3,4,5,6')).toMatchObject({ eve2: gain([5], [6]) });
    expect(await first('bob_1,bob_2,eve_1,eve_2,eve2_1,eve2_2', '1j,2j,3j,4j,5j,6j')).toMatchObject({
      eve: gain([0, 0], [3, 4]),
      eve2: gain([0, 0], [5, 6]),
    });
  });

  test('numbered runs of both receivers are pooled, with a note', async () => {
    const { readings, notes } = await read({
      'bob1.csv': one(-41),
      'bob2.csv': one(-42),
      'eve1.csv': one(-43),
      'eve2.csv': one(-44),
    });
    expect(readings[1]).toEqual({ bob: dbm(-42), eve: dbm(-44) });
    expect(notes).toMatch(/pooled/);
  });

  test.each([one(-41), 'pattern,bob_dbm,celsius\n0x1,-41,21.5\n0x2,-42,21.6\n'])(
    'Bob alone, with a note: %#',
    async (text) => {
      const { kinds, notes } = await read({ 'f.csv': text });
      expect(kinds).toEqual({ bob: 'power' });
      expect(notes).toMatch(/no eavesdropper and nothing is secret/);
    },
  );

  const rx2 = 'pattern,bob_dbm,Rx2\n0x1,-41,-42\n0x2,-43,-44\n';
  test.each<[string, RegExp, SoundingsOptions?]>([
    [rx2, /If Rx2 holds them.*--receivers bob/],
    [rx2, /no column "Rx3" of its own for eve_dbm/, { columns: { eve_dbm: 'Rx3' } }],
    ['pattern,bob_dbm,Eavesdropper\n0x1,-41,3\n', /If Eavesdropper holds them/],
    ['pattern,bob_dbm,eve_dbm\n0x1,-41,\n', /no readings for eve\b/],
    ['pattern,bob_dbm,eve_dbm,eve3_dbm\n0x1,-41,-42,-43\n', /no readings for eve2/],
    ['pattern,bob_dbm,eve0_dbm,eve1_dbm\n0x1,-41,-42,-43\n', /If eve0_dbm holds/],
    ['pattern,eve_dbm\n0x1,-41\n', /no readings for bob/],
    ['pattern,az=30,az=20\n0x1,-41,-42\n', /no column "az=-20"/, { columns: { bob_dbm: 'az=30', eve_dbm: 'az=-20' } }],
  ])('a receiver is never lost by a slip: %#', async (text, message, options) => {
    await expect(read({ 'f.csv': text }, options)).rejects.toThrow(message);
  });

  test('the user can say that nobody listens', async () => {
    expect((await read({ 'f.csv': rx2 }, { receivers: ['bob'] })).kinds).toEqual({ bob: 'power' });
  });
});

describe('arrays', () => {
  const PATTERNS = ['01', '11', '00'].map((bits) => [...bits].map(Number));
  const rows = { shape: [3, 2], re: PATTERNS.flat() };
  const columns = { shape: [2, 3], re: [0, 1, 0, 1, 1, 0] };
  const powers = { bob_dbm: [-41, -42, -43], eve_dbm: [-51, -52, -53] };
  const expected = PATTERNS.map((bob, at) => ({
    patterns: { bob },
    readings: { bob: dbm(-41 - at), eve: dbm(-51 - at) },
  }));
  const list = (variables: Record<string, MatValue>) => saved('list.mat', encodeMat(variables));

  test.each<[Record<string, MatValue>, SoundingsOptions?]>([
    [{ pattern: rows, ...powers, power: 20 }],
    [{ pattern: columns, ...powers }],
    [{ pattern: { ...rows, re: rows.re.map((state) => 1 - 2 * state) }, ...powers }],
    [{ pattern: ['0x4', '0xc', '0x0'], ...powers }, { cells: { bob: 2 } }],
    [
      { X: rows, Y: { shape: [2, 3], re: Object.values(powers).flat() } },
      { columns: { pattern: 'X', bob: 'Y(1,:)', eve: 'Y(2,:)' } },
    ],
  ])('either way round, and under any names: %#', async (variables, options) => {
    expect((await read({ 'f.mat': variables }, options)).soundings).toEqual(expected);
  });

  test('antennas, a choice of rows, and what the sizes do not settle', async () => {
    const bob = { shape: [2, 3], re: [1, 2, 3, 4, 5, 6], im: [0, 0, 7, 0, 0, 8] };
    const { readings } = await read({ 'f.mat': { pattern: rows, bob, angle: [5, 5, 9] } }, { where: { angle: '9' } });
    expect(readings).toEqual([{ bob: gain([3, 6], [7, 8]) }]);
    const square = { 'f.mat': { pattern: { shape: [2, 2], re: [0, 1, 0, 0] }, bob: [-41, -42] } };
    expect((await read(square)).notes).toMatch(/is square.*--pattern-rows/);
    const renamed = { 'f.mat': { X: square['f.mat'].pattern, bob: [-41, -42] } };
    await expect(read(renamed, { columns: { pattern: 'X' } })).rejects.toThrow(/--pattern-rows/);
    expect((await read(square, { patternRows: 'cells' })).soundings[1].patterns.bob).toEqual([1, 0]);
    await expect(read({ 'f.mat': { pattern: rows, ...powers, eve_dbm: [-1, -2] } })).rejects.toThrow(
      /eve_dbm: found 1 x 2/,
    );
    await expect(read({ 'f.mat': { pattern: rows, ...powers, eve_dbm: rows } })).rejects.toThrow(/2 powers for each/);
  });

  test.each([rows, columns])('a matrix is a pattern list, turned as the ids need: %#', async (P) => {
    const patternList = list({ P });
    const table = 'id,bob_dbm,eve_dbm\n1,-41,-51\n2,-42,-52\n3,-43,-53\n';
    expect((await read({ 'f.csv': table }, { patternList })).soundings).toEqual(expected);
    expect((await read({ 'f.mat': powers }, { patternList })).soundings).toEqual(expected);
    await expect(read({ 'f.csv': 'id,bob_dbm\n1,-41\n' }, { patternList })).rejects.toThrow(/--pattern-rows/);
    expect((await readPatterns(patternList, { cells: { bob: 2 } })).map(({ patterns }) => patterns.bob)).toEqual(
      PATTERNS,
    );
  });
});

test('cells under any numbered headings, and lists beside their frequencies', async () => {
  const text = 'pin0,pin1,pin2,pin3,freq_ghz,bob_dbm\n1,0,0,1,"[5.1, 5.2, 5.3]","[-41 -42 -43]"\n';
  const { soundings, notes } = await read({ 'f.csv': text }, { frequencyHz: 5.3e9 });
  expect(soundings).toEqual([{ patterns: { bob: [1, 0, 0, 1] }, readings: { bob: dbm(-43) } }]);
  expect(notes).toMatch(/"pin0" to "pin3"[^]*at 5.3 GHz/);
});

/** The sample's two antennas as one antenna on two subcarriers, with a power meter for Eve. */
function bandRun(): string {
  const lines = readFileSync(samplePath('run-1/events.ndjson'), 'utf8').trim().split('\n');
  const events = lines.map((line) => {
    const event = JSON.parse(line);
    if (event.type === 'bench') Object.assign(event, { antennas: 1, frequenciesHz: [5e9, 6e9] });
    if (event.type === 'reading') {
      event.readings.eve = powerReading([-40, -41 - event.seq]);
      event.beamformer = { re: [0.1, 0.2], im: [0, 0.3] };
    }
    return `${JSON.stringify(event)}\n`;
  });
  return dirname(saved('events.ndjson', events.join('')));
}

test.each([false, true])(
  "a run's folder and its exports give the soundings of its estimate (band: %s)",
  async (isBand) => {
    const folder = isBand ? bandRun() : samplePath('run-1');
    const logged = [];
    for await (const { purpose, readings } of readRun(folder, ['reading']))
      if (purpose === 'training') logged.push(readings);
    const run = await readSoundings([folder], { readRun: readRunSoundings });
    expect(run.soundings.map(({ readings }) => readings)).toEqual(logged);
    expect(run).toMatchObject({ cells: { bob: 4, eve: 2 }, bench: { codebooks: { eve: expect.anything() } } });
    for (const format of ['csv', 'mat'] as const) {
      const out = scratchFolder();
      const paths = await exportTables(folder, { out, format });
      const options = { cells: run.cells, levels: run.levels };
      const { soundings, antennas, frequenciesHz } = await readSoundings([out], options);
      expect([soundings, antennas, frequenciesHz]).toEqual([run.soundings, isBand ? 1 : 2, run.frequenciesHz]);
      expect(
        (
          await readSoundings(
            paths.filter((path) => /readings.csv|mat$/.test(path)),
            options,
          )
        ).soundings,
      ).toEqual(run.soundings);
    }
  },
);
