import { describe, expect, it } from 'vitest';
import { meterBench, soundingBench, type MeterOptions, type SoundingBench } from '../../test-support/soundings.js';
import { seededRandom } from '../math/random.js';
import { ratioToDb } from '../math/units.js';
import type { Sounding } from '../model/reading.js';
import { evaluate } from '../solvers/evaluate.js';
import { solve } from '../solvers/solve.js';
import { estimateChannel } from './estimate.js';
import { runCampaign } from './training/campaign.js';
import { randomProbes } from './training/training.js';

const meter = (options: Partial<MeterOptions>): SoundingBench =>
  meterBench({ seed: 1, cells: 16, snrDb: 30, direct: true, ...options });
const tableOf = ({ setup, sound }: SoundingBench, rows: number): Sounding[] =>
  sound(randomProbes(setup, rows, seededRandom(1)));

async function outcome({ setup, truth }: SoundingBench, soundings: Sounding[], bestEffort = false) {
  const design = await solve(estimateChannel(setup, soundings, { seed: 1, bestEffort }).channel);
  const [found, best] = [evaluate(truth, design), await solve(truth)].map(({ rate }) => rate.worstCase);
  return { ...design, found, lossDb: ratioToDb((2 ** best - 1) / (2 ** found - 1)) };
}

it.each([
  { snrDb: -1, rows: 1000 },
  { stepDb: 12, direct: false, rows: 200 },
])('fits readings with %j, and keeps its promise', async ({ rows, ...options }) => {
  const bench = meter(options);
  const { lossDb, found, rate } = await outcome(bench, tableOf(bench, rows));
  expect(lossDb).toBeLessThan(1.5);
  expect(rate.promised).toBeLessThan(found);
  expect(rate.promised).toBeGreaterThan(found - 2);
});

it('fits complex readings that are mostly noise', async () => {
  const bench = soundingBench({ seed: 1, kind: 'complex', cells: 16, eavesdroppers: 0, snrDb: -5 });
  expect((await outcome(bench, tableOf(bench, 1600))).lossDb).toBeLessThan(1);
});

it.each([false, true])('refuses pure noise, with a best effort of %s', (bestEffort) => {
  const bench = meter({ snrDb: -100 });
  expect(() => estimateChannel(bench.setup, tableOf(bench, 200), { seed: 1, bestEffort })).toThrow('no effect');
});

describe('a short table', () => {
  it('is refused, with the name of the flag', () => {
    const bench = meter({});
    expect(() => estimateChannel(bench.setup, tableOf(bench, 40), { seed: 1 })).toThrow(/too few.*--best-effort/);
  });

  it.each([
    { bench: meter({}), rows: 40 },
    { bench: soundingBench({ seed: 1, kind: 'complex', cells: 16, antennas: 2, eavesdroppers: 0 }), rows: 14 },
    { bench: soundingBench({ seed: 1, kind: 'power', cells: 6, antennas: 2, eavesdroppers: 0 }), rows: 38 },
  ])('gives a good design and no promise as a best effort (bench %#)', async ({ bench, rows }) => {
    const { lossDb, rate, transmit } = await outcome(bench, tableOf(bench, rows), true);
    expect(lossDb).toBeLessThan(3);
    expect([rate.promised, transmit]).toEqual([0, false]);
  });
});

it.each([
  { snrDb: 30, patterns: 36 },
  { snrDb: 5, patterns: 90 },
])('a sounding finds a beam within a budget, with no direct path (%j)', async ({ snrDb, patterns }) => {
  const bench = meter({ snrDb, direct: false });
  const soundings = await runCampaign(
    bench.setup,
    { seed: 1, patterns, bestEffort: true },
    {
      measure: (probe) => bench.sound([probe])[0],
      estimate: (sofar) => estimateChannel(bench.setup, sofar, { seed: 1 }),
    },
  );
  expect(soundings).toHaveLength(patterns);
  expect((await outcome(bench, soundings, true)).lossDb).toBeLessThan(2);
});
