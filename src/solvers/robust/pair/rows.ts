import type { ComplexVector } from '../../../math/complex.js';
import type { Pair } from '../../problem.js';
import type { Codebook } from '../../../model/codebook.js';
import type { PowerRatio } from '../../certificate/pair/ratio.js';

/**
 * Gains from each antenna to both receivers, packed for the inner loops: for each row and then each antenna,
 * [bob.re, bob.im, eve.re, eve.im].
 */
export type Rows = Float64Array;

/** A beamformer as BFGS sees it: [re, im] for each antenna. */
export type Beam = Float64Array;

export interface PackedSurface {
  elements: number;
  codebook: Codebook;
  /** Of the disc that best stands for the codebook. */
  radius: number;
  /** One row for each element. */
  rows: Rows;
}

export function packRows({ bob, eve }: Pair<ComplexVector>): Rows {
  const rows = new Float64Array(4 * bob.re.length);
  for (let i = 0; i < bob.re.length; i++) {
    rows[4 * i] = bob.re[i];
    rows[4 * i + 1] = bob.im[i];
    rows[4 * i + 2] = eve.re[i];
    rows[4 * i + 3] = eve.im[i];
  }
  return rows;
}

export function toBeam({ re, im }: ComplexVector): Beam {
  return Float64Array.from({ length: 2 * re.length }, (_, i) => (i % 2 ? im : re)[i >> 1]);
}

export function fromBeam(beam: Beam): ComplexVector {
  return { re: beam.filter((_, i) => i % 2 === 0), im: beam.filter((_, i) => i % 2 === 1) };
}

/** target += (re + j im) * rows[row], where the target is one row. */
export function addRow(target: Rows, rows: Rows, row: number, re: number, im: number): void {
  for (let i = 0, at = row * target.length; i < target.length; i += 2, at += 2) {
    target[i] += rows[at] * re - rows[at + 1] * im;
    target[i + 1] += rows[at] * im + rows[at + 1] * re;
  }
}

export function addPattern(target: Rows, { elements, codebook, rows }: PackedSurface, states: Uint8Array): Rows {
  for (let n = 0; n < elements; n++) addRow(target, rows, n, codebook.re[states[n]], codebook.im[states[n]]);
  return target;
}

/** Each of the first `count` rows times the beam: [bob.re, bob.im, eve.re, eve.im] for each. */
export function project(rows: Rows, count: number, beam: Beam, out: Float64Array): Float64Array {
  for (let row = 0, at = 0; row < count; row++) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let i = 0; i < beam.length; i += 2, at += 4) {
      const re = beam[i];
      const im = beam[i + 1];
      a += rows[at] * re - rows[at + 1] * im;
      b += rows[at] * im + rows[at + 1] * re;
      c += rows[at + 2] * re - rows[at + 3] * im;
      d += rows[at + 2] * im + rows[at + 3] * re;
    }
    out[4 * row] = a;
    out[4 * row + 1] = b;
    out[4 * row + 2] = c;
    out[4 * row + 3] = d;
  }
  return out;
}

/** The chain rule through `project`: from the gradient in one row's amplitudes, adds to the gradient in the beam. */
export function pullBack(rows: Rows, row: number, a: number, b: number, c: number, d: number, gradient: Beam): void {
  for (let i = 0, at = 2 * row * gradient.length; i < gradient.length; i += 2, at += 4) {
    gradient[i] += a * rows[at] + b * rows[at + 1] + c * rows[at + 2] + d * rows[at + 3];
    gradient[i + 1] += b * rows[at] - a * rows[at + 1] + d * rows[at + 2] - c * rows[at + 3];
  }
}

/** The same amplitudes with Eve's first, as her own ratio has them. */
export function swapReceivers(points: PowerRatio['terms']): PowerRatio['terms'] {
  for (let at = 0; at < points.length; at += 4) {
    const re = points[at];
    const im = points[at + 1];
    points[at] = points[at + 2];
    points[at + 1] = points[at + 3];
    points[at + 2] = re;
    points[at + 3] = im;
  }
  return points;
}
