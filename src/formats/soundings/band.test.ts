import { expect, test } from 'vitest';
import { scratchFolder } from '../../../test-support/files.js';
import { saved } from '../../../test-support/saved-file.js';
import { encodeMat, type MatValue } from '../arrays/mat-writer.js';
import { readSoundings, type SoundingsOptions } from './index.js';

type Files = Record<string, string | Record<string, MatValue>>;

async function read(files: Files, options: SoundingsOptions = {}) {
  const [folder, notes] = [scratchFolder(), [] as string[]];
  const paths = Object.entries(files).map(([name, data]) =>
    saved(name, typeof data === 'string' ? data : encodeMat(data), folder),
  );
  const table = await readSoundings(paths, { noiseDbm: 0, ...options, onNote: (note) => notes.push(note) });
  return { ...table, bob: table.soundings.map(({ readings }) => readings.bob), notes: notes.join('\n') };
}

const ALL: SoundingsOptions = { rangeHz: [0, Infinity] };
const BAND = [5.1e9, 5.2e9, 5.3e9];
const [soundings, points, antennas] = [
  [0, 1, 2, 3],
  [0, 1, 2],
  [0, 1],
];
/** Its digits tell the sounding, the subcarrier and the antenna. */
const gain = (s: number, f: number, m: number) => 111 + 100 * s + 10 * f + m;
const GAINS = soundings
  .map((s) => points.flatMap((f) => antennas.map((m) => gain(s, f, m))))
  .map((re) => ({ re, im: re.map((x) => -x) }));
const cellsAt = (s: number, f: number) => antennas.flatMap((m) => [gain(s, f, m), -gain(s, f, m)]).join();
const COLUMNS = 'bob_re_1,bob_im_1,bob_re_2,bob_im_2';
const table = (header: string, rows: string[]) => ({ 'f.csv': [header, ...rows, ''].join('\n') });
const byFrequency = points
  .toReversed()
  .flatMap((f) => soundings.map((s) => `0x${s},${BAND[f] + 10 * s},${cellsAt(s, f)}`));

const pattern = { shape: [4, 2], re: [0, 0, 0, 1, 1, 0, 1, 1] };
const complex = (shape: number[], re: number[]) => ({ shape, re, im: re.map((x) => -x) });
const documented = complex(
  [4, 3, 2],
  GAINS.flatMap(({ re }) => re),
);
const reversed = complex(
  [2, 3, 4],
  antennas.flatMap((m) => points.flatMap((f) => soundings.map((s) => gain(s, f, m)))),
);

const sweep = (s: number) =>
  [
    'BEGIN',
    'Freq(Hz),S31(REAL),S31(IMAG),S32(REAL),S32(IMAG)',
    '5e9,0,0,0,0',
    ...points.map((f) => `${BAND[f]},${cellsAt(s, f)}`),
    'END\n',
  ].join('\n');
const sweeps = Object.fromEntries(soundings.map((s) => [`bob/0x${s}.csv`, sweep(s)]));
const inBand: SoundingsOptions = { rangeHz: [5.05e9, 5.3e9], traces: { bob: ['S31', 'S32'] } };
const lists = (s: number) =>
  antennas.flatMap((m) => [1, -1].map((sign) => `"[${points.map((f) => sign * gain(s, f, m))}]"`));

test.each<[string, Files, SoundingsOptions?]>([
  ['a range of sweeps', sweeps, inBand],
  ['a row for each frequency, in any order', table(`pattern,freq_hz,${COLUMNS}`, byFrequency), ALL],
  [
    'a row for each subcarrier',
    table(
      `pattern,subcarrier,${COLUMNS}`,
      soundings.flatMap((s) => points.map((f) => `0x${s},${f - 1},${cellsAt(s, f)}`)),
    ),
    { frequenciesHz: BAND },
  ],
  [
    'lists in cells',
    table(
      `pattern,${COLUMNS}`,
      soundings.map((s) => `0x${s},${lists(s)}`),
    ),
    { frequenciesHz: BAND },
  ],
  ['an axis of an array', { 'f.mat': { pattern, bob: documented, frequenciesHz: BAND } }],
  ['the same the other way round', { 'f.mat': { pattern, bob: reversed, freq_ghz: [5.1, 5.2, 5.3] } }],
  ['the same with its frequencies apart', { 'f.mat': { pattern, bob: reversed } }, { frequenciesHz: BAND }],
])('gains over a band from %s', async (_, files, options) => {
  const { bob, frequenciesHz, antennas: count } = await read(files, options);
  expect([bob, count]).toEqual([GAINS, 2]);
  expect(frequenciesHz).toEqual(BAND.map((hz) => expect.closeTo(hz, 0)));
});

