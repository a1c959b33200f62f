import { squaredNorm } from '../../math/complex.js';
import { median } from '../../math/statistics.js';
import type { Observations } from './observations.js';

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

/** The rows far from the usual amplitude. Glitches that dwarf the surface's effect leave no fit to judge them by. */
export function wildRows({ values }: Observations): number[] {
  const amplitudes = values.map((value) => Math.sqrt(squaredNorm(value)));
  const usual = median(amplitudes);
  const distances = amplitudes.map((amplitude) => Math.abs(amplitude - usual));
  const limit = (FAR * median(distances)) / NORMAL_MEDIAN;
  return [...distances.keys()].filter((row) => distances[row] > limit);
}

/** A pattern that reads far off twice is no glitch: the model is wrong there, as it may be at a design. */
export function unrepeated({ survey: { patternOf } }: Observations, rows: readonly number[]): Set<number> {
  const counts = new Map<number, number>();
  for (const row of rows) counts.set(patternOf[row], (counts.get(patternOf[row]) ?? 0) + 1);
  return new Set(rows.filter((row) => counts.get(patternOf[row]) === 1));
}
