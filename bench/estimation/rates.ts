import { mean, median, rootMeanSquare } from '../../dist/math/statistics.js';
import { dbmToWatts } from '../../dist/math/units.js';
import type { Action } from '../../dist/model/design.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import { greedyFlipping } from './peers.js';
import {
  dbmOf,
  describe,
  inTurn,
  percent,
  report,
  seeds,
  shareOf,
  sounded,
  tryEstimate,
  type Case,
  type Sounded,
} from './support.js';

interface Outcome {
  bench: Sounded;
  /** True rates of the designs that allow for the error and that ignore it. */
  allowing: number;
  ignoring: number;
  certified: number;
  withinError: number;
}

const trueRate = ({ truth }: Sounded, action: Action): number => evaluate(truth, action).rate.worstCase;

function greedyAction(bench: Sounded): Action {
  const states = greedyFlipping(bench, bench.soundings.length, (read) => dbmOf(read, 'bob') - dbmOf(read, 'eve'));
  return { states, beamformer: { re: [Math.sqrt(dbmToWatts(bench.truth.powerDbm))], im: [0] } };
}

async function design(options: Case, seed: number): Promise<Outcome[]> {
  const bench = await sounded(options, seed);
  const estimate = tryEstimate(bench, seed);
  if (!estimate) return [];
  const allowing = await solve(estimate.channel);
  const ignoring = await solve(estimate.channel, { useUncertainty: false });
  const { certified, withinError = NaN } = allowing.rate;
  return [{ bench, allowing: trueRate(bench, allowing), ignoring: trueRate(bench, ignoring), certified, withinError }];
}

async function reportStatedRates(cases: Case[], scenes: number): Promise<Outcome[][]> {
  const all = await inTurn(cases, async (options) =>
    (await inTurn(seeds(scenes), (seed) => design(options, seed))).flat(),
  );
  const rows = all.map((outcomes, index) => {
    const gains = outcomes.map(({ allowing, ignoring }) => allowing - ignoring);
    const standardError = rootMeanSquare(gains.map((gain) => gain - mean(gains))) / Math.sqrt(gains.length);
    return [
      describe(cases[index]),
      `${outcomes.length} of ${seeds(scenes).length}`,
      shareOf(outcomes.map(({ allowing, certified }) => allowing >= certified)),
      shareOf(outcomes.map(({ allowing, withinError }) => allowing >= withinError)),
      median(outcomes.map(({ allowing, withinError }) => allowing - withinError)).toFixed(2),
      mean(outcomes.map(({ allowing }) => allowing)).toFixed(3),
      mean(outcomes.map(({ ignoring }) => ignoring)).toFixed(3),
      `${mean(gains).toFixed(3)} +- ${standardError.toFixed(3)}`,
    ];
  });
  const header = [
    'Bench',
    'Estimated',
    'certified holds',
    'withinError holds',
    'Median gap',
    'Allowing',
    'Ignoring',
    'Difference',
  ];
  report('Stated rates against the true rate, in bit/s/Hz', header, rows);
  return all;
}

export async function powerOnly(unaimed: boolean): Promise<void> {
  const [outcomes] = await reportStatedRates([{ kind: 'power', cells: 64, unaimed }], unaimed ? 50 : 200);
  const scenes = await inTurn(outcomes.slice(0, 50), async ({ bench, allowing }) => ({
    best: (await solve(bench.truth)).rate.worstCase,
    fit: allowing,
    greedy: trueRate(bench, greedyAction(bench)),
  }));
  const methods = [
    ['best', 'solver, true channel'],
    ['fit', 'solver, estimate'],
    ['greedy', 'greedy flipping'],
  ] as const;
  const rows = methods.map(([method, name]) => [
    name,
    median(scenes.map((scene) => scene[method])).toFixed(2),
    percent(median(scenes.map((scene) => scene[method] / scene.best))),
  ]);
  const title = `True secrecy rate from ${outcomes[0].bench.soundings.length} power readings, ${scenes.length} scenes`;
  report(title, ['Method', 'Median rate', 'Median share'], rows);
}

export async function otherBenches(): Promise<void> {
  const cases: Case[] = [
    { kind: 'complex', cells: 64 },
    { kind: 'complex', cells: 32, eveCells: 8, antennas: 2, snrDb: 20 },
    { kind: 'incoherent', cells: 16, codebook: 4, antennas: 2, snrDb: 20 },
    { kind: 'power', cells: 16, antennas: 2 },
    { kind: 'power', cells: 32, snrDb: 50, unaimed: true },
  ];
  await reportStatedRates(cases, 200);
}
