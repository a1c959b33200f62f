import { multiply, toVector, zeroVector, type ComplexMatrix, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { nearestState } from '../../model/codebook.js';
import type { PhaseSet } from './phases.js';

/** In place: divides a draw by its last entry, and replaces each entry before it by the nearest allowed reflection. */
function quantiseDraw({ re, im }: ComplexVector, { codebook, radius, continuous }: PhaseSet): void {
  const last = re.length - 1;
  const lastRe = re[last];
  const lastIm = im[last];
  for (let n = 0; n < last; n++) {
    const x = re[n] * lastRe + im[n] * lastIm;
    const y = im[n] * lastRe - re[n] * lastIm;
    const scale = radius / Math.sqrt(x * x + y * y);
    const state = continuous ? -1 : nearestState(codebook, scale * x, scale * y);
    re[n] = continuous ? scale * x : codebook.re[state];
    im[n] = continuous ? scale * y : codebook.im[state];
  }
  re[last] = 1;
  im[last] = 0;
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
  const lifted = zeroVector(factor.rows);
  let best = { lifted, score: -Infinity };
  // At rank one, dividing by the last entry makes every draw the same.
  for (let left = factor.columns === 1 ? 1 : draws; left > 0; left--) {
    quantiseDraw(multiply(factor, random.complexGaussian(factor.columns), lifted), phases);
    const value = score(lifted);
    if (value > best.score) best = { lifted: toVector(lifted), score: value };
  }
  return { re: best.lifted.re.slice(0, -1), im: best.lifted.im.slice(0, -1) };
}
