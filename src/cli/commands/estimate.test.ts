import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { evenBand } from '../../../test-support/band-soundings.js';
import { runIrsd } from '../../../test-support/cli.js';
import { externalData, projectRoot, scratchFolder } from '../../../test-support/files.js';
import { soundingBench } from '../../../test-support/soundings.js';
import { planTraining } from '../../estimation/training/training.js';
import { writeMat } from '../../formats/array-file.js';
import { readChannel } from '../../formats/channel-file.js';
import { dot, squaredMagnitude, toVector, type ComplexList } from '../../math/complex.js';
import { mean, rootMeanSquare } from '../../math/statistics.js';
import { ratioToDb } from '../../math/units.js';
import { gainsAt } from '../../model/channel.js';
import { solve } from '../../solvers/solve.js';

const LEVELS = ['--power-dbm', '0', '--noise-dbm', '-90'];
const EXAMPLE = join(projectRoot, 'examples/soundings.csv');
const CASES = join(projectRoot, 'test-support/cases');
const linesOf = (text: string): string[] => text.trim().split('\n');
const numbersOf = (line: string): number[] => line.split(',').slice(1).map(Number);

function saveRows(source: string, keep: (row: number) => boolean): string {
  const [header, ...rows] = linesOf(readFileSync(source, 'utf8'));
  const path = join(scratchFolder(), 'table.csv');
  writeFileSync(path, [header, ...rows.filter((_, row) => keep(row))].join('\n') + '\n');
  return path;
}

/** Estimates from two thirds of a table, and predicts the rest. */
async function holdOut(source: string, extension: string) {
  const [training, unseen] = [saveRows(source, (row) => row % 3 > 0), saveRows(source, (row) => row % 3 === 0)];
  const out = join(scratchFolder(), `csi.${extension}`);
  const estimate = await runIrsd(['estimate', training, ...LEVELS, '--out', out, '--json']);
  const [header, ...lines] = linesOf((await runIrsd(['predict', out, unseen, '--intervals'])).stdout);
  const readings = linesOf(readFileSync(unseen, 'utf8')).slice(1).map(numbersOf);
  const cases = lines.map(numbersOf).flatMap((predicted, row) =>
    readings[row].map((read, party) => ({
      errorDb: predicted[party] - read,
      inside: predicted[2 + 2 * party] <= read && read <= predicted[3 + 2 * party],
    })),
  );
  const errorDb = rootMeanSquare(cases.map((one) => one.errorDb));
  return {
    summary: JSON.parse(estimate.stdout),
    header,
    errorDb,
    coverage: mean(cases.map(({ inside }) => Number(inside))),
  };
}

it('predicts unseen rows of the example through a MAT file', async () => {
  const { header, errorDb, coverage } = await holdOut(EXAMPLE, 'mat');
  expect(header).toBe('pattern,bob_dbm,eve_dbm,bob_low_dbm,bob_high_dbm,eve_low_dbm,eve_high_dbm');
  expect(errorDb).toBeLessThan(0.8);
  expect(coverage).toBeGreaterThan(0.8);
});

it('finds the 16 columns of a real board, and predicts its unseen rows', async (context) => {
  const { summary, errorDb, coverage } = await holdOut(externalData(context, 'measured/columns-power.csv'), 'json');
  expect(summary.elements).toEqual({ bob: 16 });
  expect(Math.max(summary.heldOutDb.bob, summary.heldOutDb.eve, errorDb)).toBeLessThan(1.3);
  expect(coverage).toBeGreaterThan(0.85);
  expect(coverage).toBeLessThan(0.97);
});

it('refuses a short table with status 2, and writes nothing', async () => {
  const [table, out] = [saveRows(EXAMPLE, (row) => row < 25), join(scratchFolder(), 'csi.json')];
  const { status, stderr } = await runIrsd(['estimate', table, ...LEVELS, '--out', out]);
  expect([status, existsSync(out)]).toEqual([2, false]);
  expect(stderr).toContain(`${table}: too few soundings`);
  expect(stderr).toContain('--best-effort');
  const effort = await runIrsd(['estimate', table, ...LEVELS, '--out', out, '--best-effort']);
  expect([effort.status, effort.stderr]).toEqual([0, expect.stringContaining('no rate promised')]);
  expect((await solve(await readChannel(out), { effort: 'low' })).transmit).toBe(false);
});

