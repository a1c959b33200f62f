import { IrsdError } from '../../core/errors.js';
import { mapSurfaces, type Channel } from '../../model/channel.js';
import { MAX_EAVESDROPPERS } from '../../model/limits.js';
import { byReceiver, eavesdropperName, eavesdroppersOf, receiverNames } from '../../model/receivers.js';
import type { ByReceiver, Eavesdropper } from '../../model/receivers.js';

/** The probability that the stated rate lies below the zone's true quantile. */
export const ZONE_CONFIDENCE = 0.95;

const SEARCHED_SHARE = 0.3;
/** Samples after this many are all held out: more would slow the search, and barely improve the design. */
const LAST_SEARCHED = 800;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/**
 * Whether a search may see this sample, counted from 0. It depends on the number alone, so that no other outage, seed
 * or further samples can turn one that was seen into one held out. It has no period that the rows of a scan could match.
 */
export const isSearched = (sample: number): boolean =>
  sample < LAST_SEARCHED && (sample * GOLDEN_RATIO) % 1 < SEARCHED_SHARE;

/**
 * Of `count` independent rates, the greatest rank (1 for the lowest) that lies below the `outage` quantile with
 * ZONE_CONFIDENCE, or 0 if none does. Rank r is above it only if fewer than r rates are below: a binomial tail.
 */
export function outageRank(count: number, outage: number): number {
  let [logTerm, tail] = [count * Math.log1p(-outage), 0];
  for (let below = 0; below < count; below++) {
    tail += Math.exp(logTerm);
    if (tail > 1 - ZONE_CONFIDENCE) return below;
    logTerm += Math.log(((count - below) / (below + 1)) * (outage / (1 - outage)));
  }
  return count;
}

const heldOutNeeded = (outage: number): number => Math.ceil(Math.log(1 - ZONE_CONFIDENCE) / Math.log1p(-outage));

/** The fewest samples of a zone that allow a rate to be stated at this outage. */
export function samplesNeeded(outage: number): number {
  let [samples, missing] = [0, heldOutNeeded(outage)];
  for (; missing > 0 && samples < LAST_SEARCHED; samples++) if (!isSearched(samples)) missing--;
  return samples + missing;
}

/** Refuses settings with which `samples` eavesdroppers cannot stand for a zone. */
export function requireZone(samples: number, outage: number, colluding = false): void {
  const refuse = (cause: string): never => {
    throw new IrsdError('bad-input', `outage: ${cause}`);
  };
  if (!(outage > 0 && outage < 1)) refuse(`found ${outage}, expected a share between 0 and 1, such as 0.05`);
  if (colluding) refuse('the samples of a zone are places where one Eve may be, so they cannot also collude');
  const needed = samplesNeeded(outage);
  if (samples >= needed) return;
  refuse(
    `found ${samples} ${samples === 1 ? 'sample' : 'samples'} of where Eve may be, and an outage of ${outage} needs ` +
      `at least ${needed}: ${heldOutNeeded(outage)} held out to state the rate, and the rest for the search. ` +
      (needed > MAX_EAVESDROPPERS
        ? `A channel holds at most ${MAX_EAVESDROPPERS}, so allow a larger outage`
        : 'Sample more positions, or allow a larger outage'),
  );
}

/** From a rate for every sample, in their order: the rate that holds at all but `outage` of the zone. */
export function rateAtOutage(rates: readonly number[], outage: number): number {
  requireZone(rates.length, outage);
  const heldOut = rates.filter((_, sample) => !isSearched(sample)).sort((a, b) => a - b);
  return heldOut[outageRank(heldOut.length, outage) - 1];
}

/** The channel with only the samples that a search may see, numbered afresh. */
export function searchedPart(channel: Channel): Channel {
  const kept = eavesdroppersOf(channel.direct).filter((_, sample) => isSearched(sample));
  const source = new Map<string, Eavesdropper>(kept.map((name, index) => [eavesdropperName(index), name]));
  const pick = <T>(values: ByReceiver<T>): ByReceiver<T> =>
    byReceiver(receiverNames(kept.length), (name) => values[source.get(name) ?? 'bob']);
  const { noiseDbm, direct, surfaces, uncertainty } = channel;
  return {
    ...channel,
    noiseDbm: pick(noiseDbm),
    direct: pick(direct),
    surfaces: mapSurfaces(surfaces, (surface) => ({ ...surface, cascade: pick(surface.cascade) })),
    ...(uncertainty && { uncertainty: { ...pick(uncertainty), confidence: uncertainty.confidence } }),
  };
}