test('one frequency of an array is a plain table', async () => {
  const one = await read({ 'f.mat': { pattern, bob: documented, frequenciesHz: BAND } }, { frequencyHz: 5.2e9 });
  expect([one.bob[3], one.frequenciesHz]).toEqual([{ re: [421, 422], im: [-421, -422] }, undefined]);
});

test("powers keep their spectrum and their total, and a trace in dB shares Alice's power", async () => {
  const expected = [
    { powerDbm: expect.closeTo(-40 + 10 * Math.log10(1.1)), spectrumDbm: [expect.closeTo(-40), expect.closeTo(-50)] },
  ];
  const rows = table('pattern,freq_ghz,bob_dbm', ['0x1,5.2,-60', '0x1,5.1,-50']);
  expect((await read(rows, { ...ALL, scaleDb: 10 })).bob).toEqual(expected);
  const trace = { 'bob/0x1.csv': 'BEGIN\nFreq(Hz),S21(DB)\n5.1e9,-40\n5.2e9,-50\nEND\n' };
  expect((await read(trace, { ...ALL, powerDbm: 10 * Math.log10(2) })).bob).toEqual(expected);
  const arrays = {
    pattern,
    bob_dbm: { shape: [3, 4], re: [-40, 0, 0, 0, -99, 0, 0, 0, -50, 0, 0, 0] },
    frequenciesHz: [1e9, 9e9, 2e9],
  };
  const { bob, notes } = await read({ 'f.mat': arrays }, { rangeHz: [1e9, 2e9] });
  expect([bob[0]]).toEqual(expected);
  expect(notes).toMatch(/totals over all 2 subcarriers/);
});

test('a sounding that lacks a frequency is left out, with a note', async () => {
  const { bob, notes } = await read(table(`pattern,freq_hz,${COLUMNS}`, byFrequency.slice(1)), ALL);
  expect(bob).toEqual(GAINS.slice(1));
  expect(notes).toMatch(/1 of 4 soundings.*left out/);
});

test.each<[Files, SoundingsOptions, RegExp]>([
  [{ ...sweeps, 'bob/0x3.csv': sweep(3).replace('5200', '5210') }, inBand, /0x3.csv: found readings for 3 subcarriers/],
  [sweeps, { ...inBand, rangeHz: [6e9, 7e9] }, /the file covers 5 GHz to 5.3 GHz/],
  [table(`pattern,freq_hz,${COLUMNS}`, byFrequency), {}, /--frequency FROM:TO or all/],
  [table('pattern,bob_dbm', ['0x1,-40']), ALL, /readings at one frequency/],
  [
    { 'bob.csv': 'pattern,power\n0x1,[-40 -41]\n', 'eve.csv': 'pattern,power\n0x1,-40\n' },
    {},
    /expected 2 subcarriers/,
  ],
  [
    table('pattern,bob_dbm', ['0x1,[-40 -41]', '0x2,[-40]']),
    {},
    /line 3, bob_dbm: found 1 values, expected a list of 2/,
  ],
  [{ 'f.mat': { pattern, bob: documented, frequenciesHz: [-1, 0, 1] } }, {}, /add the carrier/],
  [
    { 'f.mat': { pattern, bob: documented, eve: [1, 2, 3, 4], frequenciesHz: BAND } },
    {},
    /eve: .*4 soundings x 3 subcarriers/,
  ],
])('a band that is unclear or uneven is refused: %#', async (files, options, message) => {
  await expect(read(files, options)).rejects.toThrow(message);
});
