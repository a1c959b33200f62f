import { squaredNorm } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { mean, median, quantile, rootMeanSquare } from '../../math/statistics.js';
import { ratioToDb } from '../../math/units.js';
import { shapeVariance } from '../fits/likelihood.js';
import type { MagnitudeProblem } from '../fits/magnitude-problem.js';
import { predictionVariance, type NoiseModel } from '../fits/noise-model.js';
import type { Observations } from '../fits/observations.js';
import { varianceOf } from '../fits/phase-search.js';
import type { NormalSolver } from '../fits/survey.js';
import { significantlyLarger } from './significance.js';

const HELD_OUT_SHARE = 0.15;
const SHUFFLES = 32;
/** 90% of a normal variable lies within this many standard deviations. */
export const Z_90 = 1.645;

export interface Validation {
  /** The median over splits of the RMS error. */
  heldOutDb: number;
  /** The size of the held-out errors over what the noise model expects. */
  surprise: number;
  unexplained: number;
}

/** Refits without a random share of the settings, several times, and predicts those. Repeats leave together. */
export function crossValidate(
  problem: MagnitudeProblem,
  point: Float64Array,
  noise: NoiseModel,
  splits: number,
  random: Random,
): Validation {
  const { likelihood, observations, equations, freedom } = problem;
  const { amplitudes } = likelihood;
  // Where every pattern was sounded there are no unseen ones to predict.
  const { survey, settingOf, bins = 1 } = observations;
  const unitOf = settingOf.map((_, row) =>
    survey.exhaustive ? Math.floor(row / bins) : settingOf[row - (row % bins)],
  );
  const units = [...new Set(unitOf)];
  const share = Math.min(HELD_OUT_SHARE, freedom / equations / 4);
  const count = Math.max(1, Math.round(share * units.length));
  const heldOut: { read: number; predicted: number }[][] = [];
  for (let queue: number[] = []; heldOut.length < splits;) {
    if (queue.length < count) queue = random.shuffled(units);
    const left = new Set(queue.splice(0, count));
    const use = Float64Array.from(unitOf, (unit) => (left.has(unit) ? 0 : 1));
    const predicted = problem.predict(problem.refine(point, noise, 1e-4, use).point, noise.floor);
    heldOut.push(
      [...use.keys()].filter((row) => !use[row]).map((row) => ({ read: amplitudes[row], predicted: predicted[row] })),
    );
  }
  const errorDb = ({ read, predicted }: (typeof heldOut)[0][0]): number =>
    2 * ratioToDb((predicted + 1e-9) / (read + 1e-9));
  const variances = amplitudes.map((amplitude) => shapeVariance(noise.knee, amplitude));
  const error = predictionVariance(variances, (1 - freedom / equations) / (1 - share));
  const all = heldOut.flat();
  const standardised = all.map(
    ({ read, predicted }) =>
      Math.abs(read - predicted) / Math.sqrt(noise.variance * (shapeVariance(noise.knee, predicted) + error)),
  );
  return {
    heldOutDb: median(heldOut.map((split) => rootMeanSquare(split.map(errorDb)))),
    surprise: quantile(standardised, 0.9) / Z_90,
    unexplained: mean(all.map(({ read, predicted }) => (read - predicted) ** 2)) / varianceOf([...amplitudes]),
  };
}

/** The F test of a linear fit to the amplitudes. Beside a direct path, it finds a fainter effect than any other. */
export function showsLinearEffect({ values, survey }: Observations, solve: NormalSolver): boolean {
  const { matrix, patternOf } = survey;
  const amplitudes = values.map((value) => Math.sqrt(squaredNorm(value)));
  const [sums, usual] = [new Float64Array(2 * matrix.rows), mean(amplitudes)];
  amplitudes.forEach((amplitude, row) => (sums[patternOf[row]] += amplitude - usual));
  const pull = matrix.adjointTimes(sums);
  const explained = realDot(pull, solve(pull, 1e-6));
  const [used, spare] = [matrix.paths - 1, values.length - matrix.paths];
  const rest = { variance: (values.length * varianceOf(amplitudes) - explained) / spare, freedom: spare };
  return significantlyLarger({ variance: explained / used, freedom: used }, rest);
}

/**
 * How strongly the early readings pull the gains one way and the late ones another, in standard deviations of the same
 * figure for shuffled times.
 */
export function trendOf(problem: MagnitudeProblem, point: Float64Array, noise: NoiseModel, random: Random): number {
  const { likelihood, matrix } = problem;
  const gains = matrix.times(point);
  const slope = new Float64Array(gains.length);
  const { bins = 1 } = problem.observations;
  const pullOf = (times: readonly number[]): number => {
    const use = problem.everyRow.map((_, row) => times[Math.floor(row / bins)]);
    likelihood.misfit(noise, use)(gains, slope);
    const pull = matrix.adjointTimes(slope);
    return realDot(pull, pull);
  };
  const times = Array.from({ length: likelihood.rows / bins }, (_, row) =>
    Math.cos((Math.PI * (row + 0.5)) / (likelihood.rows / bins)),
  );
  const byChance = Array.from({ length: SHUFFLES }, () => pullOf(random.shuffled(times)));
  return (pullOf(times) - mean(byChance)) / Math.sqrt(varianceOf(byChance));
}
