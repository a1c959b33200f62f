import { IrsdError } from '../../core/errors.js';
import { seededRandom } from '../../math/random.js';
import { levelsOf } from '../../model/codebook.js';
import { eavesdroppersOf, type Eavesdropper } from '../../model/receivers.js';
import { hearingOf, powerAt } from '../game/hearing.js';
import { enumerate, patternCount, sumsOf } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import { withOnly, type Problem, type Transmission } from '../problem.js';
import { rateAtOutage } from '../zone/samples.js';
import { boundMix } from './mix-bound.js';
import { canEnumerateReplies, climbedReplies, replySearch } from './mix-reply.js';

/** In samples x patterns of Eve's surface. */
const MAX_ZONE_REPLIES = 2 ** 20;
const RANDOM_STARTS = 100;
/** In bit/s/Hz: far more than rounding can move an enumerated rate. */
const ENUMERATION_ROUNDING = 1e-7;

export interface MixCase {
  reply: Uint8Array;
  rate: number;
  certified: number;
  atOutage?: number;
}

/** `starts` are Eve's best replies to the actions one by one. */
export function worstCaseOfMix(problem: Problem, mix: Mix<Transmission>, starts: ArrayLike<number>[]): MixCase {
  const search = replySearch(problem, mix);
  if (canEnumerateReplies(problem)) {
    const [{ states, score }] = enumerate(search);
    return { reply: states, rate: 0 - score, certified: -score - ENUMERATION_ROUNDING };
  }
  const [{ states, score }] = climbedReplies(search, starts, seededRandom(0, 'reply to mix'), RANDOM_STARTS);
  const probabilities = mix.map(({ probability }) => probability);
  return { reply: states, rate: 0 - score, certified: boundMix(search, probabilities, states) };
}

/** Eve stands at one position of the zone throughout, and tunes her surface for it. */
export function zoneCaseOfMix(problem: Problem, mix: Mix<Transmission>, outage: number): MixCase {
  const samples = eavesdroppersOf(problem.direct);
  const { eve } = problem.surfaces;
  if (!canEnumerateReplies(problem) || samples.length * patternCount(eve) > MAX_ZONE_REPLIES) {
    throw new IrsdError(
      'too-large',
      `outage: ${samples.length} samples with ${levelsOf(eve.codebook)}^${eve.elements} patterns of Eve's surface are ` +
        'too many to score a mix on. Score a design of the robust method',
    );
  }
  const cases = samples.map((name) => worstCaseOfMix(withOnly(problem, [name]), mix, []));
  const atOutage = rateAtOutage(
    cases.map(({ certified }) => certified),
    outage,
  );
  return { ...cases.reduce((worst, next) => (next.rate < worst.rate ? next : worst)), atOutage };
}

/** The eavesdropper with the highest mean rate under `reply`. */
export function loudest(problem: Problem, mix: Mix<Transmission>, reply: Uint8Array): Eavesdropper {
  const names = eavesdroppersOf(problem.direct);
  const rates = names.map((name) => {
    const pair = withOnly(problem, [name]);
    const [hearing, heard] = [hearingOf(pair), sumsOf(replySearch(pair, mix), reply)];
    return mix.reduce((sum, { probability }, i) => sum + probability * Math.log(powerAt(hearing, heard, 1, 4 * i)), 0);
  });
  return names[rates.indexOf(Math.max(...rates))];
}
