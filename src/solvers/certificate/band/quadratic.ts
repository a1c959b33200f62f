import { addScaled, realDot } from '../../../math/real-vector.js';
import { leastAtBob, leastAtEve } from '../minorant.js';
import type { LinearNorm } from './coordinates.js';
import { parabolaBelow } from './parabola.js';

/** constant + linear . x - the sum over squares of (offset + row . x)^2, in the unknowns x. */
export interface Quadratic {
  constant: number;
  linear: Float64Array;
  squares: { offset: number; row: Float64Array }[];
  /** The sum of the magnitudes that went into it, which scales its rounding. */
  magnitude: number;
}

/**
 * A random pattern, by its moments: the unknowns are the first of these vectors, plus each other one times an
 * independent number with a mean of 0 and a variance of 1.
 */
export type Moments = Float64Array[];

const TINY = 1e-100;

/**
 * One receiver's share of one subcarrier's rate. It rises with a norm that Eve wants `small` (Bob's signal, her noise),
 * and falls with one that she wants `large` (Bob's noise, her signal). It lies above its tangent in the large one's
 * square, and what is left lies above a parabola in the small one's length along some direction. Any tangent and
 * direction are valid. Those that suit the moments of the worst patterns are tight.
 */
export class Term {
  /** Running means: of the small vector, of its variance along that mean, and of the large one's square. */
  private readonly centre: Float64Array;
  private variance = 0;
  private power = 0;
  private readonly along: Float64Array;
  private readonly scaled: Float64Array[];

  constructor(
    private readonly small: LinearNorm,
    private readonly large: LinearNorm,
    private readonly isBob: boolean,
    private readonly coordinates: readonly Float64Array[],
    unknowns: number,
  ) {
    this.centre = small.base.slice();
    this.along = new Float64Array(unknowns);
    this.scaled = large.rows.map((row) => row.slice());
  }

  /** Moves the running means by this `share` towards `moments`, and adds the minorant that suits them to `sum`. */
  addTo(sum: Quadratic, moments: Moments, share: number): void {
    const { small, large, isBob, along } = this;
    const offset = this.follow(moments, share);
    const range = this.rangeOf(offset);
    const [low, high] = range.map((end) => Math.max(0, end));
    // With this mean and variance, the worst is to be at `low` now and then, and otherwise at `contact`.
    const mean = Math.max(low, Math.sqrt(realDot(this.centre, this.centre)) - small.margin);
    const contact = Math.min(high, mean + this.variance / (mean - low + Math.sqrt(this.variance) / 4 + TINY));

    const root = Math.sqrt(Math.max(1e-4 * large.most ** 2, this.power)) + TINY;
    const floor = isBob ? 1 : 0;
    const [kept, power, most] = [contact ** 2, floor + (root + large.margin) ** 2, floor + large.most ** 2];
    const steepness = isBob ? kept / (power * (kept + power)) : 1 / (1 + kept + power);
    const rise = isBob ? 1 / (kept + power) : power / ((1 + kept) * (1 + kept + power));
    const curve = (at: number): number => (isBob ? leastAtBob : leastAtEve)(at, steepness, most);
    const { constant, slope, bend } = parabolaBelow(curve, range, contact, 2 * contact * rise);

    // (|x| + margin)^2 <= (1 + margin / root) |x|^2 + margin (margin + root)
    const weight = Math.sqrt(steepness * (1 + large.margin / root));
    const fixed = steepness * (floor + large.margin * (large.margin + root));
    sum.constant += constant + slope * offset - fixed;
    const farthest = Math.abs(range[0]) + Math.abs(range[1]);
    sum.magnitude += 1 + Math.abs(constant) + (slope + bend * farthest) * farthest + fixed + steepness * most;
    addScaled(sum.linear, slope, along);
    if (bend > 0) sum.squares.push({ offset: Math.sqrt(bend) * offset, row: scale(along, Math.sqrt(bend), along) });
    large.rows.forEach((row, i) =>
      sum.squares.push({ offset: weight * large.base[i], row: scale(row, weight, this.scaled[i]) }),
    );
  }

  /** Sets `along`, and returns the offset with which offset + along . x is below the small norm less its margin. */
  private follow(moments: Moments, share: number): number {
    const { small, large, centre, along } = this;
    small.rows.forEach((row, i) => (centre[i] += share * (small.base[i] + realDot(row, moments[0]) - centre[i])));
    const length = Math.sqrt(realDot(centre, centre)) + TINY;
    along.fill(0);
    small.rows.forEach((row, i) => addScaled(along, centre[i] / length, row));
    let variance = 0, power = 0; // prettier-ignore
    for (let k = 0; k < moments.length; k++) {
      if (k > 0 && centre.length > 0) variance += realDot(along, moments[k]) ** 2;
      for (let i = 0; i < large.rows.length; i++)
        power += ((k > 0 ? 0 : large.base[i]) + realDot(large.rows[i], moments[k])) ** 2;
    }
    this.variance += share * (variance - this.variance);
    this.power += share * (power - this.power);
    return realDot(centre, small.base) / length - small.margin;
  }

  /** Of offset + along . x over all patterns, which is exact element by element. */
  private rangeOf(offset: number): [number, number] {
    const { along, coordinates } = this;
    let low = offset, high = offset; // prettier-ignore
    for (let at = 0; at < along.length && this.centre.length > 0; at += coordinates.length) {
      let least = Infinity, most = -Infinity; // prettier-ignore
      for (let state = 0; state < coordinates[0].length; state++) {
        let step = 0;
        for (let k = 0; k < coordinates.length; k++) step += along[at + k] * coordinates[k][state];
        if (step < least) least = step;
        if (step > most) most = step;
      }
      low += least;
      high += most;
    }
    return [low, high];
  }
}

function scale(row: Float64Array, factor: number, out: Float64Array): Float64Array {
  for (let i = 0; i < row.length; i++) out[i] = factor * row[i];
  return out;
}
