import { IrsdError } from '../core/errors.js';
import { zeroVector, type ComplexVector } from '../math/complex.js';
import { dbToRatio } from '../math/units.js';
import { MAX_LEVELS } from './limits.js';

/** The complex reflection of each state. */
export type Codebook = ComplexVector;

export interface Reflection {
  magnitudeDb: number;
  phaseDeg: number;
}

export const levelsOf = (codebook: Codebook): number => codebook.re.length;

/** State k reflects exp(j 2 pi k / L). */
export function idealCodebook(levels: number): Codebook {
  if (!Number.isInteger(levels) || levels < 2 || levels > MAX_LEVELS) {
    throw new IrsdError('bad-input', `levels: found ${levels}, expected a whole number from 2 to ${MAX_LEVELS}`);
  }
  return measuredCodebook(Array.from({ length: levels }, (_, k) => ({ magnitudeDb: 0, phaseDeg: (360 * k) / levels })));
}

export function measuredCodebook(reflections: readonly Reflection[]): Codebook {
  const codebook = zeroVector(reflections.length);
  reflections.forEach(({ magnitudeDb, phaseDeg }, state) => {
    const amplitude = Math.sqrt(dbToRatio(magnitudeDb));
    codebook.re[state] = amplitude * Math.cos((phaseDeg * Math.PI) / 180);
    codebook.im[state] = amplitude * Math.sin((phaseDeg * Math.PI) / 180);
  });
  return codebook;
}

/** The state whose reflection is closest to re + j im. */
function nearestState(codebook: Codebook, re: number, im: number): number {
  let nearest = 0;
  let least = Infinity;
  for (let state = 0; state < codebook.re.length; state++) {
    const distance = (codebook.re[state] - re) ** 2 + (codebook.im[state] - im) ** 2;
    if (distance < least) {
      least = distance;
      nearest = state;
    }
  }
  return nearest;
}

export function quantise(codebook: Codebook, reflections: ComplexVector): number[] {
  return Array.from(reflections.re, (re, n) => nearestState(codebook, re, reflections.im[n]));
}

export function reflectionsOf(codebook: Codebook, states: ArrayLike<number>): ComplexVector {
  return {
    re: Float64Array.from(states, (state) => codebook.re[state]),
    im: Float64Array.from(states, (state) => codebook.im[state]),
  };
}
