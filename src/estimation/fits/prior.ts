import { squaredMagnitude, type Complex } from '../../math/complex.js';
import { surfacePower, type Layout, type SurfaceLayout } from './paths.js';

/** Elements times squared correlation. Independent gains pass this one time in twenty. */
const LEAST_EVIDENCE = 3;
const MOST_CORRELATION = 0.9;

/**
 * A Gaussian prior on the gains: each is `carry` times the gain of the path before, plus something new. Along a line of
 * sight neighbours differ by one turn of phase, so they fill in what a table of beams leaves unseen.
 */
export class Prior {
  /**
   * @param weights For each path, the deviation of the noise over that of what is new.
   * @param carries For each path; none where the gains are independent.
   */
  constructor(
    readonly weights: Float64Array,
    private readonly carries: readonly (Complex | undefined)[] = [],
  ) {}

  /** What is new in each gain, in units of the noise. Half its squared norm adds to the misfit. */
  whiten(gains: Float64Array): Float64Array {
    const { weights, carries } = this;
    const paths = weights.length;
    const out = new Float64Array(gains.length);
    for (let block = 0; block < gains.length; block += 2 * paths) {
      for (let path = 0, re = block, im = block + paths; path < paths; path++, re++, im++) {
        const carry = carries[path];
        out[re] = weights[path] * (gains[re] - (carry ? carry.re * gains[re - 1] - carry.im * gains[im - 1] : 0));
        out[im] = weights[path] * (gains[im] - (carry ? carry.re * gains[im - 1] + carry.im * gains[re - 1] : 0));
      }
    }
    return out;
  }

  /** Adds the adjoint of `whiten` to `out`. */
  addAdjoint(white: Float64Array, out: Float64Array): void {
    const { weights, carries } = this;
    const paths = weights.length;
    for (let block = 0; block < white.length; block += 2 * paths) {
      for (let path = 0, re = block, im = block + paths; path < paths; path++, re++, im++) {
        const carry = carries[path];
        out[re] += weights[path] * white[re];
        out[im] += weights[path] * white[im];
        if (!carry) continue;
        out[re - 1] -= weights[path] * (carry.re * white[re] + carry.im * white[im]);
        out[im - 1] -= weights[path] * (carry.re * white[im] - carry.im * white[re]);
      }
    }
  }
}

/** The correlation of each element with the one before, if it is more than chance. `power` is that of a real part. */
function carryOf(layout: Layout, surface: SurfaceLayout, gains: Float64Array, power: number): Complex | undefined {
  const { paths, antennas } = layout;
  const { elements } = surface.grouping;
  const sum = { re: 0, im: 0 };
  for (let block = 0; block < gains.length; block += 2 * paths) {
    for (let element = 1, re = block + surface.firstPath + 1; element < elements; element++, re++) {
      const im = re + paths;
      sum.re += gains[re] * gains[re - 1] + gains[im] * gains[im - 1];
      sum.im += gains[im] * gains[re - 1] - gains[re] * gains[im - 1];
    }
  }
  const length = Math.sqrt(squaredMagnitude(sum));
  const correlation = length / (2 * power * antennas * elements);
  if (!(elements * correlation ** 2 > LEAST_EVIDENCE)) return undefined;
  const scale = Math.min(correlation, MOST_CORRELATION) / length;
  return { re: scale * sum.re, im: scale * sum.im };
}

/** Reads each surface's strength and correlation off fitted gains, for `readings` of power 1 and noise `variance`. */
export function learnPrior(layout: Layout, gains: Float64Array, variance: number, readings: number): Prior {
  // The direct path's prior is as wide as the readings themselves.
  const weights = new Float64Array(layout.paths).fill(Math.sqrt(variance));
  const carries = new Array<Complex | undefined>(layout.paths).fill(undefined);
  for (const surface of layout.surfaces) {
    const unresolved = (2 * variance * layout.antennas) / readings;
    const power = surfacePower(layout, surface, gains) + unresolved;
    const carry = carryOf(layout, surface, gains, power);
    const [first, end] = [surface.firstPath, surface.firstPath + surface.grouping.elements];
    weights.fill(Math.sqrt(variance / power), first, end);
    if (!carry) continue;
    weights.fill(Math.sqrt(variance / (power * (1 - squaredMagnitude(carry)))), first + 1, end);
    carries.fill(carry, first + 1, end);
  }
  return new Prior(weights, carries);
}
