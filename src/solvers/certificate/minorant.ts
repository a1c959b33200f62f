import { lengthOf, type Norm } from './norms.js';
import { joinSums, rangesOf, type PatternSums } from './pattern-sums.js';

/**
 * Ranges that some of the patterns lie in: first one for each entry of the sums, then two for each subcarrier, of the
 * power of Bob's signal and of the noise at Eve.
 */
export interface Box {
  low: Float64Array;
  high: Float64Array;
}

const TINY = 1e-100;

/** The least of log(1 + signal / x) + slope x, for x from 1 to `most`. */
export function leastAtBob(signal: number, slope: number, most: number): number {
  const level = slope > 0 ? 2 / (slope + Math.sqrt(slope * slope + (4 * slope) / (signal + TINY))) : most;
  const x = Math.max(1, Math.min(most, level));
  return Math.log1p(signal / x) + slope * x;
}

/** The least of slope x - log(1 + x / (1 + noise)), for x from 0 to `most`. */
export function leastAtEve(noise: number, slope: number, most: number): number {
  const x = Math.max(0, Math.min(most, 1 / slope - 1 - noise));
  return slope * x - Math.log1p(x / (1 + noise));
}

/**
 * A linear function of the pattern that lies below the rate throughout a box. Of the four powers, Eve wants two small
 * (Bob's signal, her noise): the rate is concave in them, so it lies above its chord, and they lie above their
 * tangents. She wants two large (Bob's noise, her signal): the rate is convex in them, so it lies above its tangent, and
 * each entry's square lies below its chord. Every choice of tangents is valid; they only decide how tight it is.
 */
export class Minorant {
  readonly sums: PatternSums;
  readonly whole: Box;
  /** After `fit`, the sum of the subcarriers' rates is at least constant + weights . sums. */
  readonly weights: Float64Array;
  constant = 0;
  /** For each range of the box, how much its width cost at the point of the last `fit`. */
  readonly losses: Float64Array;
  /** The sum of the magnitudes that went into `constant`, which scales its rounding. */
  private magnitude = 0;
  private readonly starts: number[] = [0];
  private readonly caps: number[];
  /** Of the last `fit`: the curvature in each norm that Eve wants small. */
  private readonly bends: Float64Array;
  /** Of the last `readChords`: the power that the chords give at the point, and the most that the box allows. */
  private chord = 0;
  private most = 0;

  constructor(private readonly norms: readonly Norm[]) {
    this.sums = joinSums(norms.map(({ sums }) => sums));
    norms.forEach(({ sums }, k) => this.starts.push(this.starts[k] + sums.base.length));
    this.caps = norms.map((norm) => (lengthOf(norm) + norm.reach) ** 2);
    const { low, high } = rangesOf(this.sums);
    const shrunk = norms.filter((_, k) => k % 4 === 0 || k % 4 === 3);
    const power = (norm: Norm, sign: number): number =>
      Math.max(0, lengthOf(norm) + sign * norm.reach - norm.margin) ** 2;
    this.whole = {
      low: Float64Array.from([...low, ...shrunk.map((norm) => power(norm, -1))]),
      high: Float64Array.from([...high, ...shrunk.map((norm) => power(norm, 1))]),
    };
    this.bends = new Float64Array(norms.length);
    this.weights = new Float64Array(low.length);
    this.losses = new Float64Array(this.whole.low.length);
  }

  /** More than rounding can have added to the minorant of any pattern. */
  get rounding(): number {
    const { weights, whole, sums } = this;
    let { magnitude } = this;
    for (let i = 0; i < weights.length; i++)
      magnitude += Math.abs(weights[i]) * (Math.abs(whole.low[i]) + Math.abs(whole.high[i]));
    return 8 * Number.EPSILON * (sums.elements + weights.length + 16) * magnitude;
  }

  /** Takes the tangents at `point`. With none they are flat, which bounds the rate from the ranges alone. */
  fit(box: Box, point?: Float64Array): void {
    this.constant = this.magnitude = 0;
    for (let k = 0, range = this.weights.length; k < this.norms.length; k += 4, range += 2) {
      this.fitReceiver(box, range, k, k + 1, point);
      this.fitReceiver(box, range + 1, k + 3, k + 2, point);
    }
  }

