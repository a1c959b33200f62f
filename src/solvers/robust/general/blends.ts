import { leastAlong, sumUnder } from '../../certificate/pattern-sums.js';
import type { Reply } from '../../certificate/replies.js';
import type { ReplyTable } from '../../certificate/reply-table.js';
import type { Factors } from './packed-problem.js';

/** A reflection for each hostile element, anywhere between its states, and the rate under it in nats. */
export interface Blend {
  reflections: Factors[];
  value: number;
}

const MAX_STEPS = 16;
const LEAST_SHARE = 1e-3;
/** In nats. */
const LEAST_GAIN = 1e-3;

export const asBlend = (ofStates: readonly Factors[], { states, value }: Reply): Blend => ({
  reflections: Array.from(states, (state) => ofStates[state]),
  value,
});

const between = (from: Factors, to: Factors, share: number): Factors =>
  from.map(({ re, im }, f) => ({ re: re + share * (to[f].re - re), im: im + share * (to[f].im - im) }));

/**
 * A more harmful blend near a reply, by Frank-Wolfe steps. Past enumeration the certificate covers blends too, so noise
 * that only the coarseness of her states keeps Eve from cancelling could never be promised.
 */
export function blended(table: ReplyTable, ofStates: readonly Factors[], reply: Reply): Blend {
  const blend = asBlend(ofStates, reply);
  const point = sumUnder(table, reply.states);
  const [gradient, corner, trial, states] = [point.slice(), point.slice(), point.slice(), reply.states.slice()];
  for (let step = 0, share = 0.25, gain = Infinity; step < MAX_STEPS && gain > LEAST_GAIN; step++) {
    table.rate.value(point, gradient);
    leastAlong(table, gradient, states);
    sumUnder(table, states, corner);
    for (share = Math.min(1, 4 * share); ; share /= 3) {
      if (share < LEAST_SHARE) return blend;
      for (let i = 0; i < point.length; i++) trial[i] = point[i] + share * (corner[i] - point[i]);
      gain = blend.value - table.rate.value(trial);
      if (gain > 0) break;
    }
    point.set(trial);
    blend.value -= gain;
    blend.reflections = blend.reflections.map((from, n) => between(from, ofStates[states[n]], share));
  }
  return blend;
}
