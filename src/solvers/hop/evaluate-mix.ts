import { systemClock } from '../../core/clock.js';
import { IrsdError, messageOf } from '../../core/errors.js';
import { subcarriersOf } from '../../model/band.js';
import type { Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { completed, type Design, type MixedAction, type ScoredDesign } from '../../model/design.js';
import { toElementStates, toPattern } from '../../model/grouping.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import { mostPromised } from '../../model/uncertainty.js';
import { evaluate, toTransmission, type EvaluateOptions } from '../evaluate.js';
import type { Mix } from '../game/restricted-game.js';
import { onBand } from '../on-band.js';
import { normalise, type Transmission } from '../problem.js';
import { requireZone } from '../zone/samples.js';
import { loudest, worstCaseOfMix, zoneCaseOfMix, type MixCase } from './mix-case.js';
import { canEnumerateReplies } from './mix-reply.js';

export const MAX_ACTIONS = 256;
const MAX_EAVESDROPPERS = 32;
/** Probabilities saved with four decimals can miss 1 by this much. */
const PROBABILITY_ROUNDING = 5e-3;

export function requireFewEavesdroppers({ direct }: Channel): void {
  const { length } = eavesdroppersOf(direct);
  if (length <= MAX_EAVESDROPPERS) return;
  throw new IrsdError(
    'too-large',
    `the channel has ${length} eavesdroppers, and a mix (hop) takes at most ${MAX_EAVESDROPPERS}. Use the robust method`,
  );
}

/** Refuses a mix that does not fit the channel. */
function toMix(channel: Channel, given: readonly MixedAction[]): Mix<Transmission> {
  if (given.length > MAX_ACTIONS) {
    throw new IrsdError('too-large', `mix: found ${given.length} actions, expected at most ${MAX_ACTIONS}`);
  }
  const total = given.reduce((sum, { probability }) => sum + probability, 0);
  if (!(Math.abs(total - 1) <= PROBABILITY_ROUNDING) || given.some(({ probability }) => probability < 0)) {
    throw new IrsdError('bad-input', `mix: found probabilities that sum to ${total}, expected shares that sum to 1`);
  }
  return given.map((action, index) => {
    try {
      if (action.noise && given.length > 1) throw new Error('noise: a mix cannot carry artificial noise');
      return { probability: action.probability / total, choice: toTransmission(channel, action) };
    } catch (error) {
      throw new IrsdError('bad-input', `mix[${index}].${messageOf(error)}`, { cause: error });
    }
  });
}

/**
 * Scores a mix by its mean rate under Eve's best reply to the mix as a whole: she knows the probabilities, but not the
 * draw. Of separate eavesdroppers, the one who hears most in each hop counts. The design's own `states` and
 * `beamformer` are those of the action that is safest when played alone.
 */
export function evaluateMix(
  channel: Channel,
  given: readonly MixedAction[],
  options: EvaluateOptions = {},
): ScoredDesign {
  const startMs = systemClock.monotonicMs();
  const { colluding, outage } = options;
  if (given.length > 1 && subcarriersOf(channel) > 1) {
    const cause = `a mix is scored at one frequency, and this channel has ${subcarriersOf(channel)} subcarriers`;
    throw new IrsdError('bad-input', `mix: ${cause}. Remove that field to score one action, or use the robust method`);
  }
  const mix = toMix(channel, given);
  const stored = given.map(({ states, beamformer, noise }, i) => ({
    probability: mix[i].probability,
    states,
    beamformer,
    ...(noise && { noise }),
  }));
  if (mix.length === 1)
    return { ...evaluate(channel, stored[0], options), mix: [{ ...stored[0], ...onBand(channel, stored[0]) }] };
  if (outage === undefined) requireFewEavesdroppers(channel);
  else requireZone(eavesdroppersOf(channel.direct).length, outage, colluding);
  const problem = normalise(channel, false, colluding);
  const zone = outage === undefined ? undefined : zoneCaseOfMix(problem, mix, outage);
  const alone = stored.map((action) => evaluate(channel, action, options));
  const safest = alone.reduce((a, b) => (b.rate.certified > a.rate.certified ? b : a));
  const { eve } = channel.surfaces;
  const starts = eve
    ? alone.map(({ eveStates }) => toElementStates(eve.grouping, levelsOf(eve.codebook), eveStates))
    : [];
  const joint = zone ?? worstCaseOfMix(problem, mix, starts);
  // Even an Eve who saw each draw could not get below the mean of the actions' own certificates.
  const meanOf = (figure: (design: Design) => number | undefined): number =>
    alone.reduce((sum, design, i) => sum + mix[i].probability * (figure(design) ?? 0), 0);
  const certified = Math.min(
    joint.rate,
    Math.max(
      joint.certified,
      meanOf(({ rate }) => rate.certified),
    ),
  );
  const rate: Design['rate'] = { worstCase: joint.rate, certified, ...(zone && { atOutage: zone.atOutage }) };
  if (channel.uncertainty) {
    const cautious = normalise(channel, true, colluding);
    let erring: MixCase | undefined;
    if (outage !== undefined) erring = zoneCaseOfMix(cautious, mix, outage);
    else if (canEnumerateReplies(cautious)) erring = worstCaseOfMix(cautious, mix, starts);
    const most = mostPromised(channel.uncertainty);
    rate.withinError = Math.min(
      most,
      certified,
      Math.max(
        erring?.certified ?? -Infinity,
        meanOf(({ rate }) => rate.withinError),
      ),
    );
    if (erring?.atOutage !== undefined) rate.atOutage = Math.min(most, erring.atOutage);
  }
  return completed({
    ...safest,
    mix: stored,
    rate,
    ...(safest.limitedBy !== undefined && { limitedBy: loudest(problem, mix, joint.reply) }),
    ...(safest.gainDb !== undefined && { gainDb: meanOf(({ gainDb }) => gainDb) }),
    eveStates: eve ? toPattern(eve.grouping, joint.reply) : [],
    solveMs: systemClock.monotonicMs() - startMs,
  });
}
