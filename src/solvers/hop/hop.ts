import { seededRandom, type Random } from '../../math/random.js';
import type { Design } from '../../model/design.js';
import { Budget } from '../budget.js';
import { toAction, toPlay } from '../evaluate.js';
import { loadMatrixGameSolver, type MatrixGameSolver } from '../game/matrix-game.js';
import { distinct, enumerate, patternCount, type Found } from '../game/pattern-search.js';
import { RestrictedGame, type Mix, type MixedSolution } from '../game/restricted-game.js';
import type { Solver } from '../options.js';
import { normalise, type Problem } from '../problem.js';
import { solveRobust } from '../robust/robust.js';
import { requireElementsWithin } from '../size-limit.js';
import { worstCase, type Play } from '../worst-case.js';
import { ActionSearch, rateUnder, toHop, toReply, type Hop, type Reply } from './actions.js';
import { evaluateMix, MAX_ACTIONS } from './evaluate-mix.js';
import { climbedReplies, replySearch } from './mix-reply.js';

const MAX_ELEMENTS = { bob: 1024, eve: 1024 };
const DEFAULT_ROUNDS = { low: 15, default: 40, high: 120 };
/** In bit/s/Hz: a new action or reply must gain this much. */
const LEAST_GAIN = 1e-4;
const NEW_PER_ROUND = 6;
const REPLY_PASSES = 3;
const FINAL_REPLY_PASSES = 30;
const STARTS_OF_EACH_KIND = 6;
/** Up to this many, trying all of Eve's patterns is quicker than climbing. */
const ALWAYS_ENUMERATED = 2 ** 11;

/** Column generation on the game between Alice's actions and Eve's patterns. */
class MixSearch {
  private readonly game: RestrictedGame<Hop, Reply>;
  private solution: MixedSolution<Hop, Reply>;

  constructor(
    private readonly problem: Problem,
    solver: MatrixGameSolver,
    private readonly random: Random,
    start: Play,
  ) {
    this.game = new RestrictedGame(solver, (hop: Hop, reply: Reply) => rateUnder(problem, hop, reply));
    this.game.addRow(toHop(problem, start));
    this.game.addColumn(toReply(problem, worstCase(problem, start).reply));
    this.solution = this.game.solve();
  }

  get mix(): Mix<Hop> {
    return this.solution.rows;
  }

  /** Adds actions that beat Eve's present mix, and says whether it found any. */
  addActions(): boolean {
    const { rows, columns, value } = this.solution;
    const search = new ActionSearch(this.problem, columns, this.random);
    const played = (): Hop => rows[this.random.integer(rows.length)].choice;
    const starts = Array.from({ length: STARTS_OF_EACH_KIND }, () => [
      played(),
      search.shaken(played()),
      search.fresh(),
    ]);
    const found = distinct(
      starts.flat().map((start) => search.improve(start)),
      LEAST_GAIN,
    );
    const better = found.filter(({ score }) => score > value + LEAST_GAIN).slice(0, NEW_PER_ROUND);
    better.forEach((hop) => this.game.addRow(hop));
    if (better.length > 0) this.solution = this.game.solve();
    return better.length > 0;
  }

  /** Adds replies that beat Alice's present mix, until there are none or `passes` is spent. */
  addReplies(passes: number): void {
    for (let pass = 0; pass < passes; pass++) {
      const harmful = this.replies().filter(({ score }) => -score < this.solution.value - LEAST_GAIN);
      if (harmful.length === 0) return;
      harmful.slice(0, NEW_PER_ROUND).forEach(({ states }) => this.game.addColumn(toReply(this.problem, states)));
      this.solution = this.game.solve();
    }
  }

  private replies(): Found[] {
    const search = replySearch(this.problem, this.mix);
    if (patternCount(this.problem.surfaces.eve) <= ALWAYS_ENUMERATED) return enumerate(search, NEW_PER_ROUND);
    const known = this.random.shuffled(this.solution.columns).slice(0, STARTS_OF_EACH_KIND);
    return climbedReplies(
      search,
      known.map(({ choice }) => choice.states),
      this.random,
      STARTS_OF_EACH_KIND,
    );
  }
}

function isNowhereWorse({ rate: mixed }: Design, { rate: single }: Design, useUncertainty: boolean): boolean {
  const withinError = !useUncertainty || (mixed.withinError ?? 0) >= (single.withinError ?? 0);
  return withinError && mixed.worstCase >= single.worstCase && mixed.certified >= single.certified;
}

/** The mix with the best mean rate against an Eve who knows it but not the draw. Never below `robust`, its start. */
export const solveHop: Solver = async (channel, settings, context) => {
  requireElementsWithin(channel, 'hop', MAX_ELEMENTS);
  const budget = new Budget(settings, context);
  budget.spend();
  // The first unit of work is a whole robust solve: cut short by the clock, it could not be repeated from `work`.
  context.onProgress?.({ stage: 'robust design', fraction: 0 });
  const robust = await solveRobust(channel, { ...settings, budgetMs: undefined }, { warmStart: context.warmStart });
  let design: Design = { ...robust, mix: [{ probability: 1, states: robust.states, beamformer: robust.beamformer }] };
  const problem = normalise(channel, settings.useUncertainty);
  if (problem.surfaces.eve.elements > 0) {
    const rounds = settings.rounds ?? DEFAULT_ROUNDS[settings.effort];
    const random = seededRandom(settings.seed, 'hop');
    const search = new MixSearch(problem, await loadMatrixGameSolver(), random, toPlay(channel, robust));
    for (let round = 1, idle = 0; round <= rounds && idle < 3 && budget.spend(); round++) {
      context.onProgress?.({ stage: `round ${round}`, fraction: round / (rounds + 2) });
      idle = search.addActions() ? 0 : idle + 1;
      search.addReplies(REPLY_PASSES);
    }
    search.addReplies(FINAL_REPLY_PASSES);
    const likeliest = search.mix.slice(0, MAX_ACTIONS);
    const total = likeliest.reduce((sum, { probability }) => sum + probability, 0);
    const mixed = evaluateMix(
      channel,
      likeliest.map(({ probability, choice }) => ({ probability: probability / total, ...toAction(channel, choice) })),
    );
    if (isNowhereWorse(mixed, robust, settings.useUncertainty)) design = mixed;
  }
  const assumes = 'a mean over hops that Eve can neither predict nor follow';
  return { ...design, claim: { rate: design.rate.worstCase, assumes }, work: budget.work };
};
