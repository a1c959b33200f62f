// Gains packed for the inner loops: Bob's row, and then each eavesdropper's.
import { rowOf } from '../../math/complex.js';
import type { Owner } from '../../model/channel.js';
import { receiversOf, type ByReceiver } from '../../model/receivers.js';
import { bestRatio } from '../beamformer.js';
import type { Problem } from '../problem.js';
import { pack, type Packed, type Sums } from './pattern-search.js';

/** A pattern, with its share of the gains. The direct path goes with Bob's surface. */
export interface Strategy {
  states: Uint8Array;
  gains: Packed;
}

export const inOrder = <T>(values: ByReceiver<T>): T[] => receiversOf(values).map((name) => values[name]);

/** How one surface's pattern makes its share of the gains. */
export function surfaceSums({ direct, surfaces }: Problem, owner: Owner): Sums {
  const { elements, codebook, cascade } = surfaces[owner];
  const base = pack(...inOrder(direct));
  return {
    codebook,
    base: owner === 'bob' ? base : base.fill(0),
    terms: Array.from({ length: elements }, (_, n) => pack(...inOrder(cascade).map((matrix) => rowOf(matrix, n)))),
  };
}

/** The secrecy rate against one eavesdropper, when Alice knows both shares and beamforms for them. */
export function informedRate(first: Packed, second: Packed): number {
  const half = first.length >> 1;
  let [bobPower, evePower, overlapRe, overlapIm] = [0, 0, 0, 0];
  for (let i = 0; i < half; i += 2) {
    const bobRe = first[i] + second[i];
    const bobIm = first[i + 1] + second[i + 1];
    const eveRe = first[half + i] + second[half + i];
    const eveIm = first[half + i + 1] + second[half + i + 1];
    bobPower += bobRe * bobRe + bobIm * bobIm;
    evePower += eveRe * eveRe + eveIm * eveIm;
    overlapRe += bobRe * eveRe + bobIm * eveIm;
    overlapIm += bobIm * eveRe - bobRe * eveIm;
  }
  // One antenna's rows are parallel, which rounding would hide.
  const overlap = half === 2 ? Infinity : overlapRe * overlapRe + overlapIm * overlapIm;
  return Math.log2(bestRatio(bobPower, evePower, overlap));
}
