import { systemClock } from '../../core/clock.js';
import { IrsdError, messageOf } from '../../core/errors.js';
import { seededRandom } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { completed, type Design, type MixedAction } from '../../model/design.js';
import { toElementStates, toPattern } from '../../model/grouping.js';
import { evaluate, toPlay } from '../evaluate.js';
import { sumsOf } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import { normalise, type Problem } from '../problem.js';
import type { Play } from '../certificate/worst-case.js';
import { boundMix } from './mix-bound.js';
import { canEnumerateReplies, climbedReplies, exactReply, replySearch } from './mix-reply.js';

export const MAX_ACTIONS = 256;
/** Probabilities saved with four decimals can miss 1 by this much. */
const PROBABILITY_ROUNDING = 5e-3;
const RANDOM_STARTS = 100;
/** In bit/s/Hz: far more than rounding can move an enumerated rate. */
const ENUMERATION_ROUNDING = 1e-7;

/** Refuses a mix that does not fit the channel, and leaves out what is never played. */
function toMix(channel: Channel, given: readonly MixedAction[]): Mix<Play> {
  if (given.length > MAX_ACTIONS) {
    throw new IrsdError('too-large', `mix: found ${given.length} actions, expected at most ${MAX_ACTIONS}`);
  }
  const total = given.reduce((sum, { probability }) => sum + probability, 0);
  if (!(Math.abs(total - 1) <= PROBABILITY_ROUNDING) || given.some(({ probability }) => probability < 0)) {
    throw new IrsdError('bad-input', `mix: found probabilities that sum to ${total}, expected shares that sum to 1`);
  }
  return given.map((action, index) => {
    try {
      return { probability: action.probability / total, choice: toPlay(channel, action) };
    } catch (error) {
      throw new IrsdError('bad-input', `mix[${index}].${messageOf(error)}`, { cause: error });
    }
  });
}

/** `starts` are Eve's best replies to the actions one by one. */
function worstCaseOfMix(
  problem: Problem,
  mix: Mix<Play>,
  starts: ArrayLike<number>[],
): { reply: Uint8Array; rate: number; certified: number } {
  if (canEnumerateReplies(problem)) {
    const { states, score } = exactReply(problem, mix);
    return { reply: states, rate: 0 - score, certified: -score - ENUMERATION_ROUNDING };
  }
  const search = replySearch(problem, mix);
  const [{ states, score }] = climbedReplies(search, starts, seededRandom(0, 'reply to mix'), RANDOM_STARTS);
  const sums = sumsOf(search, states);
  const evePowers = mix.map((_, action) => sums[4 * action + 2] ** 2 + sums[4 * action + 3] ** 2);
  const probabilities = mix.map(({ probability }) => probability);
  return { reply: states, rate: 0 - score, certified: boundMix(search, probabilities, evePowers) };
}

/**
 * Scores a mix by its mean rate under Eve's best reply to the mix as a whole: she knows the probabilities, but not the
 * draw. The design's own `states` and `beamformer` are those of the action that is safest when played alone.
 */
export function evaluateMix(channel: Channel, given: readonly MixedAction[]): Design {
  const startMs = systemClock.monotonicMs();
  const mix = toMix(channel, given);
  const alone = given.map(({ states, beamformer }) => evaluate(channel, { states, beamformer }));
  const safest = alone.reduce((a, b) => (b.rate.certified > a.rate.certified ? b : a));
  const stored = given.map(({ states, beamformer }, i) => ({ probability: mix[i].probability, states, beamformer }));
  if (mix.length === 1) return { ...safest, mix: stored };
  const { eve } = channel.surfaces;
  const starts = eve
    ? alone.map(({ eveStates }) => toElementStates(eve.grouping, levelsOf(eve.codebook), eveStates))
    : [];
  const joint = worstCaseOfMix(normalise(channel), mix, starts);
  // Even an Eve who saw each draw could not get below the mean of the actions' own certificates.
  const meanOf = (figure: 'certified' | 'withinError'): number =>
    alone.reduce((sum, { rate }, i) => sum + mix[i].probability * (rate[figure] ?? 0), 0);
  const certified = Math.min(joint.rate, Math.max(joint.certified, meanOf('certified')));
  const rate: Design['rate'] = { worstCase: joint.rate, certified };
  if (channel.uncertainty) {
    const cautious = normalise(channel, true);
    const enumerated = canEnumerateReplies(cautious) ? worstCaseOfMix(cautious, mix, starts).certified : -Infinity;
    rate.withinError = Math.min(certified, Math.max(enumerated, meanOf('withinError')));
  }
  return completed({
    ...safest,
    mix: stored,
    rate,
    eveStates: eve ? toPattern(eve.grouping, joint.reply) : [],
    solveMs: systemClock.monotonicMs() - startMs,
  });
}
