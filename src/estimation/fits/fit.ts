import { innerProduct, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { ReadingKind } from '../../model/reading.js';
import type { ReadingScatter } from '../../model/uncertainty.js';

/** What every kind of fit finds for one receiver. Gains are arranged as `Layout` describes. */
export interface Fit {
  gains: Float64Array;
  /** Draws of what the true gains may differ by, given the readings. */
  errors: Float64Array[];
  scatter: ReadingScatter;
  /** The degrees of freedom behind `scatter`. */
  freedom: number;
  /** The share of the scatter's variance that may be the model's fault, and so does not average away. */
  misfitShare: number;
  /** The variance that the fit fails to predict, as a share of that between readings. */
  unexplained: number;
  heldOutDb?: number;
  /** Rows that lie far from what the others predict. */
  outliers: number[];
  /** In standard deviations, how much the residuals look like a channel that changed with time. */
  trend?: number;
  /** Every start of the search for the lost phases ended somewhere else. */
  unconfirmed?: boolean;
  /** A somewhat different channel fits as well, and `errors` allow for it. */
  rivalled?: boolean;
  /** The readings are too few, or too weak, for `errors` to be relied on. */
  unbounded?: boolean;
  /** The patterns have an effect beyond chance, however little of the variation it is. */
  detected?: boolean;
  /** Of a fit by sampling: the step to which readings were rounded, and whether that and noise explain the scatter. */
  sampled?: { stepDb: number; isNoise: boolean };
}

export function scatterVariance({ additive, relative }: Omit<ReadingScatter, 'floor'>, amplitude: number): number {
  return additive ** 2 + (relative * amplitude) ** 2;
}

/** The gain from each antenna at one of the patterns, out of the blocks that `PatternMatrix.times` gives. */
export function gainAt(gains: Float64Array, patterns: number, pattern: number): ComplexVector {
  const gain = zeroVector(gains.length / (2 * patterns));
  for (let m = 0; m < gain.re.length; m++) {
    gain.re[m] = gains[2 * m * patterns + pattern];
    gain.im[m] = gains[(2 * m + 1) * patterns + pattern];
  }
  return gain;
}

/** The squared distance between two readings, at the closest common phase unless they are coherent. */
export function squaredDistance(kind: ReadingKind, a: ComplexVector, b: ComplexVector): number {
  const { re, im } = innerProduct(a, b);
  return Math.max(0, squaredNorm(a) + squaredNorm(b) - 2 * (kind === 'complex' ? re : Math.hypot(re, im)));
}
