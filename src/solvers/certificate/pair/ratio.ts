import type { Complex, ComplexMatrix, ComplexVector } from '../../../math/complex.js';
import { levelsOf, type Codebook } from '../../../model/codebook.js';

/** Amplitudes at the two receivers, as [own.re, own.im, rival.re, rival.im]. */
export type Point = Float64Array;

/**
 * One surface's choice once all else is fixed: the pattern with the greatest
 * advantage = (1 + |own|^2) / (1 + |rival|^2), where both amplitudes are sums over its elements.
 * Eve's reply is such a choice, and so is Bob's pattern for a given beamformer.
 */
export interface PowerRatio {
  elements: number;
  codebook: Codebook;
  /** With no reflection from this surface. */
  base: Point;
  /** A Point for each element, to be multiplied by its reflection. */
  terms: Float64Array;
  /** Added to the magnitudes, which stop at zero. Either may be negative. */
  margin: { own: number; rival: number };
}

export interface Choice {
  states: Uint8Array;
  advantage: number;
}

/** Weights of a linear score, in the layout of a Point. */
export type Direction = ArrayLike<number>;

interface Side {
  base: Complex;
  cascade: ComplexMatrix;
  margin: number;
}

export function ratioOf(codebook: Codebook, own: Side, rival: Side, beamformer: ComplexVector): PowerRatio {
  const { rows: elements, columns: antennas } = own.cascade;
  const terms = new Float64Array(4 * elements);
  const { re: ownRe, im: ownIm } = own.cascade;
  const { re: rivalRe, im: rivalIm } = rival.cascade;
  const { re, im } = beamformer;
  for (let n = 0, at = 0; n < elements; n++) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let m = 0; m < antennas; m++, at++) {
      a += ownRe[at] * re[m] - ownIm[at] * im[m];
      b += ownRe[at] * im[m] + ownIm[at] * re[m];
      c += rivalRe[at] * re[m] - rivalIm[at] * im[m];
      d += rivalRe[at] * im[m] + rivalIm[at] * re[m];
    }
    terms[4 * n] = a;
    terms[4 * n + 1] = b;
    terms[4 * n + 2] = c;
    terms[4 * n + 3] = d;
  }
  const base = Float64Array.of(own.base.re, own.base.im, rival.base.re, rival.base.im);
  return { elements, codebook, base, terms, margin: { own: own.margin, rival: rival.margin } };
}

/** 1 + the squared magnitude, once the margin is added to the magnitude. */
export function powerWithMargin(squared: number, margin: number): number {
  if (margin === 0) return 1 + squared;
  const magnitude = Math.sqrt(squared) + margin;
  return magnitude > 0 ? 1 + magnitude * magnitude : 1;
}

export function advantageAt({ margin }: PowerRatio, point: Point): number {
  return (
    powerWithMargin(point[0] * point[0] + point[1] * point[1], margin.own) /
    powerWithMargin(point[2] * point[2] + point[3] * point[3], margin.rival)
  );
}

/** point += (re + j im) * the element's terms. */
export function addElement(point: Point, terms: Float64Array, element: number, re: number, im: number): void {
  const at = 4 * element;
  point[0] += terms[at] * re - terms[at + 1] * im;
  point[1] += terms[at] * im + terms[at + 1] * re;
  point[2] += terms[at + 2] * re - terms[at + 3] * im;
  point[3] += terms[at + 2] * im + terms[at + 3] * re;
}

export function pointOf({ elements, codebook, base, terms }: PowerRatio, states: ArrayLike<number>): Point {
  const point = base.slice();
  for (let n = 0; n < elements; n++) addElement(point, terms, n, codebook.re[states[n]], codebook.im[states[n]]);
  return point;
}

const FEW_LEVELS = 8;

/** The state that reaches farthest along (x, y). By arithmetic: a branch would be mispredicted half the time. */
function farthestOfFew(re: Float64Array, im: Float64Array, x: number, y: number): number {
  let best = 0;
  for (let state = 1; state < re.length; state++) {
    best += (state - best) * +(x * (re[state] - re[best]) + y * (im[state] - im[best]) > 0);
  }
  return best;
}

/** The same by a branch, which long runs of states make predictable. */
function farthestOfMany(re: Float64Array, im: Float64Array, x: number, y: number): number {
  let best = 0;
  let farthest = -Infinity;
  for (let state = 0; state < re.length; state++) {
    const reach = x * re[state] + y * im[state];
    if (reach <= farthest) continue;
    best = state;
    farthest = reach;
  }
  return best;
}

