// The dual of the Charnes-Cooper programme, for forms B and E of rank one:
//
//     minimise t   subject to   S = diag(y) + t E - B >= 0   and   s = t - 1 - sum(y) >= 0.
//
// S is a diagonal plus rank two. Give x = (y, t) one more row, with b = 0 and e = 1. Then |det S| = |prod(x) det K| for
// the 2 x 2 matrix K = sum(u u^H / x) - diag(1, 0), u = (b, e), and a Newton step on the log barrier costs O(n).
import { LuDecomposition, Matrix } from 'ml-matrix';
import { zeroMatrix, type ComplexMatrix, type ComplexVector } from '../../math/complex.js';

/** The rows b and e, each with the extra entry for t. */
interface Rows {
  b: ComplexVector;
  e: ComplexVector;
}

/** A strictly feasible x, with K = L diag(schur, pivot) L^H, where L takes `mix` times e away from b. */
interface DualPoint {
  x: Float64Array;
  slack: number;
  pivot: number;
  schur: number;
  mixRe: number;
  mixIm: number;
}

const FEATURES = 5;
const MAX_NEWTON_STEPS = 4000;

/** By inertia, S > 0 exactly when schur < 0 and either every y is positive, or one is negative and so is the pivot. */
function feasiblePoint({ b, e }: Rows, x: Float64Array): DualPoint | undefined {
  const last = x.length - 1;
  let [slack, pivot, mixRe, mixIm, negatives] = [x[last] - 1, 0, 0, 0, 0];
  for (let i = 0; i <= last; i++) {
    if (i < last) slack -= x[i];
    if (x[i] < 0) negatives++;
    pivot += (e.re[i] * e.re[i] + e.im[i] * e.im[i]) / x[i];
    mixRe += (b.re[i] * e.re[i] + b.im[i] * e.im[i]) / x[i];
    mixIm += (b.im[i] * e.re[i] - b.re[i] * e.im[i]) / x[i];
  }
  if (!(slack > 0 && x[last] > 0 && negatives === (pivot < 0 ? 1 : 0))) return undefined;
  mixRe /= pivot;
  mixIm /= pivot;
  let schur = -1;
  for (let i = 0; i <= last; i++) {
    const re = b.re[i] - mixRe * e.re[i] + mixIm * e.im[i];
    const im = b.im[i] - mixRe * e.im[i] - mixIm * e.re[i];
    schur += (re * re + im * im) / x[i];
  }
  return schur < 0 ? { x, slack, pivot, schur, mixRe, mixIm } : undefined;
}

/** Columns z1 and z2 for which conj(S^-1) = diag(1 / x) + z1 z1^H - sign(pivot) z2 z2^H. */
function inverseFactor({ b, e }: Rows, { x, pivot, schur, mixRe, mixIm }: DualPoint): ComplexMatrix {
  const z = zeroMatrix(x.length, 2);
  const [first, second] = [Math.sqrt(-schur), Math.sqrt(Math.abs(pivot))];
  for (let i = 0; i < x.length; i++) {
    z.re[2 * i] = (b.re[i] - mixRe * e.re[i] + mixIm * e.im[i]) / (first * x[i]);
    z.im[2 * i] = (b.im[i] - mixRe * e.im[i] - mixIm * e.re[i]) / (first * x[i]);
    z.re[2 * i + 1] = e.re[i] / (second * x[i]);
    z.im[2 * i + 1] = e.im[i] / (second * x[i]);
  }
  return z;
}

/** The barrier's gradient, and its Hessian as diag(diagonal) + F diag(signs) F^T. */
interface NewtonSystem {
  gradient: Float64Array;
  diagonal: Float64Array;
  features: Float64Array;
  signs: number[];
}

function newtonSystem(rows: Rows, point: DualPoint, weight: number): NewtonSystem {
  const { x, slack } = point;
  const { re, im } = inverseFactor(rows, point);
  const sign = -Math.sign(point.pivot);
  const [gradient, diagonal] = [new Float64Array(x.length), new Float64Array(x.length)];
  const features = new Float64Array(FEATURES * x.length);
  for (let i = 0, z = 0, at = 0; i < x.length; i++, z += 2, at += FEATURES) {
    features[at] = re[z] * re[z] + im[z] * im[z];
    features[at + 1] = re[z + 1] * re[z + 1] + im[z + 1] * im[z + 1];
    features[at + 2] = Math.SQRT2 * (re[z] * re[z + 1] + im[z] * im[z + 1]);
    features[at + 3] = Math.SQRT2 * (im[z] * re[z + 1] - re[z] * im[z + 1]);
    features[at + 4] = (i === x.length - 1 ? -1 : 1) / slack;
    const lowRank = features[at] + sign * features[at + 1];
    gradient[i] = features[at + 4] - 1 / x[i] - lowRank;
    diagonal[i] = (1 / x[i] + 2 * lowRank) / x[i];
  }
  gradient[x.length - 1] += 1 / weight;
  return { gradient, diagonal, features, signs: [1, 1, sign, sign, 1] };
}

/**
 * Solves Hessian * step = -gradient by the Woodbury identity. Only y is eliminated: the diagonal entry of t is so small
 * that dividing by it would swamp the rest. The unknowns left are diag(signs) F^T step, and the step in t.
 */
