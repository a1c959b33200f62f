import { IrsdError } from '../core/errors.js';
import { seededRandom } from '../math/random.js';
import { mapSurfaces, regrouped, type BySurface, type Channel } from '../model/channel.js';
import type { Sounding } from '../model/reading.js';
import { byReceiver, eavesdroppersOf, mapReceivers, receiversOf, type ByReceiver } from '../model/receivers.js';
import type { ReceiverError } from '../model/uncertainty.js';
import { boundBandErrors, toBandChannel } from './band/band-channel.js';
import { isBandFit } from './band/band-fit.js';
import { BandFitter } from './band/band-fitter.js';
import { correctionsFor, withoutBends } from './band/bent-codebooks.js';
import { boundErrors, CONFIDENCE, unsoundedPower } from './errors/error-bounds.js';
import { storedDraws } from './errors/error-draws.js';
import type { Fit } from './fits/fit.js';
import { toChannel, type Layout } from './fits/paths.js';
import { Fitter } from './fitter.js';
import { ReceiverEstimator, type ReceiverEstimate } from './receiver-estimate.js';
import { BEST_EFFORT_HINT, MAX_SOUNDINGS, refuse, refuseLongBand, type SoundingSetup } from './setup.js';
import { checkPatterns, patternsOf } from './sounded/histories.js';
import { carrier, commonLayout } from './sounded/holding.js';
import { seenStates } from './sounded/seen-states.js';
import { heldWarnings, hostileWarnings, isHostileUnknown } from './sounded/warnings.js';

/** The draws of more eavesdroppers than this would swell the channel file. */
const MOST_WITH_DRAWS = 8;

export interface EstimateOptions {
  seed: number;
  /** Fit readings that are too few or too faint to settle the channel. No rate is then promised. */
  bestEffort?: boolean;
}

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
  /** Over a band, how many delay taps were fitted. */
  taps?: ByReceiver<number>;
}

function stateError(
  setup: SoundingSetup,
  layout: Layout,
  found: ReceiverEstimate,
  fit: Fit,
  seed: number,
): ReceiverError {
  const { receiver, drift, uneven } = found;
  const peers = receiver === 'bob' ? 1 : eavesdroppersOf(setup.kinds).length;
  const random = seededRandom(seed, 'bounds', receiver);
  const unbounded = fit.unbounded || isHostileUnknown(setup, layout);
  if (isBandFit(fit)) {
    const error = boundBandErrors(setup, layout, { receiver, fit }, random, { drift, peers });
    return { ...error, ...(unbounded && { unbounded }) };
  }
  const allowances = { drift, peers, unsounded: unsoundedPower(setup, layout, fit) };
  const error = boundErrors(layout, receiver, fit, random, allowances);
  const draws =
    drift === 0 && (uneven || fit.misfitShare > 0) && peers <= MOST_WITH_DRAWS && storedDraws(setup, layout, fit);
  return { ...error, ...(draws && { draws }), ...(unbounded && { unbounded }) };
}

/** Every receiver's gains and error, on the elements that all of them know. */
function combine(setup: SoundingSetup, layout: Layout, found: ByReceiver<ReceiverEstimate>, seed: number): Channel {
  const parts = mapReceivers(found, (own) => {
    // Over a band, each tap counts as an antenna.
    const antennas = own.fit.gains.length / (2 * own.layout.paths);
    const carry = carrier({ ...own.layout, antennas }, { ...layout, antennas });
    const fit = { ...own.fit, gains: carry(own.fit.gains), errors: own.fit.errors.map(carry) };
    const channel = isBandFit(fit) ? toBandChannel(setup, layout, fit) : toChannel(setup, layout, fit.gains);
    return { ...channel, error: stateError(setup, layout, own, fit, seed) };
  });
  return {
    ...(setup.frequenciesHz && { frequenciesHz: setup.frequenciesHz }),
    powerDbm: setup.powerDbm,
    noiseDbm: setup.noiseDbm,
    direct: mapReceivers(parts, ({ direct }) => direct.bob),
    surfaces: mapSurfaces(parts.bob.surfaces, (surface, owner) => ({
      ...surface,
      cascade: mapReceivers(parts, ({ surfaces }) => (surfaces[owner] ?? surface).cascade.bob),
    })),
    uncertainty: { confidence: CONFIDENCE, ...mapReceivers(parts, ({ error }) => error) },
  };
}

