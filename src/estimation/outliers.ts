import { median } from '../math/statistics.js';

/** Robust standard deviations beyond which a reading is taken for a glitch. Real rooms have longer tails than noise. */
const FAR = 6;
/** The median size of a standard normal variable. */
const NORMAL_MEDIAN = 0.6745;

/**
 * The rows whose standardised residuals stand far out from the rest. A glitch also pulls the fit away from good
 * readings, so only those near the worst are named: the next fit shows whether there are more.
 */
export function findOutliers(residuals: readonly number[]): number[] {
  const worst = residuals.reduce((most, residual) => Math.max(most, residual), 0);
  const limit = Math.max((FAR * median(residuals)) / NORMAL_MEDIAN, worst / 2, 1);
  return [...residuals.keys()].filter((row) => residuals[row] > limit);
}
