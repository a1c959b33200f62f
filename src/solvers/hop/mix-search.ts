import type { Random } from '../../math/random.js';
import type { Owner } from '../../model/channel.js';
import { surfaceSums, type Strategy } from '../game/gains.js';
import { hearingOf, type Hearing } from '../game/hearing.js';
import type { MatrixGameSolver } from '../game/matrix-game.js';
import { enumerate, pack, patternCount, sumsOf, toUnitNorm, type Found, type Sums } from '../game/pattern-search.js';
import { likeliest, RestrictedGame, type Mix, type MixedSolution } from '../game/restricted-game.js';
import type { Problem, Transmission } from '../problem.js';
import { worstCase } from '../certificate/worst-case.js';
import { ActionSearch } from './actions.js';
import { climbedReplies, replySearch } from './mix-reply.js';
import { transmissionOf, rateUnder, type Hop } from './payoff.js';

/** In bit/s/Hz: a new action or reply must gain this much. */
const LEAST_GAIN = 1e-4;
/** The share of Eve's earlier mixes in the one that new actions face. */
const MEMORY = 0.7;
const LEAST_SHARE = 3e-4;
const NEW_ACTIONS = 32;
const NEW_REPLIES = 32;
const REPLY_STARTS = 8;
/** Up to this many, trying all of Eve's patterns is quicker than climbing. */
const ALWAYS_ENUMERATED = 2 ** 11;

/** Eve's mix swings from one LP to the next, and actions that answer its running mean stay useful for longer. */
function blend(earlier: Mix<Strategy>, latest: Mix<Strategy>): Mix<Strategy> {
  const shares = new Map(earlier.map(({ probability, choice }) => [choice, MEMORY * probability]));
  for (const { probability, choice } of latest)
    shares.set(choice, (shares.get(choice) ?? 0) + (1 - MEMORY) * probability);
  return likeliest(
    [...shares].map(([choice, probability]) => ({ probability, choice })),
    Infinity,
    LEAST_SHARE,
  );
}

/** Column generation on the game between Alice's actions and Eve's patterns. */
export class MixSearch {
  private readonly surfaces: Record<Owner, Sums>;
  private readonly hearing: Hearing;
  private readonly game: RestrictedGame<Hop, Strategy>;
  private faced: Mix<Strategy> = [];
  private solution: MixedSolution<Hop, Strategy>;

  constructor(
    private readonly problem: Problem,
    solver: MatrixGameSolver,
    private readonly random: Random,
    start: Transmission,
  ) {
    this.surfaces = { bob: surfaceSums(problem, 'bob'), eve: surfaceSums(problem, 'eve') };
    this.hearing = hearingOf(problem);
    const states = Uint8Array.from(start.states);
    // Where no single action has a positive rate the start is silent, but a mix may still have one.
    const weights = pack(start.beamformer);
    const beam = toUnitNorm(weights.some((x) => x !== 0) ? weights : weights.map(() => random.gaussian()));
    const hop = { states, gains: sumsOf(this.surfaces.bob, states), beam };
    this.game = new RestrictedGame(solver, (action: Hop, reply: Strategy) => rateUnder(this.hearing, action, reply));
    this.game.addRow(hop);
    this.addReply(worstCase(problem, transmissionOf(hop)).reply);
    this.solution = this.game.solve();
  }

  get mix(): Mix<Transmission> {
    return this.solution.rows.map(({ probability, choice }) => ({ probability, choice: transmissionOf(choice) }));
  }

  /** Adds actions that beat Eve's present mix, and says whether it found any. */
  addActions(): boolean {
    const { rows, columns, value } = this.solution;
    this.faced = blend(this.faced, columns);
    const found = new ActionSearch(this.hearing, this.surfaces.bob, this.faced, this.random).responses(rows);
    const better = found.filter(({ score }) => score > value + LEAST_GAIN).slice(0, NEW_ACTIONS);
    better.forEach((hop) => this.game.addRow(hop));
    if (better.length > 0) this.solution = this.game.solve();
    return better.length > 0;
  }

  /** Adds replies that beat Alice's present mix, until there are none or `passes` is spent. */
  addReplies(passes: number): void {
    for (let pass = 0; pass < passes; pass++) {
      const harmful = this.replies().filter(({ score }) => -score < this.solution.value - LEAST_GAIN);
      if (harmful.length === 0) return;
      harmful.slice(0, NEW_REPLIES).forEach(({ states }) => this.addReply(states));
      this.solution = this.game.solve();
    }
  }

  private addReply(states: Uint8Array): void {
    this.game.addColumn({ states, gains: sumsOf(this.surfaces.eve, states) });
  }

  private replies(): Found[] {
    const search = replySearch(this.problem, this.mix);
    if (patternCount(this.problem.surfaces.eve) <= ALWAYS_ENUMERATED) return enumerate(search, NEW_REPLIES);
    const known = this.random.shuffled(this.solution.columns).slice(0, REPLY_STARTS);
    const starts = known.map(({ choice }) => choice.states);
    return climbedReplies(search, starts, this.random, REPLY_STARTS);
  }
}
