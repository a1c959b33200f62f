import { seededRandom } from '../../math/random.js';
import type { Design } from '../../model/design.js';
import { Budget } from '../budget.js';
import { toAction, toTransmission } from '../evaluate.js';
import { loadMatrixGameSolver } from '../game/matrix-game.js';
import { likeliest } from '../game/restricted-game.js';
import type { Solver, SolverSettings } from '../options.js';
import { normalise, type Problem } from '../problem.js';
import { solveRobust } from '../robust/robust.js';
import { requireElementsWithin } from '../size-limit.js';
import { evaluateMix, MAX_ACTIONS, requireFewEavesdroppers } from './evaluate-mix.js';
import { MixSearch } from './mix-search.js';

const MAX_ELEMENTS = { bob: 1024, eve: 1024 };
const ROUNDS = { low: 12, default: 45, high: 120 };
const FULL_EFFORT_ELEMENTS = 10;
const LEAST_SHARE_OF_ROUNDS = 0.25;
const MAX_IDLE_ROUNDS = 3;
const FINAL_REPLY_PASSES = 20;

/** A round costs more on larger surfaces, and adds actions that make every later step cost more. */
function defaultRounds({ surfaces }: Problem, effort: SolverSettings['effort']): number {
  const share = Math.cbrt(FULL_EFFORT_ELEMENTS / (surfaces.bob.elements + surfaces.eve.elements));
  return Math.ceil(ROUNDS[effort] * Math.min(1, Math.max(LEAST_SHARE_OF_ROUNDS, share)));
}

function isNowhereWorse({ rate: mixed }: Design, { rate: single }: Design, useUncertainty: boolean): boolean {
  const withinError = !useUncertainty || (mixed.withinError ?? 0) >= (single.withinError ?? 0);
  return withinError && mixed.worstCase >= single.worstCase && mixed.certified >= single.certified;
}

/** The mix with the best mean rate against an Eve who knows it but not the draw. Never below `robust`, its start. */
export const solveHop: Solver = async (channel, settings, context) => {
  requireElementsWithin(channel, 'hop', MAX_ELEMENTS);
  requireFewEavesdroppers(channel);
  const budget = new Budget(settings, context);
  budget.spend();
  // The first unit of work is a whole robust solve: cut short by the clock, it could not be repeated from `work`.
  context.onProgress?.({ stage: 'robust design', fraction: 0 });
  const robust = await solveRobust(channel, { ...settings, budgetMs: undefined }, { warmStart: context.warmStart });
  let design: Design = { ...robust, mix: [{ probability: 1, states: robust.states, beamformer: robust.beamformer }] };
  const problem = normalise(channel, settings.useUncertainty, settings.colluding);
  if (problem.surfaces.eve.elements > 0) {
    const rounds = settings.rounds ?? defaultRounds(problem, settings.effort);
    const random = seededRandom(settings.seed, 'hop');
    const search = new MixSearch(problem, await loadMatrixGameSolver(), random, toTransmission(channel, robust));
    for (let round = 1, idle = 0; round <= rounds && idle < MAX_IDLE_ROUNDS && budget.spend(); round++) {
      context.onProgress?.({ stage: `round ${round}`, fraction: round / (rounds + 2) });
      idle = search.addActions() ? 0 : idle + 1;
      search.addReplies(1);
    }
    search.addReplies(FINAL_REPLY_PASSES);
    const mix = likeliest(search.mix, MAX_ACTIONS);
    const mixed = evaluateMix(
      channel,
      mix.map(({ probability, choice }) => ({ probability, ...toAction(channel, choice) })),
      { colluding: settings.colluding },
    );
    if (isNowhereWorse(mixed, robust, settings.useUncertainty)) design = mixed;
  }
  const assumes = 'a mean over hops that Eve can neither predict nor follow';
  return { ...design, claim: { rate: design.rate.worstCase, assumes }, work: budget.work };
};
