import { IrsdError } from '../core/errors.js';
import { mapSurfaces, OWNERS, regrouped, type BySurface, type Channel, type Owner } from '../model/channel.js';
import { FIXED, joinGroupings } from '../model/grouping.js';
import type { Sounding } from '../model/reading.js';
import { byReceiver, mapReceivers, receiversOf, receiverTitle, type ByReceiver } from '../model/receivers.js';
import { CONFIDENCE } from './errors/error-bounds.js';
import { ReceiverEstimator, type ReceiverEstimate } from './receiver-estimate.js';
import { MAX_SOUNDINGS, type SoundingSetup } from './setup.js';

export interface Estimate {
  /** With its `uncertainty`. */
  channel: Channel;
  warnings: string[];
  /** The groups of cells that moved independently. */
  elements: BySurface<number>;
  /** How many readings were fitted. */
  readings: ByReceiver<number>;
  /** RMS error of the predicted power on readings held back. Absent when none could be spared. */
  heldOutDb: ByReceiver<number | undefined>;
}

/** Each receiver may have seen its own patterns. Only what all of them, and the setup, let move alone stays apart. */
function combine(setup: SoundingSetup, found: ByReceiver<ReceiverEstimate>): Channel {
  const common = mapSurfaces(setup.surfaces, ({ grouping }, owner) =>
    receiversOf(found)
      .flatMap((receiver) => found[receiver].channel.surfaces[owner]?.grouping ?? [])
      .reduce((joined, own) => joinGroupings(joined, own), grouping),
  );
  const bound = mapReceivers(found, ({ channel }) =>
    OWNERS.reduce((sofar, owner) => (common[owner] ? regrouped(sofar, owner, common[owner]) : sofar), channel),
  );
  return {
    powerDbm: setup.powerDbm,
    noiseDbm: setup.noiseDbm,
    direct: mapReceivers(bound, ({ direct }) => direct.bob),
    surfaces: mapSurfaces(bound.bob.surfaces, (surface, owner) => ({
      ...surface,
      cascade: mapReceivers(bound, ({ surfaces }) => (surfaces[owner] ?? surface).cascade.bob),
    })),
    uncertainty: { confidence: CONFIDENCE, ...mapReceivers(found, ({ error }) => error) },
  };
}

function groupingWarnings(setup: SoundingSetup, channel: Channel, owner: Owner): string[] {
  const [given, found] = [setup.surfaces[owner]?.grouping, channel.surfaces[owner]?.grouping];
  if (!given || !found) return [];
  const still = found.elementOf.filter((element, cell) => element === FIXED && given.elementOf[cell] !== FIXED).length;
  const warnings =
    still > 0
      ? [`Cells of ${receiverTitle(owner)}'s surface that never moved are held in state 0: ${still} in all.`]
      : [];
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
  const receivers = receiversOf(setup.kinds);
  const found = byReceiver(receivers, (receiver) => estimator.estimate(receiver, soundings));
  if (receivers.every((receiver) => !found[receiver].responds)) {
    throw new IrsdError(
      'estimation',
      'the patterns have no effect above the noise at any receiver. Check that the surface switches and is ' +
        'in view, or raise the power or the number of repeats.',
    );
  }
  const channel = combine(setup, found);
  if (channel.surfaces.bob.grouping.elements === 0) {
    throw new IrsdError('estimation', "no cell of Bob's surface moved in the soundings of every receiver.");
  }
  return {
    channel,
    warnings: [
      ...new Set(receivers.flatMap((receiver) => found[receiver].warnings)),
      ...OWNERS.flatMap((owner) => groupingWarnings(setup, channel, owner)),
    ],
    elements: mapSurfaces(channel.surfaces, ({ grouping }) => grouping.elements),
    readings: mapReceivers(found, ({ readings }) => readings),
    heldOutDb: mapReceivers(found, ({ error }) => error.heldOutDb),
  };
}
