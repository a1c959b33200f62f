import { dot, rowOf, toVector, zeroVector } from '../../math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../../math/complex.js';
import { adjoint } from '../../math/hermitian.js';
import type { Random } from '../../math/random.js';
import type { Codebook } from '../../model/codebook.js';
import type { PhaseSet } from './phases.js';

/** In place: turns the weights of a draw so that its last entry is real, which is to divide by that entry's phase. */
function alignWithLast(weights: ComplexVector, lastRow: ComplexVector): void {
  const last = dot(lastRow, weights);
  for (let k = 0; k < weights.re.length; k++) {
    const re = weights.re[k];
    weights.re[k] = re * last.re + weights.im[k] * last.im;
    weights.im[k] = weights.im[k] * last.re - re * last.im;
  }
}

/** In place: moves the first `count` entries onto the circle, keeping their phases. */
function toCircle({ re, im }: ComplexVector, count: number, radius: number): void {
  for (let n = 0; n < count; n++) {
    const scale = radius / Math.sqrt(re[n] * re[n] + im[n] * im[n]);
    re[n] *= scale;
    im[n] *= scale;
  }
}

/** In place: `nearestState` for the first `count` entries, without the branch that is mispredicted half the time. */
function toNearest({ re, im }: ComplexVector, count: number, codebook: Codebook, halfPowers: Float64Array): void {
  const { re: levelRe, im: levelIm } = codebook;
  const levels = levelRe.length;
  for (let n = 0; n < count; n++) {
    const x = re[n];
    const y = im[n];
    let best = 0;
    for (let state = 1; state < levels; state++) {
      const along = x * (levelRe[state] - levelRe[best]) + y * (levelIm[state] - levelIm[best]);
      best += (state - best) * +(along > halfPowers[state] - halfPowers[best]);
    }
    re[n] = levelRe[best];
    im[n] = levelIm[best];
  }
}

/** Replaces each entry but the last by the allowed reflection nearest to its phase, and the last by 1. */
function quantiser({ codebook, radius, continuous }: PhaseSet): (draw: ComplexVector) => void {
  const halfPowers = codebook.re.map((re, state) => (re ** 2 + codebook.im[state] ** 2) / 2);
  // Among reflections of one magnitude, the nearest does not depend on the draw's.
  const level = halfPowers.every((power) => Math.abs(power - halfPowers[0]) < 1e-12);
  if (level) halfPowers.fill(0);
  return (draw) => {
    const last = draw.re.length - 1;
    if (continuous || !level) toCircle(draw, last, radius);
    if (!continuous) toNearest(draw, last, codebook, halfPowers);
    draw.re[last] = 1;
    draw.im[last] = 0;
  };
}

/** out = V weights, given V^H. A row at a time, since V is tall and narrow. */
function combine(factorAdjoint: ComplexMatrix, weights: ComplexVector, { re, im }: ComplexVector): void {
  const { rows, columns, re: factorRe, im: factorIm } = factorAdjoint;
  re.fill(0);
  im.fill(0);
  for (let k = 0, at = 0; k < rows; k++) {
    const x = weights.re[k];
    const y = weights.im[k];
    for (let n = 0; n < columns; n++, at++) {
      re[n] += x * factorRe[at] + y * factorIm[at];
      im[n] += y * factorRe[at] - x * factorIm[at];
    }
  }
}

export interface Randomisation {
  /** V, for draws of covariance V V^H. */
  factor: ComplexMatrix;
  phases: PhaseSet;
  draws: number;
  random: Random;
  /** Of [reflections, 1]. The draw with the highest wins. */
  score: (lifted: ComplexVector) => number;
}

/** The paper's quantised Gaussian randomisation. Returns the reflections of the best draw. */
export function bestDraw({ factor, phases, draws, random, score }: Randomisation): ComplexVector {
  const [lifted, weights] = [zeroVector(factor.rows), zeroVector(factor.columns)];
  const lastRow = rowOf(factor, factor.rows - 1);
  const [factorAdjoint, quantise] = [adjoint(factor), quantiser(phases)];
  let best = { lifted, score: -Infinity };
  // At rank one, dividing by the last entry makes every draw the same.
  for (let left = factor.columns === 1 ? 1 : draws; left > 0; left--) {
    for (let k = 0; k < factor.columns; k++) {
      weights.re[k] = random.gaussian();
      weights.im[k] = random.gaussian();
    }
    alignWithLast(weights, lastRow);
    combine(factorAdjoint, weights, lifted);
    quantise(lifted);
    const value = score(lifted);
    if (value > best.score) best = { lifted: toVector(lifted), score: value };
  }
  return { re: best.lifted.re.slice(0, -1), im: best.lifted.im.slice(0, -1) };
}
