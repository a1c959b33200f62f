import { mean } from '../../math/statistics.js';
import { shapeVariance, type NoiseShape } from './likelihood.js';
import type { Assumptions, MagnitudeProblem } from './magnitude-problem.js';
import { learnPrior } from './prior.js';

/** From a constant error in dB to additive noise. */
const KNEES = [0.03, 0.1, 0.2, 0.4, 0.8, 1.6, Infinity];
/** Rounding sets the least error of noise-free readings. */
const LEAST_VARIANCE = 1e-14;

export interface NoiseModel extends Assumptions {
  /** Of a reading at amplitude 1. */
  variance: number;
}

/**
 * The variance k of the prediction at a reading left out of the fit, given each reading's own variance v. A reading's
 * leverage is k / (k + v), and the leverages add up to the number of unknowns.
 */
export function predictionVariance(variances: Float64Array, unknownsPerReading: number): number {
  let [low, high] = [1e-6, 1e3];
  for (let step = 0; step < 20; step++) {
    const middle = Math.sqrt(low * high);
    let leverage = 0;
    for (const variance of variances) leverage += middle / (middle + variance);
    if (leverage > unknownsPerReading * variances.length) high = middle;
    else low = middle;
  }
  return low;
}

/** The knee under which the leave-one-out residuals are most likely. Those of the fit would confirm its own weights. */
function likeliestKnee(problem: MagnitudeProblem, predicted: Float64Array, fittedKnee: number): number {
  const load = 1 - problem.freedom / problem.equations;
  const variancesAt = (knee: number): Float64Array => predicted.map((amplitude) => shapeVariance(knee, amplitude));
  const fitted = variancesAt(fittedKnee);
  const fittedError = predictionVariance(fitted, load);
  const residuals = problem.likelihood.amplitudes.map(
    (read, row) => (read - predicted[row]) * (1 + fittedError / fitted[row]),
  );
  const costs = KNEES.map((knee) => {
    const own = variancesAt(knee);
    const error = predictionVariance(own, load);
    const variances = Array.from(own, (variance) => variance + error);
    const scale = mean(variances.map((variance, row) => residuals[row] ** 2 / variance));
    return Math.log(scale + LEAST_VARIANCE) + mean(variances.map(Math.log));
  });
  // Sharpening the weights in one jump would trap weak readings at the wrong phase.
  return KNEES[Math.max(costs.indexOf(Math.min(...costs)), KNEES.indexOf(fittedKnee) - 3)];
}

/** Reads the size and shape of the noise, and the strength of each surface, off a fit that assumed `fitted`. */
export function learnNoise(problem: MagnitudeProblem, point: Float64Array, fitted: NoiseShape): NoiseModel {
  const { layout, likelihood, freedom, observations } = problem;
  const { floor } = fitted;
  const knee =
    observations.kind === 'power' ? likeliestKnee(problem, problem.predict(point, floor), fitted.knee) : Infinity;
  const variance = Math.max(problem.residualSquares(point, { knee, floor }) / freedom, LEAST_VARIANCE);
  return { knee, floor, variance, prior: learnPrior(layout, point, variance, likelihood.rows) };
}
