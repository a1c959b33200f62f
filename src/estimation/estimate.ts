import { IrsdError } from '../core/errors.js';
import { byParty, mapSurfaces, PARTIES, regrouped } from '../model/channel.js';
import type { ByParty, BySurface, Channel, Party } from '../model/channel.js';
import { FIXED } from '../model/grouping.js';
import type { Sounding } from '../model/reading.js';
import { CONFIDENCE } from './errors/error-bounds.js';
import { ReceiverEstimator, type ReceiverEstimate } from './receiver-estimate.js';
import { MAX_SOUNDINGS, NAME, type SoundingSetup } from './setup.js';

export interface Estimate {
  /** With its `uncertainty`. */
  channel: Channel;
  warnings: string[];
  /** The groups of cells that moved independently. */
  elements: BySurface<number>;
  /** How many readings were fitted. */
  readings: ByParty<number>;
  /** RMS error of the predicted power on readings held back. Absent when none could be spared. */
  heldOutDb: Partial<ByParty<number>>;
}

/** Each receiver may have seen its own patterns. Only what both of them, and the setup, let move alone stays apart. */
function combine(setup: SoundingSetup, found: ByParty<ReceiverEstimate>): Channel {
  const bound = byParty((receiver) => {
    let { channel } = found[receiver];
    for (const { surfaces } of [setup, found[receiver === 'bob' ? 'eve' : 'bob'].channel]) {
      mapSurfaces(surfaces, ({ grouping }, owner) => (channel = regrouped(channel, owner, grouping)));
    }
    return channel;
  });
  return {
    ...bound.bob,
    direct: byParty((receiver) => bound[receiver].direct[receiver]),
    surfaces: mapSurfaces(bound.bob.surfaces, (surface, owner) => ({
      ...surface,
      cascade: { bob: surface.cascade.bob, eve: (bound.eve.surfaces[owner] ?? surface).cascade.eve },
    })),
    uncertainty: { confidence: CONFIDENCE, bob: found.bob.error, eve: found.eve.error },
  };
}

function groupingWarnings(setup: SoundingSetup, channel: Channel, owner: Party): string[] {
  const [given, found] = [setup.surfaces[owner]?.grouping, channel.surfaces[owner]?.grouping];
  if (!given || !found) return [];
  const still = found.elementOf.filter((element, cell) => element === FIXED && given.elementOf[cell] !== FIXED).length;
  const warnings =
    still > 0 ? [`Cells of ${NAME[owner]}'s surface that never moved are held in state 0: ${still} in all.`] : [];
  if (owner === 'eve' && found.elements < given.elements) {
    warnings.push(
      `The soundings show ${found.elements} of Eve's ${given.elements} elements: certified rates cover only those.`,
    );
  }
  return warnings;
}

/**
 * Fits a channel to soundings in the order taken. The same arguments give the same estimate. Throws an `estimation`
 * error when the readings do not support one.
 */
export function estimateChannel(
  setup: SoundingSetup,
  soundings: readonly Sounding[],
  options: { seed: number },
): Estimate {
  if (soundings.length > MAX_SOUNDINGS) {
    throw new IrsdError('too-large', `found ${soundings.length} soundings, expected at most ${MAX_SOUNDINGS}`);
  }
  const estimator = new ReceiverEstimator(setup, options.seed);
  const found = byParty((receiver) => estimator.estimate(receiver, soundings));
  if (PARTIES.every((receiver) => !found[receiver].responds)) {
    throw new IrsdError(
      'estimation',
      'the patterns have no effect above the noise at either receiver. Check that the surface switches and is ' +
        'in view, or raise the power or the number of repeats.',
    );
  }
  const channel = combine(setup, found);
  if (channel.surfaces.bob.grouping.elements === 0) {
    throw new IrsdError('estimation', "no cell of Bob's surface moved in the soundings of both receivers.");
  }
  return {
    channel,
    warnings: [
      ...new Set(PARTIES.flatMap((party) => [...found[party].warnings, ...groupingWarnings(setup, channel, party)])),
    ],
    elements: mapSurfaces(channel.surfaces, ({ grouping }) => grouping.elements),
    readings: byParty((receiver) => found[receiver].readings),
    heldOutDb: byParty((receiver) => found[receiver].error.heldOutDb),
  };
}
