import type { Random } from '../../../math/random.js';
import { addRow, type Beam, type PackedSurface, type Rows } from './rows.js';

/** The settings of one sweep over the elements. */
export interface Sweep {
  /** In nats. */
  temperature: number;
  /** Eve's amplitude is ignored below this, in units of what a random pattern scatters to her. */
  blur: number;
}

/** A move that loses this many temperatures is not worth a random draw. */
const HOPELESS = 5;

/** Writes |hB|^2, |hE|^2, and the two parts of hB hE^H, for one row. */
function productsOf(rows: Rows, row: number, width: number, out: Float64Array): Float64Array {
  let bob = 0;
  let eve = 0;
  let re = 0;
  let im = 0;
  for (let at = row * width, end = at + width; at < end; at += 4) {
    bob += rows[at] * rows[at] + rows[at + 1] * rows[at + 1];
    eve += rows[at + 2] * rows[at + 2] + rows[at + 3] * rows[at + 3];
    re += rows[at] * rows[at + 2] + rows[at + 1] * rows[at + 3];
    im += rows[at + 1] * rows[at + 2] - rows[at] * rows[at + 3];
  }
  out[4 * row] = bob;
  out[4 * row + 1] = eve;
  out[4 * row + 2] = re;
  out[4 * row + 3] = im;
  return out;
}

/** The beam with the greatest |hB w|^2 / (||w||^2 + |hE w|^2), of any norm. */
export function followingBeam(gains: Rows): Beam {
  const [, eve, re, im] = productsOf(gains, 0, gains.length, new Float64Array(4));
  const beam = new Float64Array(gains.length / 2);
  for (let i = 0, at = 0; at < gains.length; i += 2, at += 4) {
    beam[i] = gains[at] - (re * gains[at + 2] - im * gains[at + 3]) / (1 + eve);
    beam[i + 1] = (re * gains[at + 3] + im * gains[at + 2]) / (1 + eve) - gains[at + 1];
  }
  return beam;
}

/**
 * Simulated annealing of a pattern, with the beam following every move. That needs no beam at all: the best ratio
 * of `followingBeam` is |hB|^2 - |hB hE^H|^2 / (1 + |hE|^2). `gains` include `states`, and both change in place.
 */
export function anneal(
  surface: PackedSurface,
  gains: Rows,
  states: Uint8Array,
  sweeps: readonly Sweep[],
  random: Random,
): void {
  const own = new Float64Array(4 * surface.elements);
  let scatter = 0;
  for (let n = 0; n < surface.elements; n++) scatter += productsOf(surface.rows, n, gains.length, own)[4 * n + 1];
  for (const { temperature, blur } of sweeps) {
    sweepOnce(surface, own, gains, states, temperature, 1 + scatter * (blur * surface.radius) ** 2, random);
  }
}

function sweepOnce(
  { elements, codebook: { re, im }, rows }: PackedSurface,
  own: Float64Array,
  gains: Rows,
  states: Uint8Array,
  temperature: number,
  floor: number,
  random: Random,
): void {
  const width = gains.length;
  const whole = productsOf(gains, 0, width, new Float64Array(4));
  let value = whole[0] - (whole[2] * whole[2] + whole[3] * whole[3]) / (floor + whole[1]);
  for (let n = 0, at = 0; n < elements; n++) {
    // The element's rows to Bob and Eve (first letter) times the conjugate of the whole gains (second letter).
    let bbRe = 0, bbIm = 0, beRe = 0, beIm = 0, ebRe = 0, ebIm = 0, eeRe = 0, eeIm = 0; // prettier-ignore
    for (let i = 0; i < width; i += 4, at += 4) {
      const a = rows[at], b = rows[at + 1], c = rows[at + 2], d = rows[at + 3]; // prettier-ignore
      const p = gains[i], q = gains[i + 1], r = gains[i + 2], s = gains[i + 3]; // prettier-ignore
      bbRe += a * p + b * q;
      bbIm += b * p - a * q;
      beRe += a * r + b * s;
      beIm += b * r - a * s;
      ebRe += c * p + d * q;
      ebIm += d * p - c * q;
      eeRe += c * r + d * s;
      eeIm += d * r - c * s;
    }
    const held = states[n];
    let best = held;
    let bestValue = 0;
    for (let state = 0; state < re.length; state++) {
      if (state === held) continue;
      const x = re[state] - re[held];
      const y = im[state] - im[held];
      const step = x * x + y * y;
      const bob = whole[0] + 2 * (x * bbRe - y * bbIm) + step * own[4 * n];
      const eve = whole[1] + 2 * (x * eeRe - y * eeIm) + step * own[4 * n + 1];
      const sharedRe = whole[2] + x * (beRe + ebRe) - y * (beIm + ebIm) + step * own[4 * n + 2];
      const sharedIm = whole[3] + x * (beIm - ebIm) + y * (beRe - ebRe) + step * own[4 * n + 3];
      const moved = bob - (sharedRe * sharedRe + sharedIm * sharedIm) / (floor + eve);
      if (moved > bestValue) {
        best = state;
        bestValue = moved;
      }
    }
    const loss = (value - bestValue) / value;
    if (loss >= HOPELESS * temperature || (loss > 0 && random.uniform() > Math.exp(-loss / temperature))) continue;
    addRow(gains, rows, n, re[best] - re[held], im[best] - im[held]);
    productsOf(gains, 0, width, whole);
    states[n] = best;
    value = bestValue;
  }
}
