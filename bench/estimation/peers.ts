import { hasCode } from '../../dist/core/errors.js';
import { estimateChannel } from '../../dist/estimation/estimate.js';
import { runCampaign } from '../../dist/estimation/training/campaign.js';
import { randomProbes } from '../../dist/estimation/training/training.js';
import { squaredNorm } from '../../dist/math/complex.js';
import { seededRandom } from '../../dist/math/random.js';
import { mean, rootMeanSquare } from '../../dist/math/statistics.js';
import { dbToRatio, ratioToDb } from '../../dist/math/units.js';
import { gainsAt } from '../../dist/model/channel.js';
import { promisedRate } from '../../dist/model/design.js';
import type { Pattern } from '../../dist/model/grouping.js';
import type { Sounding } from '../../dist/model/reading.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import { meterBench, type MeterOptions, type SoundingBench } from '../../test-support/soundings.js';
import { chosen, dbmOf, inTurn, report, seeds, shareOf, tryEstimate } from './support.js';

const CELLS = 32;
type Setting = Omit<MeterOptions, 'seed' | 'cells'> & { perCell: number };

const SETTINGS: Setting[] = [true, false].flatMap((direct) => [
  ...[-5, 5, 15, 30].flatMap((snrDb) => [1, 3, 10, 30].map((perCell) => ({ direct, snrDb, perCell }))),
  ...[6, 12].flatMap((stepDb) => [3, 10].map((perCell) => ({ direct, snrDb: 30, perCell, stepDb }))),
]);

/** Each cell takes the state under which the mean power was higher. */
function conditionalSampleMean(table: readonly Sounding[]): Pattern {
  const meanAt = (cell: number, state: number): number =>
    mean(table.filter(({ patterns }) => patterns.bob[cell] === state).map((row) => dbToRatio(dbmOf(row, 'bob'))));
  return table[0].patterns.bob.map((_, cell) => Number(meanAt(cell, 1) > meanAt(cell, 0)));
}

/** Flips one cell at a time, and keeps the flip if the score of its reading is the best so far. */
export function greedyFlipping(
  { truth, sound }: SoundingBench,
  readings: number,
  score: (read: Sounding) => number,
): number[] {
  const scoreAt = (bob: Pattern): number => score(sound([{ patterns: { bob } }])[0]);
  let states = truth.surfaces.bob.grouping.elementOf.map(() => 0);
  let best = scoreAt(states);
  for (let reading = 1; reading < readings; reading++) {
    const flipped = states.with(reading % states.length, 1 - states[reading % states.length]);
    const found = scoreAt(flipped);
    if (found > best) [states, best] = [flipped, found];
  }
  return states;
}

/** A refusal leaves the surface as it was at the last sounding. */
async function designFrom({ setup }: SoundingBench, soundings: Sounding[], seed: number): Promise<Pattern> {
  try {
    return (await solve(estimateChannel(setup, soundings, { seed, bestEffort: true }).channel)).states;
  } catch (error) {
    if (hasCode(error, 'estimation')) return soundings[soundings.length - 1].patterns.bob;
    throw error;
  }
}

/** Bob's power under each method's pattern, in dB below the best. */
async function lossesIn({ perCell, ...meter }: Setting, seed: number): Promise<number[]> {
  const bench = meterBench({ ...meter, cells: CELLS, seed });
  const { setup, truth, sound } = bench;
  const patterns = perCell * CELLS;
  const table = sound(randomProbes(setup, patterns, seededRandom(seed, 'table')));
  const own = await runCampaign(
    setup,
    { seed, patterns, bestEffort: true },
    {
      measure: (probe) => sound([probe])[0],
      estimate: (soundings) => estimateChannel(setup, soundings, { seed }),
    },
  );
  const found = [
    conditionalSampleMean(table),
    greedyFlipping(bench, patterns, (read) => dbmOf(read, 'bob')),
    await designFrom(bench, table, seed),
    await designFrom(bench, own, seed),
  ];
  const powerDb = (bob: Pattern): number => ratioToDb(squaredNorm(gainsAt(truth, 'bob', { bob })));
  const best = powerDb((await solve(truth)).states);
  return found.map((pattern) => best - powerDb(pattern));
}

function withError(values: number[]): string {
  const error = rootMeanSquare(values.map((value) => value - mean(values))) / Math.sqrt(values.length - 1);
  return `${mean(values).toFixed(2)} +- ${error.toFixed(2)}`;
}

export async function peers(): Promise<void> {
  const rows = await inTurn(chosen(SETTINGS), async (setting) => {
    const { direct, snrDb, perCell, stepDb } = setting;
    const scenes = await inTurn(seeds(Math.ceil(40 / Math.sqrt(perCell))), (seed) => lossesIn(setting, seed));
    const means = scenes[0].map((_, method) => mean(scenes.map((losses) => losses[method])));
    const better = means[0] < means[1] ? 0 : 1;
    return [
      ...[direct ? 'yes' : 'no', snrDb, stepDb ?? '-', perCell, scenes.length, ...means.map((loss) => loss.toFixed(2))],
      withError(scenes.map((losses) => losses[0] - losses[2])),
      withError(scenes.map((losses) => losses[better] - losses[3])),
    ];
  });
  const header = [
    'Direct',
    'SNR',
    'Step',
    'Per cell',
    'Scenes',
    'Sample mean',
    'Greedy',
    'irsd, table',
    'irsd, daemon',
  ];
  report(
    `dB below the best pattern of ${CELLS} one-bit cells`,
    [...header, 'Table ahead of mean', 'Daemon ahead of both'],
    rows,
  );
}

/** How often readings near the noise, or coarse ones, give an estimate with a promise, and how often that holds. */
export async function weak(): Promise<void> {
  const cases = [
    { snrDb: -100, direct: true, readings: 1000 },
    ...[1000, 3000].flatMap((readings) => [true, false].map((direct) => ({ snrDb: -1, direct, readings }))),
    ...[true, false].map((direct) => ({ snrDb: 30, direct, readings: 640, stepDb: 12 })),
  ];
  const rows = await inTurn(chosen(cases), async ({ readings, ...meter }) => {
    const outcomes = await inTurn(seeds(20), async (seed) => {
      const bench = meterBench({ ...meter, cells: 64, seed });
      const soundings = bench.sound(randomProbes(bench.setup, readings, seededRandom(seed, 'table')));
      const channel = tryEstimate({ ...bench, soundings }, seed)?.channel;
      if (!channel) return [];
      const [design, best] = [await solve(channel), await solve(bench.truth)];
      const rate = evaluate(bench.truth, design).rate.worstCase;
      return [
        { gap: rate - promisedRate(design.rate), lossDb: ratioToDb((2 ** best.rate.worstCase - 1) / (2 ** rate - 1)) },
      ];
    });
    const found = outcomes.flat();
    const figures = [
      mean(found.map(({ lossDb }) => lossDb)).toFixed(2),
      shareOf(found.map(({ gap }) => gap >= 0)),
      mean(found.map(({ gap }) => gap)).toFixed(2),
    ];
    const step = 'stepDb' in meter ? meter.stepDb : '-';
    return [
      meter.direct ? 'yes' : 'no',
      meter.snrDb,
      step,
      readings,
      `${found.length} of ${outcomes.length}`,
      ...figures.map((figure) => (found.length > 0 ? figure : '-')),
    ];
  });
  report(
    '64 one-bit cells, with no --best-effort',
    ['Direct', 'SNR', 'Step', 'Readings', 'Estimated', 'dB below the best', 'Promise holds', 'Mean gap'],
    rows,
  );
}
