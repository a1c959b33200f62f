import { squaredNorm } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { Chain, take, type ChainState } from './chain.js';
import { MagnitudeProblem } from './magnitude-problem.js';
import type { Observations } from './observations.js';
import { descend, varianceOf } from './phase-search.js';

const FOLDS = 4;
/** States of a chain that are averaged, after as many that are dropped. */
const STATES = 24;

/** Long tables pin the gains sooner, and each sweep costs more. */
export const strideFor = ({ values, survey: { layout } }: Observations): number =>
  values.length * (layout.paths + 100) < 100_000 ? 4 : 2;

export function correlation(a: readonly number[], b: readonly number[]): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  return mean(a.map((value, at) => (value - meanA) * (b[at] - meanB))) / Math.sqrt(varianceOf(a) * varianceOf(b)) || 0;
}

export interface Fold {
  /** Amplitudes of the readings held out. */
  read: number[];
  predicted: number[];
  last: ChainState;
  use: Uint8Array;
}

/** Each chain starts afresh, so that it knows nothing of the readings that it predicts. Repeats leave together. */
export function holdOut(observations: Observations, chain: Chain, random: Random): Fold[] {
  const { values, settingOf, survey } = observations;
  const unitOf = survey.exhaustive ? [...values.keys()] : settingOf;
  const foldOf = random.shuffled([...values.keys()].slice(0, new Set(unitOf).size)).map((unit) => unit % FOLDS);
  const startOf = (use: Uint8Array): ChainState => {
    const start = chain.start(random);
    if (chain.completion.stepDb === 0 || values.length < 3 * survey.layout.paths) return start;
    // Wide steps let a chain settle on a wrong channel, where a descent mostly finds the right one.
    const problem = new MagnitudeProblem(observations);
    const [{ point }] = [0, 1]
      .map((attempt) => descend(problem, attempt, random, Float64Array.from(use)))
      .sort((a, b) => a.value - b.value);
    return { ...start, gains: point.map((gain) => gain * problem.likelihood.scale) };
  };
  return [...new Set(foldOf)].map((fold) => {
    const use = Uint8Array.from(unitOf, (unit) => Number(foldOf[unit] !== fold));
    const states = take(chain.run(startOf(use), random, use), 2 * STATES, strideFor(observations)).slice(STATES);
    const powers = new Float64Array(values.length).fill(chain.completion.floor);
    for (const { gains, variance } of states) {
      const noise = variance * values[0].re.length;
      chain.forEachReading(
        gains,
        (gain, row) => (powers[row] += (chain.completion.signalPower(row, gain) + noise) / STATES),
      );
    }
    const rows = [...use.keys()].filter((row) => !use[row]);
    const read = rows.map((row) => Math.sqrt(squaredNorm(values[row])));
    return { read, predicted: rows.map((row) => Math.sqrt(powers[row])), last: states[STATES - 1], use };
  });
}