/** For readings in which no effect of the patterns shows. */
function doubtEffect(all: ReceiverEstimate[], { bestEffort }: EstimateOptions): void {
  const cause = 'the patterns have no effect above the noise at any receiver.';
  const mayRespond = all.some((found) => found.mayRespond);
  if (!mayRespond || !bestEffort) {
    const remedy = 'Check that the surface switches and is in view, or raise the power or the number of repeats.';
    refuse([cause, remedy, ...(mayRespond ? [BEST_EFFORT_HINT] : [])].join(' '));
  }
  for (const found of all.filter(({ fit }) => !fit.unbounded)) {
    found.fit.unbounded = true;
    found.warnings.push(`A best effort, with no rate promised: ${cause}`);
  }
}

function estimateOnce(setup: SoundingSetup, soundings: readonly Sounding[], options: EstimateOptions): Estimate {
  const seen = seenStates(setup, soundings);
  const fitter = new (setup.frequenciesHz ? BandFitter : Fitter)(seen?.setup ?? setup, options.seed);
  const estimator = new ReceiverEstimator(fitter, options.bestEffort && fitter.samples);
  const receivers = receiversOf(setup.kinds);
  const found = byReceiver(receivers, (receiver) => estimator.estimate(receiver, seen?.soundings ?? soundings));
  const all = receivers.map((receiver) => found[receiver]);
  if (!all.some(({ responds }) => responds)) doubtEffect(all, options);
  const layout = { ...commonLayout(all), antennas: setup.antennas };
  let channel = combine(seen?.setup ?? setup, layout, found, options.seed);
  if (seen) channel.surfaces.bob = seen.restore(channel.surfaces.bob);
  mapSurfaces(setup.surfaces, ({ grouping }, owner) => (channel = regrouped(channel, owner, grouping)));
  if (channel.surfaces.bob.grouping.elements === 0) {
    throw new IrsdError('estimation', "no cell of Bob's surface moved enough in the soundings of every receiver.");
  }
  return {
    channel,
    warnings: [
      ...new Set(receivers.flatMap((receiver) => found[receiver].warnings)),
      ...(seen ? [`States that no cell of Bob's surface took are not used: ${seen.unseen.join(', ')}.`] : []),
      ...heldWarnings(setup, all, layout, channel.surfaces.bob),
      ...hostileWarnings(setup, layout),
    ],
    elements: mapSurfaces(channel.surfaces, ({ grouping }) => grouping.elements),
    readings: mapReceivers(found, ({ readings }) => readings),
    heldOutDb: mapReceivers(found, ({ fit }) => fit.heldOutDb),
    ...(setup.frequenciesHz && { taps: mapReceivers(found, ({ fit }) => (isBandFit(fit) ? fit.band.taps.count : 1)) }),
  };
}

/**
 * Fits a channel to soundings in the order taken. The same arguments give the same estimate. Throws an `estimation`
 * error when the readings do not support one.
 */
export function estimateChannel(
  setup: SoundingSetup,
  soundings: readonly Sounding[],
  options: EstimateOptions,
): Estimate {
  if (soundings.length > MAX_SOUNDINGS) {
    throw new IrsdError('too-large', `found ${soundings.length} soundings, expected at most ${MAX_SOUNDINGS}`);
  }
  refuseLongBand(setup, soundings.length);
  mapSurfaces(setup.surfaces, (model, owner) => checkPatterns(model, owner, patternsOf(model, owner, soundings)));
  let estimate = estimateOnce(setup, soundings, options);
  for (let left = correctionsFor(setup); left > 0; left--) {
    estimate = estimateOnce(setup, withoutBends(setup, estimate.channel, soundings), options);
  }
  return estimate;
}