it('holds the cells that are 1 in every row, and keeps its promise', async () => {
  const out = join(scratchFolder(), 'csi.json');
  await runIrsd(['estimate', join(CASES, 'unsounded-cells/s.csv'), ...LEVELS, '--out', out]);
  const { states, rate } = await solve(await readChannel(out));
  const truth = JSON.parse(readFileSync(join(CASES, 'unsounded-cells/truth.json'), 'utf8'));
  const [bob, eve] = [truth.bob, truth.eve].map((gains) => {
    const reflections = toVector({ re: [1, ...states.map((state) => 1 - 2 * state)], im: Array(17).fill(0) });
    return Math.log2(1 + 1e9 * squaredMagnitude(dot(toVector(gains), reflections)));
  });
  expect(states.slice(7, 9)).toEqual([1, 1]);
  expect(bob - eve).toBeGreaterThan(Math.max(rate.promised, 10));
});

it('predicts the rows of its own table that the channel covers, and leaves the rest blank', async () => {
  const out = join(scratchFolder(), 'csi.json');
  const [bob, eve] = ['bob', 'eve'].map((name) => join(CASES, `predict-own-table/${name}.csv`));
  await runIrsd(['estimate', bob, eve, ...LEVELS, '--out', out]);
  const { status, stdout, stderr } = await runIrsd(['predict', out, eve]);
  const blanks = linesOf(stdout)
    .slice(1)
    .map((line) => line.endsWith(',,'));
  expect([status, blanks]).toEqual([0, [...Array(55).fill(false), ...Array(6).fill(true)]]);
  expect(stderr).toContain('left blank 6 of 61 patterns');
});

it('estimates a band from sweeps, and predicts each subcarrier', async () => {
  const frequenciesHz = evenBand(16);
  const { setup, truth, sound } = soundingBench({
    seed: 1,
    kind: 'complex',
    cells: 4,
    snrDb: 60,
    eavesdroppers: 0,
    frequenciesHz,
  });
  const folder = scratchFolder();
  const [table, patterns, out] = ['sweeps.mat', 'patterns.csv', 'csi.json'].map((name) => join(folder, name));
  const soundings = sound(planTraining(setup, { seed: 1 }));
  const [re, im] = (['re', 'im'] as const).map((part) =>
    soundings.flatMap(({ readings }) => (readings.bob as ComplexList)[part]),
  );
  const pattern = { shape: [soundings.length, 4], re: soundings.flatMap((sounding) => sounding.patterns.bob) };
  await writeMat(table, { frequenciesHz, pattern, bob: { shape: [soundings.length, 16], re, im } });
  writeFileSync(patterns, 'pattern\n0110\n');
  const levels = ['--power-dbm', '20', '--noise-dbm', String(setup.noiseDbm.bob)];
  expect((await runIrsd(['estimate', table, ...levels, '--out', out])).stdout).toMatch(/16 subcarriers[^]*Delay taps/);
  const [header, ...lines] = linesOf((await runIrsd(['predict', out, patterns])).stdout);
  expect([header, lines.length]).toEqual(['pattern,frequency_hz,bob_dbm', 16]);
  const gains = gainsAt(truth, 'bob', { bob: [0, 1, 1, 0] });
  lines.map(numbersOf).forEach(([hz, dbm], f) => {
    expect(hz).toBe(frequenciesHz[f]);
    expect(dbm).toBeCloseTo(20 + ratioToDb((gains.re[f] ** 2 + gains.im[f] ** 2) / 16), 1);
  });
  expect(linesOf((await runIrsd(['predict', out, patterns, '--total'])).stdout)).toHaveLength(2);
});
