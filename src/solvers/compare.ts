import { hasCode } from '../core/errors.js';
import { subcarriersOf } from '../model/band.js';
import type { Channel } from '../model/channel.js';
import { completed, type ScoredDesign } from '../model/design.js';
import { eavesdroppersOf } from '../model/receivers.js';
import { requireBoundable, upperBound, type BoundOptions } from './bound/upper-bound.js';
import { METHOD_NAMES, type MethodName } from './names.js';
import type { SolveContext, SolveSettings } from './options.js';
import { boundRefusal, refusalOf, requireWithinScope } from './scope.js';
import { solve } from './solve.js';

interface Entrant {
  method: MethodName;
  /** Present on the row that may send noise. */
  artificialNoise?: true;
}

/** A method's design, or why it has none. */
export type Compared = Entrant & ({ design: ScoredDesign } | { refused: string });

export type CompareSettings = Omit<SolveSettings, 'method'> & { methods?: readonly MethodName[] };

/** With noise allowed, robust runs once more with it, so that its gain shows beside every method without. */
function entrantsOf(methods: readonly MethodName[], artificialNoise = false): Entrant[] {
  const plain = methods.map((method) => ({ method }));
  return artificialNoise ? [{ method: 'robust', artificialNoise }, ...plain] : plain;
}

/** One bound serves every design that it covers. */
function withBound(channel: Channel, results: Compared[], options: BoundOptions): Compared[] {
  let bound: number | undefined;
  return results.map((result) => {
    if ('refused' in result || boundRefusal(result) !== undefined) return result;
    const { design } = result;
    bound ??= upperBound(channel, design.states, options);
    return { ...result, design: completed({ ...design, rate: { ...design.rate, upperBound: bound } }) };
  });
}

/** Runs each method in turn on one channel. One that cannot solve it does not cost the others their results. */
export async function compare(
  channel: Channel,
  { methods = METHOD_NAMES, artificialNoise, bound, ...settings }: CompareSettings = {},
  { onProgress }: Pick<SolveContext, 'onProgress'> = {},
): Promise<Compared[]> {
  const eavesdroppers = eavesdroppersOf(channel.direct).length;
  // What robust refuses, every method does.
  requireWithinScope({ ...settings, method: 'robust', bound }, eavesdroppers, subcarriersOf(channel));
  if (bound) requireBoundable(channel);
  const entrants = entrantsOf(methods, artificialNoise);
  const results: Compared[] = [];
  for (const [done, entrant] of entrants.entries()) {
    const { method } = entrant;
    const context: SolveContext = {
      onProgress: ({ stage, fraction }) =>
        onProgress?.({
          stage: stage === method ? method : `${method}, ${stage}`,
          fraction: (done + fraction) / entrants.length,
        }),
    };
    const own = { ...settings, ...entrant };
    const refused = refusalOf(own, eavesdroppers, subcarriersOf(channel));
    try {
      results.push({ ...entrant, ...(refused ? { refused } : { design: await solve(channel, own, context) }) });
    } catch (error) {
      if (!hasCode(error, 'too-large', 'solver')) throw error;
      results.push({ ...entrant, refused: error.message });
    }
  }
  return bound ? withBound(channel, results, { colluding: settings.colluding, onProgress }) : results;
}
