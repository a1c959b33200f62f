// A lower bound on a mix's mean rate under every pattern of Eve's, for surfaces too large to enumerate.
//
// In nats, log(1 + |e|^2) lies below its tangent in |e|^2 at any t, and log(1 + |b|^2) lies above a chord in the part
// of b along one phase. What Eve can take from the mix is then at most a convex quadratic in her reflections, and the
// dual of its semidefinite relaxation bounds that. She must serve every action with one pattern, and the bound knows it.
// Several eavesdroppers count as colluding, which can only lower the bound.
import { scaled, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import { product, stackRows } from '../../math/hermitian.js';
import type { Codebook } from '../../model/codebook.js';
import { sumsOf, type Sums } from '../game/pattern-search.js';
import { relaxGain } from '../sdp/gain.js';

const TANGENT_UPDATES = 5;
const RELAXATION_TOLERANCE = 1e-4;
/** In nats. Far more than rounding can move the bound. */
const ROUNDING = 1e-9;

/** Every reflection is centre + reach * x, with x = 1 or -1 for two states, and |x| <= 1 for more. */
function enclosure({ re, im }: Codebook): { centre: [number, number]; reach: [number, number] } {
  const [x, y] = [re, im].map((part) => part.reduce((sum, value) => sum + value, 0) / part.length);
  const radius = Math.max(...re.map((value, state) => Math.hypot(value - x, im[state] - y)));
  return { centre: [x, y], reach: re.length === 2 ? [re[0] - x, im[0] - y] : [radius, 0] };
}

/** The row whose product with [x, 1] is the sum held at `at`. */
function rowInX({ codebook, base, terms }: Sums, at: number): ComplexVector {
  const { centre, reach } = enclosure(codebook);
  const row = zeroVector(terms.length + 1);
  const last = terms.length;
  [row.re[last], row.im[last]] = [base[at], base[at + 1]];
  terms.forEach((term, n) => {
    row.re[n] = term[at] * reach[0] - term[at + 1] * reach[1];
    row.im[n] = term[at] * reach[1] + term[at + 1] * reach[0];
    row.re[last] += term[at] * centre[0] - term[at + 1] * centre[1];
    row.im[last] += term[at] * centre[1] + term[at + 1] * centre[0];
  });
  return row;
}

/** Bob's rate is at least constant + Re(slope . x). The last entry of `slope` is zero. */
function chordBelowBob(row: ComplexVector, twoStates: boolean): { constant: number; slope: ComplexVector } {
  const last = row.re.length - 1;
  const middle = Math.hypot(row.re[last], row.im[last]);
  const [cos, sin] = middle > 0 ? [row.re[last] / middle, row.im[last] / middle] : [1, 0];
  const along = {
    re: row.re.map((re, n) => (n < last ? cos * re + sin * row.im[n] : 0)),
    im: row.im.map((im, n) => (n < last && !twoStates ? cos * im - sin * row.re[n] : 0)),
  };
  const swing = along.re.reduce((sum, re, n) => sum + Math.hypot(re, along.im[n]), 0);
  const [low, high] = [middle - swing, middle + swing].map((amplitude) => Math.log1p(Math.max(0, amplitude) ** 2));
  // The curve is concave only from an amplitude of 1.
  if (middle - swing < 1 || swing === 0) return { constant: low, slope: zeroVector(last + 1) };
  return { constant: (low + high) / 2, slope: scaled(along, (high - low) / (2 * swing)) };
}

/** Rows whose powers sum to that of `row`. Real rows make the relaxation the tighter one for x = 1 or -1. */
function powerRows(row: ComplexVector, twoStates: boolean): ComplexVector[] {
  return twoStates ? [row.re, row.im].map((re) => ({ re, im: new Float64Array(re.length) })) : [row];
}

/** The mean of Bob's chords, as constant - |row . [x, 1]|^2, since Re(z) >= (k^2 - |k - z|^2) / 2k for any k > 0. */
function bobSide(sums: Sums, probabilities: readonly number[]): { constant: number; row: ComplexVector } {
  const [last, width] = [sums.terms.length, sums.base.length / probabilities.length];
  const row = zeroVector(last + 1);
  let constant = 0;
  probabilities.forEach((probability, action) => {
    const chord = chordBelowBob(rowInX(sums, width * action), sums.codebook.re.length === 2);
    constant += probability * chord.constant;
    chord.slope.re.forEach((re, n) => {
      row.re[n] -= probability * re;
      row.im[n] -= probability * chord.slope.im[n];
    });
  });
  const swing = row.re.reduce((sum, re, n) => sum + Math.hypot(re, row.im[n]), 0);
  // That step loses |z|^2 / 2k, which this k keeps under 0.005.
  const k = Math.max(1e-3, 100 * swing ** 2);
  row.re[last] = k;
  return { constant: constant + k / 2, row: scaled(row, 1 / Math.sqrt(2 * k)) };
}

/** In bit/s/Hz. `sums` are those of `replySearch`; a harmful `reply` places the first tangents. */
export function boundMix(sums: Sums, probabilities: readonly number[], reply: Uint8Array): number {
  const bob = bobSide(sums, probabilities);
  const [heard, width] = [sumsOf(sums, reply), sums.base.length / probabilities.length];
  const places = probabilities.map((_, action) =>
    Array.from({ length: width / 2 - 1 }, (_, k) => width * action + 2 * k + 2),
  );
  const eve = places.map((own) => own.flatMap((at) => powerRows(rowInX(sums, at), sums.codebook.re.length === 2)));
  let tangents = places.map((own) => own.reduce((sum, at) => sum + (heard[at] ** 2 + heard[at + 1] ** 2), 1));
  let best = -Infinity;
  for (let update = 0; update < TANGENT_UPDATES; update++) {
    const weighted = eve.flatMap((rows, i) =>
      rows.map((row) => scaled(row, Math.sqrt(probabilities[i] / tangents[i]))),
    );
    const { bound, factor } = relaxGain(stackRows([...weighted, bob.row]), RELAXATION_TOLERANCE);
    const offset = tangents.reduce((sum, t, i) => sum + probabilities[i] * (Math.log(t) + 1 / t - 1), 0);
    best = Math.max(best, bob.constant - offset - bound * (1 + ROUNDING) - ROUNDING);
    if (width === 2) break;
    // Halfway to the powers at the relaxation's optimum, where the tangents would be tight.
    tangents = tangents.map((t, i) => Math.sqrt(t * (1 + squaredNorm(product(stackRows(eve[i]), factor)))));
  }
  return best / Math.LN2;
}
