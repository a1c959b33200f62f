import { hasCode } from '../../core/errors.js';
import { squaredNorm, toVector } from '../../math/complex.js';
import type { Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { noiseStreams } from '../../model/design.js';
import { toElementStates } from '../../model/grouping.js';
import { worstCase } from '../certificate/worst-case.js';
import { isNarrowerThan, onBand } from '../on-band.js';
import type { WarmStart } from '../options.js';
import type { Problem, Transmission } from '../problem.js';
import type { Scored } from './kernel.js';
import type { Search } from './search.js';

/** An earlier design. Its power does not matter. */
export interface Earlier extends Transmission {
  /** In bit/s/Hz, on the channel that it was made for. Without it, the search runs in full. */
  worstCase?: number;
}

/** In bit/s/Hz. A rate that moved further than this means that the channel did too. */
const MAX_RATE_CHANGE = 0.1;
const MAX_SHARE_MOVED = 0.08;
/** In nats. A probe's rough score is a little optimistic, so it must win by this much. */
const PROBE_HANDICAP = 0.015;

/** Undefined when the design no longer fits the channel's shape, or sent nothing. */
export function earlierOf(channel: Channel, last: WarmStart): Earlier | undefined {
  const { grouping, codebook } = channel.surfaces.bob;
  const weights = channel.direct.bob.re.length;
  const rate = isNarrowerThan(channel, last) ? undefined : last.rate;
  try {
    const { states, beamformer, noise } = onBand(channel, last);
    const beams = [toVector(beamformer), ...noiseStreams(noise)];
    const fits = beams.every((beam) => beam.re.length === weights && Number.isFinite(squaredNorm(beam)));
    if (!fits || !(squaredNorm(beams[0]) > 0)) return undefined;
    const elementStates = toElementStates(grouping, levelsOf(codebook), states);
    return { states: elementStates, beamformer: beams[0], noise: beams.slice(1), worstCase: rate?.worstCase };
  } catch (error) {
    if (hasCode(error, 'bad-input')) return undefined;
    throw error;
  }
}

/**
 * The last design, polished for the new channel, if that can stand in for a full search: its rate and pattern have
 * barely moved, and new starts do no better. Otherwise it stays in the search as one leader among others.
 * Where the score is a bound, or allows for an error, it is not like the last rate: give the plain problem as `exact`.
 */
export function tryWarmStart<C>(search: Search<C>, last: Earlier, exact?: Problem): Scored<C> | undefined {
  const polished = search.resume(search.kernel.candidateOf(last));
  if (last.worstCase === undefined) return undefined;
  const transmission = search.kernel.transmissionOf(polished);
  const rate = exact ? worstCase(exact, transmission).rate : polished.score / Math.LN2;
  const moved = Array.from(transmission.states).filter((state, n) => state !== last.states[n]).length;
  const holds =
    Math.abs(rate - last.worstCase) <= MAX_RATE_CHANGE &&
    moved <= 2 + MAX_SHARE_MOVED * last.states.length &&
    search.probe(polished) < polished.score + PROBE_HANDICAP;
  return holds ? polished : undefined;
}
