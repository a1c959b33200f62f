import { hasCode } from '../../core/errors.js';
import { seededRandom, type Random } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import type { Sounding } from '../../model/reading.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import { aimProbe } from './aiming.js';
import { canClimb, Climber } from './climbing.js';
import { FIRST_RANDOM, flippedProbe, levelOf } from './flipping.js';
import { isCoherent, leastReadingsPerPath, pathsOf, type SoundingSetup } from '../setup.js';
import { leastPatterns, planTraining, type Probe, type TrainingOptions } from './training.js';

/** The bench, as a campaign needs it. */
export interface CampaignSteps<S extends Sounding> {
  /** Applies a probe and reads the receivers. `done` of `total` probes came before it. */
  measure(probe: Probe, done: number, total: number): Promise<S> | S;
  /** `estimateChannel`, wherever it runs. */
  estimate(soundings: S[]): Promise<{ channel: Channel }> | { channel: Channel };
}

/** How many probes stay random: two thirds of a pass, and enough for a first estimate that can be relied on. */
function randomShare(setup: SoundingSetup, pass: number): number {
  const reliable = (4 / 3) * leastReadingsPerPath('power', setup.antennas) * pathsOf(setup);
  return Math.ceil(Math.max((2 * pass) / 3, reliable));
}

/** SNRs at Bob: of one element, above which it shows alone, and of a random pattern, below which that tells little. */
const SNR = { element: 2, pattern: 16 };
/** In multiples of the fewest patterns that settle the channel. */
const BUDGET = { flipping: 1.3, ample: 2 };

type Search = (probe: Probe, soundings: readonly Sounding[]) => Probe;

/** How a best effort seeks the best pattern, where it cannot learn the whole channel. */
function searchFor(setup: SoundingSetup, pass: number, first: readonly Sounding[], random: Random): Search | undefined {
  if (setup.antennas > 1 || isCoherent(setup) || setup.frequenciesHz) return undefined;
  const level = Math.max(...first.map(({ readings }) => levelOf(setup, 'bob', readings.bob)));
  const budget = pass / leastPatterns(setup);
  if (budget < BUDGET.flipping && level > SNR.element * pathsOf(setup) && !setup.surfaces.eve)
    return (probe, soundings) => flippedProbe(setup, probe, soundings);
  if (!canClimb(setup) || (budget >= BUDGET.ample && level > SNR.pattern)) return undefined;
  const climber = new Climber(setup, random);
  // Random probes find the direct path, against which a beam could otherwise grow.
  return (probe, soundings) => (soundings.length < pass / 3 ? probe : climber.next(probe, soundings));
}

/**
 * Takes the soundings of `planTraining`. Where eavesdroppers read power, it stops for a first estimate and aims the remaining
 * probes at their nulls, which is where a design will rely on the channel. A best effort with few or faint
 * readings climbs towards the best pattern instead.
 */
export async function runCampaign<S extends Sounding>(
  setup: SoundingSetup,
  options: TrainingOptions,
  steps: CampaignSteps<S>,
): Promise<S[]> {
  const plan = planTraining(setup, options);
  const pass = plan.length / (options.repeats ?? 1);
  const targets = eavesdroppersOf(setup.kinds).filter((name) => setup.kinds[name] === 'power');
  // A spectrum has nulls of its own, and no one pattern makes a null of all of it.
  const aimFrom = targets.length > 0 && !setup.frequenciesHz ? randomShare(setup, pass) : Infinity;
  const random = seededRandom(options.seed, 'aiming');
  const soundings: S[] = [];
  // The plan repeats a probe as the same object, and a repeat must be aimed alike.
  const applied = new Map<Probe, Probe>();
  let search: Search | undefined;
  let rough: Channel | undefined;
  for (const [done, planned] of plan.entries()) {
    if (done === FIRST_RANDOM && options.bestEffort) search = searchFor(setup, pass, soundings, random);
    if (done === aimFrom && done < pass && !search) rough = await roughEstimate(setup, steps, soundings);
    const probe =
      applied.get(planned) ??
      search?.(planned, soundings) ??
      (rough ? aimProbe(rough, targets, planned, random) : planned);
    applied.set(planned, probe);
    soundings.push(await steps.measure(probe, done, plan.length));
  }
  return soundings;
}

/** Without one, the remaining probes stay random, and the final estimate says what is wrong. */
async function roughEstimate<S extends Sounding>(
  setup: SoundingSetup,
  steps: CampaignSteps<S>,
  soundings: S[],
): Promise<Channel | undefined> {
  try {
    const { channel } = await steps.estimate([...soundings]);
    // Elements that happened to move together so far must still be told apart.
    const isWhole = pathsOf(channel) === pathsOf(setup) && !channel.surfaces.bob.grouping.cellStates;
    return isWhole ? channel : undefined;
  } catch (error) {
    if (hasCode(error, 'estimation')) return undefined;
    throw error;
  }
}
