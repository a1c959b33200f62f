import { addScaled, realDot } from './real-vector.js';

/** Returns the value at `point`, which is never negative, and overwrites `gradient`. */
export type Loss = (point: Float64Array, gradient: Float64Array) => number;

export interface Minimum {
  point: Float64Array;
  value: number;
}

/** Divides a vector, in place, by roughly the Hessian of the loss's logarithm. */
export type Preconditioner = (vector: Float64Array) => void;

interface Correction {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

const MEMORY = 6;
const SUFFICIENT_DECREASE = 1e-4;
const MAX_BACKTRACKS = 25;
const QUIET_STEPS = 3;

/** The two-loop recursion: the inverse Hessian implied by `history`, times the gradient. */
function newtonStep(
  gradient: Float64Array,
  history: readonly Correction[],
  firstScale: number,
  divide?: Preconditioner,
): Float64Array {
  const result = gradient.slice();
  const shares = new Float64Array(history.length);
  for (let k = history.length - 1; k >= 0; k--) {
    shares[k] = realDot(history[k].step, result) / history[k].curvature;
    addScaled(result, -shares[k], history[k].change);
  }
  const last = history.at(-1);
  const divided = divide && last?.change.slice();
  if (divided) divide(divided);
  divide?.(result);
  const scale = last ? last.curvature / realDot(last.change, divided ?? last.change) : firstScale;
  for (let i = 0; i < result.length; i++) result[i] *= scale;
  history.forEach(({ step, change, curvature }, k) => {
    addScaled(result, shares[k] - realDot(change, result) / curvature, step);
  });
  return result;
}

/** L-BFGS, in memory linear in the unknowns. Stops once steps gain less than the fraction `tolerance` of the loss. */
export function minimiseLoss(
  loss: Loss,
  start: Float64Array,
  tolerance: number,
  maxIterations: number,
  divide?: Preconditioner,
): Minimum {
  let [point, trial] = [start.slice(), start.slice()];
  let [gradient, trialGradient] = [new Float64Array(start.length), new Float64Array(start.length)];
  let value = loss(point, gradient);
  const history: Correction[] = [];
  for (let iteration = 0, quiet = 0; iteration < maxIterations && quiet < QUIET_STEPS; iteration++) {
    const firstScale = divide ? 0.5 / value : (0.2 * value) / realDot(gradient, gradient);
    const step = newtonStep(gradient, history, firstScale, divide);
    const slope = realDot(step, gradient);
    if (!(slope > 0 && slope < Infinity)) break;
    let [length, trialValue] = [1, Infinity];
    for (let tries = 0; tries < MAX_BACKTRACKS; tries++, length /= 3) {
      for (let i = 0; i < point.length; i++) trial[i] = point[i] - length * step[i];
      trialValue = loss(trial, trialGradient);
      if (trialValue <= value - SUFFICIENT_DECREASE * length * slope) break;
    }
    if (!(trialValue < value)) break;
    const change = trialGradient.slice();
    addScaled(change, -1, gradient);
    for (let i = 0; i < step.length; i++) step[i] *= -length;
    const curvature = realDot(step, change);
    if (curvature > 0 && history.push({ step, change, curvature }) > MEMORY) history.shift();
    quiet = value - trialValue < tolerance * value ? quiet + 1 : 0;
    [point, trial, gradient, trialGradient, value] = [trial, point, trialGradient, gradient, trialValue];
  }
  return { point, value };
}