  /** The share of the way from `point`, that of the last `fit`, to `corner` at which the rate is about least. */
  stepTowards(point: Float64Array, corner: Float64Array): number {
    const { weights, starts, bends } = this;
    let fall = 0, curvature = TINY; // prettier-ignore
    for (let k = 0; k < bends.length; k++) {
      let along = 0, squared = 0; // prettier-ignore
      for (let i = starts[k]; i < starts[k + 1]; i++) {
        along += weights[i] * (point[i] - corner[i]);
        squared += (point[i] - corner[i]) ** 2;
      }
      fall += along;
      curvature += k % 4 === 1 || k % 4 === 2 ? along * along : bends[k] * squared;
    }
    return fall > 0 ? Math.min(1, fall / curvature) : 1;
  }

  /** `small` and `large` are the norms that Eve wants so, and `range` is that of the first one's power. */
  private fitReceiver(box: Box, range: number, small: number, large: number, anchor?: Float64Array): void {
    const { weights, losses, starts } = this;
    const { low, high } = box;
    const point = anchor ?? this.sums.base;
    const isBob = small < large;
    const [less, more] = [this.norms[small].margin, this.norms[large].margin];
    let squared = 0;
    for (let i = starts[small]; i < starts[small + 1]; i++) squared += point[i] * point[i];
    const length = Math.sqrt(squared) + TINY;
    const within = Math.max(low[range], Math.min(high[range], Math.max(0, length - less) ** 2));
    const left = Math.sqrt(within);

    this.readChords(box, large, point);
    const root = Math.sqrt(Math.max(1e-2 * this.most, this.chord)) + TINY;
    const floor = isBob ? 1 : 0;
    const [power, most] = [floor + (root + more) ** 2, floor + (Math.sqrt(this.most) + more) ** 2];
    const steepness = isBob ? within / (power * (within + power)) : 1 / (1 + within + power);
    const slope = anchor ? steepness : 0;
    const least = isBob ? leastAtBob : leastAtEve;
    const [first, width] = [least(low[range], slope, most), high[range] - low[range]];
    const last = least(high[range], slope, most);
    const rise = anchor && width > 0 ? Math.max(0, last - first) / width : 0;

    // (|x| - less)^2 >= 2 left (x . point / length - less) - left^2
    for (let i = starts[small]; i < starts[small + 1]; i++) weights[i] = (2 * rise * left * point[i]) / length;
    this.bends[small] = 2 * rise * Math.min(1, (left + less) / length);
    this.add(first);
    this.add(-rise * (low[range] + left * (2 * less + left)));
    // (|x| + more)^2 <= stretch |x|^2 + more (more + root), and x^2 <= (low + high) x - low high
    const stretch = 1 + more / root;
    this.add(-slope * (floor + more * (more + root)));
    for (let i = starts[large]; i < starts[large + 1]; i++) {
      weights[i] = -slope * stretch * (low[i] + high[i]);
      this.add(slope * stretch * low[i] * high[i]);
      losses[i] = steepness * stretch * (high[i] - point[i]) * (point[i] - low[i]);
    }
    const rate = isBob ? Math.log1p(within / power) : -Math.log1p(power / (1 + within));
    losses[range] = rate - (first + rise * (within - low[range]) - slope * power);
    if (!(width > 1e-6 * (1 + low[range]))) losses[range] = 0;
  }

  private readChords({ low, high }: Box, norm: number, point: Float64Array): void {
    let chord = 0, most = 0; // prettier-ignore
    for (let i = this.starts[norm]; i < this.starts[norm + 1]; i++) {
      chord += (low[i] + high[i]) * point[i] - low[i] * high[i];
      most += Math.max(low[i] * low[i], high[i] * high[i]);
    }
    this.chord = chord;
    this.most = Math.min(most, this.caps[norm]);
  }

  private add(term: number): void {
    this.constant += term;
    this.magnitude += Math.abs(term) + 1;
  }
}
