import type { Random } from '../../math/random.js';
import { leastAlong, sumUnder } from './pattern-sums.js';
import type { ReplyTable } from './reply-table.js';

/** A pattern of the hostile surface, and the rate under it in nats. */
export interface Reply {
  states: Uint8Array;
  value: number;
}

const MAX_LEAPS = 6;
const MAX_SWEEPS = 30;
/** A move must gain more than rounding could. */
const LEAST_GAIN = 1e-11;

/** In the units of `costOfRate`: about a million patterns for one eavesdropper under three streams of noise. */
export const MAX_LISTING = 2 ** 25;

/** Over a band the bounds are looser, so up to this many times more is spent on trying every pattern. */
const BAND_LISTING = 16;

/** The cost up to which every pattern is tried, if no bound comes close. */
export const mostListing = (subcarriers: number, share = 1): number =>
  MAX_LISTING * Math.max(1, share * Math.min(subcarriers, BAND_LISTING));

export const byHarm = (a: Reply, b: Reply): number => a.value - b.value;

/** Roughly, the operations that one rate takes. */
export function costOfRate({ rate: { size, shape } }: Pick<ReplyTable, 'rate'>): number {
  const { listeners, streams, subcarriers } = shape;
  return size + subcarriers * (8 + (listeners > 1 && streams > 1 ? 2 * listeners ** 2 * (streams + listeners / 2) : 0));
}

export const costOfListing = (table: Pick<ReplyTable, 'levels' | 'elements' | 'rate'>): number =>
  table.levels ** table.elements * costOfRate(table);

/** Tries every pattern, and returns the `count` most harmful, the worst first. */
export function listReplies({ elements, levels, base, steps, rate }: ReplyTable, count: number): Reply[] {
  const size = base.length;
  // A sum for each depth, so that rounding does not build up from one pattern to the next.
  const partial = Array.from({ length: elements + 1 }, () => base.slice());
  const states = new Uint8Array(elements);
  const worst: Reply[] = [];
  let entry = Infinity;
  for (let changed = 0; ; states[changed]++) {
    for (let n = changed; n < elements; n++) {
      const from = partial[n], to = partial[n + 1]; // prettier-ignore
      for (let i = 0, at = (n * levels + states[n]) * size; i < size; i++) to[i] = from[i] + steps[at++];
    }
    const value = rate.value(partial[elements]);
    if (value < entry) {
      worst.splice(worst.findLastIndex((other) => other.value <= value) + 1, 0, { states: states.slice(), value });
      if (worst.length > count) worst.pop();
      if (worst.length === count) entry = worst[count - 1].value;
    }
    for (changed = elements - 1; changed >= 0 && states[changed] === levels - 1; changed--) states[changed] = 0;
    if (changed < 0) return worst;
  }
}

/** Makes a pattern more harmful, in place: by leaps of the whole along the gradient, then one element at a time. */
export function descend(table: ReplyTable, states: Uint8Array, sweeps = MAX_SWEEPS): Reply {
  const { elements, levels, steps, rate } = table;
  let [point, trial]: Float64Array[] = [sumUnder(table, states), table.base.slice()];
  const [gradient, leap, size] = [point.slice(), states.slice(), point.length];
  let value = rate.value(point, gradient);
  for (let k = 0; k < MAX_LEAPS; k++) {
    leastAlong(table, gradient, leap);
    const reached = rate.value(sumUnder(table, leap, trial), gradient);
    if (!(reached < value - LEAST_GAIN)) break;
    [point, trial, value] = [trial, point, reached];
    states.set(leap);
  }
  for (let step = 0, idle = 0; idle < elements && step < sweeps * elements; step++, idle++) {
    const n = step % elements;
    for (let state = 0; state < levels; state++) {
      if (state === states[n]) continue;
      const to = (n * levels + state) * size, from = (n * levels + states[n]) * size; // prettier-ignore
      for (let i = 0; i < size; i++) trial[i] = point[i] + steps[to + i] - steps[from + i];
      const reached = rate.value(trial);
      if (!(reached < value - LEAST_GAIN)) continue;
      point.set(trial);
      value = reached;
      states[n] = state;
      idle = 0;
    }
  }
  return { states, value };
}

/** An unproven look at Eve's options, from `starts` random patterns: distinct local optima, the worst first. */
export function searchReplies(table: ReplyTable, starts: number, random: Random, sweeps?: number): Reply[] {
  const found = Array.from({ length: starts }, () => {
    const states = new Uint8Array(table.elements);
    for (let n = 0; n < states.length; n++) states[n] = random.integer(table.levels);
    return descend(table, states, sweeps);
  }).sort(byHarm);
  return found.filter(({ value }, k) => k === 0 || value > found[k - 1].value + 100 * LEAST_GAIN);
}