function newtonStep({ gradient, diagonal, features, signs }: NewtonSystem): Float64Array | undefined {
  const last = gradient.length - 1;
  const size = FEATURES + 1;
  const entries = new Float64Array(size * size);
  const right = new Float64Array(size);
  for (let i = 0, at = 0; i < last; i++, at += FEATURES) {
    for (let j = 0; j < FEATURES; j++) {
      const weighted = features[at + j] / diagonal[i];
      right[j] -= weighted * gradient[i];
      for (let k = 0; k < FEATURES; k++) entries[j * size + k] += weighted * features[at + k];
    }
  }
  const unit = 1 / Math.hypot(...features.subarray(last * FEATURES));
  for (let j = 0; j < FEATURES; j++) {
    entries[j * size + j] += signs[j];
    entries[j * size + FEATURES] = entries[FEATURES * size + j] = -unit * features[last * FEATURES + j];
  }
  entries[size * size - 1] = -unit * unit * diagonal[last];
  right[FEATURES] = unit * gradient[last];
  const decomposition = new LuDecomposition(Matrix.from1DArray(size, size, entries));
  if (decomposition.isSingular()) return undefined;
  const unknowns = decomposition.solve(Matrix.columnVector(right)).getColumn(0);
  const step = new Float64Array(gradient.length);
  for (let i = 0; i < last; i++) {
    let sum = gradient[i];
    for (let j = 0; j < FEATURES; j++) sum += features[i * FEATURES + j] * unknowns[j];
    step[i] = -sum / diagonal[i];
  }
  step[last] = unit * unknowns[FEATURES];
  return step;
}

/** Of t / weight - log det S - log s. Taken from ratios, since the two values agree in most of their digits. */
function barrierChange(from: DualPoint, to: DualPoint, weight: number): number {
  const last = from.x.length - 1;
  let change = (to.x[last] - from.x[last]) / weight;
  for (let i = 0; i <= last; i++) change -= Math.log(Math.abs(to.x[i] / from.x[i]));
  const determinants = (to.pivot / from.pivot) * (to.schur / from.schur);
  return change - Math.log(Math.abs(determinants) * (to.slack / from.slack));
}

/** One damped Newton step, with its squared decrement. Undefined when rounding leaves no way down. */
function descend(rows: Rows, point: DualPoint, weight: number): { point: DualPoint; decrement: number } | undefined {
  const system = newtonSystem(rows, point, weight);
  const step = newtonStep(system);
  if (!step) return undefined;
  const decrement = -step.reduce((sum, change, i) => sum + change * system.gradient[i], 0);
  for (let length = 1; decrement > 0 && length > 1e-6; length /= 2) {
    const x = new Float64Array(step.length);
    for (let i = 0; i < x.length; i++) x[i] = point.x[i] + length * step[i];
    const next = feasiblePoint(rows, x);
    if (!next) continue;
    // Close to the centre a full step is known to converge, and the change is too small to measure.
    if (decrement < 0.05 || barrierChange(point, next, weight) < -0.2 * length * decrement) {
      return { point: next, decrement };
    }
  }
  return undefined;
}

function startingPoint(rows: Rows): DualPoint {
  const magnitudes = rows.b.re.map((re, i) => Math.hypot(re, rows.b.im[i]));
  const total = magnitudes.reduce((sum, magnitude) => sum + magnitude, 0);
  const x = magnitudes.map((magnitude) => 2 * total * magnitude + (1 + total * total) / magnitudes.length);
  x[x.length - 1] = 4 * (1 + total * total);
  // diag(y) alone exceeds B here, so the point is feasible whatever E is.
  return feasiblePoint(rows, x) as DualPoint;
}

/** A point on the central path. The weight times S^-1 is primal feasible, and `factor` spans its dominant part. */
export interface CentralPoint {
  bound: number;
  factor: ComplexMatrix;
}

/** Follows the central path until its gap is `tolerance` of the bound, or as far as rounding allows. */
export function followCentralPath(
  numerator: ComplexVector,
  denominator: ComplexVector,
  tolerance: number,
): CentralPoint {
  const size = numerator.re.length;
  const extended = ({ re, im }: ComplexVector, entry: number): ComplexVector => ({
    re: Float64Array.from([...re, entry]),
    im: Float64Array.from([...im, 0]),
  });
  const rows = { b: extended(numerator, 0), e: extended(denominator, 1) };
  // Long steps on a large problem land against the curved boundary, and Newton's method then crawls along it.
  const shrink = Math.max(0.15, 1 - 10 / Math.sqrt(size));
  let point = startingPoint(rows);
  let centred = point;
  let weight = point.x[size] / (size + 1);
  for (let steps = 0; steps < MAX_NEWTON_STEPS; steps++) {
    const next = descend(rows, point, weight);
    if (!next) break;
    point = next.point;
    if (next.decrement > 1e-2) continue;
    centred = point;
    if (weight * (size + 1) > tolerance * point.x[size]) weight *= shrink;
    else if (next.decrement < 1e-6) break;
  }
  const { re, im } = inverseFactor(rows, centred);
  const kept = (at: number): number => (at % 2 === 0 || centred.pivot < 0 ? 1 : 0);
  return {
    bound: Math.min(point.x[size], centred.x[size]),
    factor: {
      rows: size,
      columns: 2,
      re: re.slice(0, 2 * size).map((x, at) => x * kept(at)),
      im: im.slice(0, 2 * size).map((x, at) => -x * kept(at)),
    },
  };
}
