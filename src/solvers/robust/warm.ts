import { hasCode } from '../../core/errors.js';
import { squaredNorm, toVector } from '../../math/complex.js';
import { antennasOf, type Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toElementStates } from '../../model/grouping.js';
import type { WarmStart } from '../options.js';
import { normalise } from '../problem.js';
import { worstCase } from '../certificate/worst-case.js';
import type { PackedPair, Candidate } from './pair/packed-pair.js';
import type { Scored } from './pair/polish.js';
import { fromBeam, toBeam } from './pair/rows.js';
import type { Search } from './search.js';

/** In bit/s/Hz. A rate that moved further than this means that the channel did too. */
const MAX_RATE_CHANGE = 0.1;
const MAX_SHARE_MOVED = 0.08;
/** In nats. A probe's rough score is a little optimistic, so it must win by this much. */
const PROBE_HANDICAP = 0.015;

/** Undefined when the design no longer fits the channel's shape, or sent nothing. Its power does not matter. */
function toCandidate(pair: PackedPair, channel: Channel, { states, beamformer }: WarmStart): Candidate | undefined {
  const { grouping, codebook } = channel.surfaces.bob;
  const weights = toVector(beamformer);
  if (weights.re.length !== antennasOf(channel) || !(squaredNorm(weights) > 0)) return undefined;
  try {
    return pair.candidate(Uint8Array.from(toElementStates(grouping, levelsOf(codebook), states)), toBeam(weights));
  } catch (error) {
    if (hasCode(error, 'bad-input')) return undefined;
    throw error;
  }
}

/**
 * The last design, polished for the new channel, if that can stand in for a full search: its rate and pattern have
 * barely moved, and new starts do no better. Otherwise it stays in the search as one leader among others.
 */
export function tryWarmStart(search: Search, pair: PackedPair, channel: Channel, last: WarmStart): Scored | undefined {
  const start = toCandidate(pair, channel, last);
  if (!start) return undefined;
  const polished = search.resume(start);
  if (!last.rate) return undefined;
  // On an estimate the score allows for the error, which the last rate does not.
  const transmission = { states: polished.states, beamformer: fromBeam(polished.beam) };
  const rate = channel.uncertainty ? worstCase(normalise(channel), transmission).rate : polished.score / Math.LN2;
  const moved = polished.states.filter((state, n) => state !== start.states[n]).length;
  const holds =
    Math.abs(rate - last.rate.worstCase) <= MAX_RATE_CHANGE &&
    moved <= 2 + MAX_SHARE_MOVED * start.states.length &&
    search.probe(polished) < polished.score + PROBE_HANDICAP;
  return holds ? polished : undefined;
}
