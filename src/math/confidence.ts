import { mean } from './statistics.js';

export interface Interval {
  mean: number;
  count: number;
  /** Absent with a single value. */
  halfWidth?: number;
}

/** P(|t| < sqrt(freedom) tan(angle)), by the finite series that whole degrees of freedom allow. */
function centralProbability(angle: number, freedom: number): number {
  const odd = freedom % 2;
  let [term, sum] = [odd ? Math.cos(angle) : 1, 0];
  for (let power = odd; power <= freedom - 2; power += 2) {
    sum += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return odd ? (2 / Math.PI) * (angle + Math.sin(angle) * sum) : Math.sin(angle) * sum;
}

function studentQuantile(level: number, freedom: number): number {
  let [low, high] = [0, Math.PI / 2];
  while (high - low > 1e-10) {
    const middle = (low + high) / 2;
    if (centralProbability(middle, freedom) < level) low = middle;
    else high = middle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}

/** The mean of independent values, with Student's 95% interval. */
export function meanInterval(values: readonly number[]): Interval {
  const [centre, count] = [mean(values), values.length];
  if (count < 2) return { mean: centre, count };
  const variance = values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / (count - 1);
  return { mean: centre, count, halfWidth: studentQuantile(0.95, count - 1) * Math.sqrt(variance / count) };
}