/** Writes the pattern with the greatest linear score, which is exact element by element, and its amplitudes. */
export function extremePattern(ratio: PowerRatio, direction: Direction, states: Uint8Array, point: Point): void {
  const { elements, terms, base } = ratio;
  const { re, im } = ratio.codebook;
  const levels = re.length;
  const u0 = direction[0];
  const u1 = direction[1];
  const u2 = direction[2];
  const u3 = direction[3];
  let p0 = base[0];
  let p1 = base[1];
  let p2 = base[2];
  let p3 = base[3];
  for (let n = 0, at = 0; n < elements; n++, at += 4) {
    const a = terms[at];
    const b = terms[at + 1];
    const c = terms[at + 2];
    const d = terms[at + 3];
    const alongRe = u0 * a + u1 * b + u2 * c + u3 * d;
    const alongIm = u1 * a - u0 * b + u3 * c - u2 * d;
    const best =
      levels > FEW_LEVELS ? farthestOfMany(re, im, alongRe, alongIm) : farthestOfFew(re, im, alongRe, alongIm);
    states[n] = best;
    p0 += a * re[best] - b * im[best];
    p1 += a * im[best] + b * re[best];
    p2 += c * re[best] - d * im[best];
    p3 += c * im[best] + d * re[best];
  }
  point[0] = p0;
  point[1] = p1;
  point[2] = p2;
  point[3] = p3;
}

/** For each element and state (elements x levels), how much the linear score rises on moving there from `states`. */
export function linearGains(ratio: PowerRatio, direction: Direction, states: Uint8Array): Float64Array {
  const { elements, terms } = ratio;
  const { re, im } = ratio.codebook;
  const levels = levelsOf(ratio.codebook);
  const gains = new Float64Array(elements * levels);
  const [u0, u1, u2, u3] = [direction[0], direction[1], direction[2], direction[3]];
  for (let n = 0, at = 0; n < elements; n++, at += 4) {
    const alongRe = u0 * terms[at] + u1 * terms[at + 1] + u2 * terms[at + 2] + u3 * terms[at + 3];
    const alongIm = u1 * terms[at] - u0 * terms[at + 1] + u3 * terms[at + 2] - u2 * terms[at + 3];
    for (let state = 0; state < levels; state++) {
      gains[n * levels + state] = alongRe * (re[state] - re[states[n]]) + alongIm * (im[state] - im[states[n]]);
    }
  }
  return gains;
}

const MAX_SWEEPS = 50;
/** A move must gain more than rounding could. */
const LEAST_GAIN = 1 + 1e-12;

/**
 * Moves one element at a time while that helps, in place. `blur` is added to the rival's magnitude in quadrature,
 * which keeps the climb from sticking in the first null that it meets.
 */
export function climb(ratio: PowerRatio, states: Uint8Array, blur = 0): Choice {
  const { elements, terms } = ratio;
  const { own: ownMargin, rival: rivalMargin } = ratio.margin;
  const { re, im } = ratio.codebook;
  const floor = blur * blur;
  const point = pointOf(ratio, states);
  let own = powerWithMargin(point[0] ** 2 + point[1] ** 2, ownMargin);
  let rival = powerWithMargin(point[2] ** 2 + point[3] ** 2 + floor, rivalMargin);
  for (let step = 0, n = 0, idle = 0; idle < elements && step < MAX_SWEEPS * elements; step++, idle++) {
    for (let state = 0, at = 4 * n; state < re.length; state++) {
      if (state === states[n]) continue;
      const stepRe = re[state] - re[states[n]];
      const stepIm = im[state] - im[states[n]];
      const a = point[0] + terms[at] * stepRe - terms[at + 1] * stepIm;
      const b = point[1] + terms[at] * stepIm + terms[at + 1] * stepRe;
      const c = point[2] + terms[at + 2] * stepRe - terms[at + 3] * stepIm;
      const d = point[3] + terms[at + 2] * stepIm + terms[at + 3] * stepRe;
      const nextOwn = powerWithMargin(a * a + b * b, ownMargin);
      const nextRival = powerWithMargin(c * c + d * d + floor, rivalMargin);
      if (nextOwn * rival <= own * nextRival * LEAST_GAIN) continue;
      addElement(point, terms, n, stepRe, stepIm);
      own = nextOwn;
      rival = nextRival;
      states[n] = state;
      idle = 0;
    }
    if (++n === elements) n = 0;
  }
  return { states, advantage: own / rival };
}
