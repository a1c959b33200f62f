import { rangeDot } from '../../math/real-vector.js';

/** A vector that a surface's pattern sets: `base`, plus one step for the state of each element. */
export interface PatternSums {
  elements: number;
  levels: number;
  base: Float64Array;
  /** Elements x levels x the length of `base`. An element's steps have a mean of zero. */
  steps: Float64Array;
}

export function sumUnder(
  sums: PatternSums,
  states: ArrayLike<number>,
  out: Float64Array = sums.base.slice(),
): Float64Array {
  const { elements, levels, base, steps } = sums;
  const size = base.length;
  out.set(base);
  for (let n = 0; n < elements; n++) {
    for (let i = 0, at = (n * levels + states[n]) * size; i < size; i++) out[i] += steps[at++];
  }
  return out;
}

/**
 * Writes the pattern with the least weights . sum, which is exact element by element, and returns that least.
 * An element stays in its state in `held`, unless that is negative.
 */
export function leastAlong(sums: PatternSums, weights: Float64Array, states: Uint8Array, held?: Int16Array): number {
  const { elements, levels, base, steps } = sums;
  const size = base.length;
  let total = 0;
  for (let i = 0; i < size; i++) total += weights[i] * base[i];
  for (let n = 0; n < elements; n++) {
    const only = held ? held[n] : -1;
    let least = Infinity;
    for (let state = only < 0 ? 0 : only, last = only < 0 ? levels - 1 : only; state <= last; state++) {
      let score = 0;
      for (let i = 0, at = (n * levels + state) * size; i < size; i++) score += weights[i] * steps[at++];
      if (score >= least) continue;
      least = score;
      states[n] = state;
    }
    total += least;
  }
  return total;
}

/** The sums after a linear map, which writes `size` numbers. */
export function mapSums(
  sums: PatternSums,
  size: number,
  map: (from: Float64Array, to: Float64Array) => void,
): PatternSums {
  const { elements, levels } = sums;
  const before = sums.base.length;
  const [base, steps] = [new Float64Array(size), new Float64Array(elements * levels * size)];
  map(sums.base, base);
  for (let k = 0; k < elements * levels; k++)
    map(sums.steps.subarray(k * before, (k + 1) * before), steps.subarray(k * size, (k + 1) * size));
  return { elements, levels, base, steps };
}

/** Only these entries of the sums. */
export function pickSums({ elements, levels, base, steps }: PatternSums, entries: readonly number[]): PatternSums {
  const picked = new Float64Array(elements * levels * entries.length);
  for (let to = 0, from = 0; to < picked.length; from += base.length)
    for (let i = 0; i < entries.length; i++) picked[to++] = steps[from + entries[i]];
  return { elements, levels, base: Float64Array.from(entries, (entry) => base[entry]), steps: picked };
}

/** The sums along each of `axes`. */
export function turnSums({ elements, levels, base, steps }: PatternSums, axes: readonly Float64Array[]): PatternSums {
  const turn = (all: Float64Array): Float64Array => {
    const turned = new Float64Array(all.length);
    for (let at = 0; at < all.length; at += axes.length)
      for (let k = 0; k < axes.length; k++) turned[at + k] = rangeDot(axes[k], 0, all, at, axes.length);
    return turned;
  };
  return { elements, levels, base: turn(base), steps: turn(steps) };
}

/** The vectors of `parts`, one after another. */
export function joinSums(parts: readonly PatternSums[]): PatternSums {
  const { elements, levels } = parts[0];
  const size = parts.reduce((sum, { base }) => sum + base.length, 0);
  const [base, steps] = [new Float64Array(size), new Float64Array(elements * levels * size)];
  let start = 0;
  for (const part of parts) {
    const { length } = part.base;
    base.set(part.base, start);
    for (let k = 0; k < elements * levels; k++)
      for (let i = 0; i < length; i++) steps[k * size + start + i] = part.steps[k * length + i];
    start += length;
  }
  return { elements, levels, base, steps };
}

/** The least and the greatest that each entry can be. */
export function rangesOf({ elements, levels, base, steps }: PatternSums): { low: Float64Array; high: Float64Array } {
  const [low, high] = [base.slice(), base.slice()];
  for (let n = 0; n < elements; n++) {
    for (let i = 0; i < base.length; i++) {
      let least = Infinity, most = -Infinity; // prettier-ignore
      for (let state = 0; state < levels; state++) {
        const step = steps[(n * levels + state) * base.length + i];
        least = Math.min(least, step);
        most = Math.max(most, step);
      }
      low[i] += least;
      high[i] += most;
    }
  }
  return { low, high };
}
