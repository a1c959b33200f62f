import type { ComplexVector } from '../../math/complex.js';
import { realDot } from '../../math/real-vector.js';
import { levelsOf, type Codebook } from '../../model/codebook.js';

/** Complex numbers side by side: re, im, re, im and so on. */
export type Packed = Float64Array;

/** Sums that one surface's reflections add to. */
export interface Sums {
  codebook: Codebook;
  /** The sums with no reflection from this surface. */
  base: Packed;
  /** For each element, what it adds to the sums, times its reflection. */
  terms: Packed[];
}

/** One surface's choice of pattern, judged by any function of the sums. */
export interface PatternSearch extends Sums {
  /** To be maximised. */
  score: (sums: Packed) => number;
}

export interface Found {
  states: Uint8Array;
  score: number;
}

const MAX_SWEEPS = 30;
/** A move must gain more than rounding could. */
const LEAST_GAIN = 1e-11;

export function pack(...vectors: ComplexVector[]): Packed {
  return Float64Array.from(vectors.flatMap(({ re, im }) => Array.from(re).flatMap((x, i) => [x, im[i]])));
}

export function unpack(packed: Packed): ComplexVector {
  return { re: packed.filter((_, i) => i % 2 === 0), im: packed.filter((_, i) => i % 2 === 1) };
}

export function toUnitNorm(beam: Packed): Packed {
  const norm = Math.sqrt(realDot(beam, beam));
  return beam.map((x) => x / norm);
}

export function patternCount({ elements, codebook }: { elements: number; codebook: Codebook }): number {
  return levelsOf(codebook) ** elements;
}

/** out = sums + (re + j im) * term. */
function addTerm(sums: Packed, term: Packed, re: number, im: number, out: Packed): Packed {
  for (let i = 0; i < sums.length; i += 2) {
    out[i] = sums[i] + re * term[i] - im * term[i + 1];
    out[i + 1] = sums[i + 1] + re * term[i + 1] + im * term[i];
  }
  return out;
}

export function sumsOf({ codebook, base, terms }: Sums, states: ArrayLike<number>): Packed {
  const sums = base.slice();
  terms.forEach((term, n) => addTerm(sums, term, codebook.re[states[n]], codebook.im[states[n]], sums));
  return sums;
}

/** Calls `visit` with every pattern and its sums. Both arrays are used again for the next pattern. */
export function forEachPattern(
  { codebook, base, terms }: Sums,
  visit: (states: Uint8Array, sums: Packed) => void,
): void {
  const partial = [base, ...terms.map(() => new Float64Array(base.length))];
  const states = new Uint8Array(terms.length);
  const descend = (n: number): void => {
    if (n === terms.length) return visit(states, partial[n]);
    for (let state = 0; state < codebook.re.length; state++) {
      states[n] = state;
      addTerm(partial[n], terms[n], codebook.re[state], codebook.im[state], partial[n + 1]);
      descend(n + 1);
    }
  };
  descend(0);
}

/** The best `count` of all patterns, best first. */
export function enumerate(search: PatternSearch, count = 1): Found[] {
  const best: Found[] = [];
  forEachPattern(search, (states, sums) => {
    const value = search.score(sums);
    if (best.length === count && value <= best[count - 1].score) return;
    best.splice(best.findLastIndex((found) => found.score >= value) + 1, 0, { states: states.slice(), score: value });
    best.length = Math.min(best.length, count);
  });
  return best;
}

/** Moves one element at a time while that raises the score. */
export function ascend(search: PatternSearch, start: ArrayLike<number>): Found {
  const { terms, score } = search;
  const { re, im } = search.codebook;
  const states = Uint8Array.from(start);
  const sums = sumsOf(search, states);
  const trial = new Float64Array(sums.length);
  let best = score(sums);
  for (let step = 0, idle = 0; idle < terms.length && step < MAX_SWEEPS * terms.length; step++, idle++) {
    const n = step % terms.length;
    for (let state = 0; state < re.length; state++) {
      if (state === states[n]) continue;
      const value = score(addTerm(sums, terms[n], re[state] - re[states[n]], im[state] - im[states[n]], trial));
      if (value <= best + LEAST_GAIN) continue;
      sums.set(trial);
      states[n] = state;
      best = value;
      idle = 0;
    }
  }
  return { states, score: best };
}

/** Best first, without repeats. */
export function distinct<T extends { score: number }>(found: readonly T[], within = 1e-9): T[] {
  const sorted = found.toSorted((a, b) => b.score - a.score);
  return sorted.filter(({ score }, index) => index === 0 || sorted[index - 1].score - score > within);
}
