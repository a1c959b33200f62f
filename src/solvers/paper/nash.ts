import { seededRandom } from '../../math/random.js';
import type { Channel, Owner } from '../../model/channel.js';
import type { Design } from '../../model/design.js';
import { toPattern } from '../../model/grouping.js';
import { bestBeamformer } from '../beamformer.js';
import { Budget } from '../budget.js';
import { evaluate, toAction } from '../evaluate.js';
import type { Solver } from '../options.js';
import { normalise, PAIR, withSurface, type Pair, type Problem, type Transmission } from '../problem.js';
import { requireElementsWithin } from '../size-limit.js';
import { worstCase } from '../certificate/worst-case.js';
import { dot, squaredMagnitude, zeroVector, type ComplexVector } from '../../math/complex.js';
import { InformedGame, type Responses } from './informed-game.js';
import { informedRate, type Strategy } from '../game/gains.js';
import { loadMatrixGameSolver } from '../game/matrix-game.js';
import { RestrictedGame, type Mix } from '../game/restricted-game.js';

const MAX_ELEMENTS = { bob: 1024, eve: 1024 };
/** Where every pattern is tried, the search ends by itself long before its default. */
const DEFAULT_ROUNDS = { enumerated: 500, searched: 40 };
/** In bit/s/Hz: a response that gains less than this leaves the equilibrium standing. */
const SETTLED = 1e-7;

interface Round {
  mixes: Pair<Mix<Strategy>>;
  value: number;
  responses: Pair<Responses>;
}

const exploitabilityOf = ({ responses }: Round): number =>
  Math.max(0, responses.bob.found[0].payoff - responses.eve.found[0].payoff);

/** Of the pairs in the two supports, the one whose pattern and beamformer have the best worst case. */
function safestPair(problem: Problem, mixes: Pair<Mix<Strategy>>): Transmission {
  const nothing = { bob: zeroVector(problem.antennas), eve: zeroVector(problem.antennas) };
  const pairs = mixes.bob.flatMap(({ choice: { states } }) => {
    const gains = withSurface(problem, problem.direct, 'bob', states);
    return mixes.eve.map(({ choice }) => {
      const beamformer = bestBeamformer(withSurface(problem, gains, 'eve', choice.states));
      return { states, beamformer, gains, ceiling: Infinity };
    });
  });
  // Each reply caps every pair's worst case, so few pairs need a search of their own.
  const capAll = (reply: Uint8Array): void => {
    const added = withSurface(problem, nothing, 'eve', reply);
    for (const pair of pairs) {
      const power = (receiver: Owner, weights: ComplexVector): number => {
        const [first, second] = [dot(pair.gains[receiver], weights), dot(added[receiver], weights)];
        return 1 + squaredMagnitude({ re: first.re + second.re, im: first.im + second.im });
      };
      pair.ceiling = Math.min(pair.ceiling, Math.log2(power('bob', pair.beamformer) / power('eve', pair.beamformer)));
    }
    pairs.sort((a, b) => a.ceiling - b.ceiling);
  };
  let best = { play: pairs[0], rate: -Infinity };
  for (let play = pairs.pop(); play && play.ceiling > best.rate; play = pairs.pop()) {
    const { rate, reply } = worstCase(problem, play);
    if (rate > best.rate) best = { play, rate };
    capAll(reply);
  }
  return best.play;
}

function toMixOfPatterns({ surfaces }: Channel, owner: Owner, mix: Mix<Strategy>): Design['bobMix'] {
  const grouping = surfaces[owner]?.grouping;
  return mix.map(({ probability, choice }) => ({
    probability,
    states: grouping ? toPattern(grouping, choice.states) : [],
  }));
}

/** The paper's game, by a double oracle: solve the game on the patterns met so far, add best responses, repeat. */
export const solveNash: Solver = async (channel, settings, context) => {
  requireElementsWithin(channel, 'nash', MAX_ELEMENTS);
  const budget = new Budget(settings, context);
  const problem = normalise(channel);
  const game = new InformedGame(problem, seededRandom(settings.seed, 'nash'));
  const enumerated = PAIR.every((owner) => game.isEnumerated(owner));
  const rounds = settings.rounds ?? DEFAULT_ROUNDS[enumerated ? 'enumerated' : 'searched'];
  const payoff = (bob: Strategy, eve: Strategy): number => informedRate(bob.gains, eve.gains);
  const restricted = new RestrictedGame(await loadMatrixGameSolver(), payoff);
  restricted.addRow(game.strategy('bob'));
  restricted.addColumn(game.strategy('eve'));
  const playRound = (): Round => {
    context.onProgress?.({ stage: `round ${budget.work}`, fraction: (budget.work - 1) / rounds });
    const { rows: bob, columns: eve, value } = restricted.solve();
    const responses = { bob: game.respond('bob', bob, eve), eve: game.respond('eve', eve, bob) };
    for (const response of responses.bob.found) if (response.payoff > value) restricted.addRow(response);
    for (const response of responses.eve.found) if (response.payoff < value) restricted.addColumn(response);
    return { mixes: { bob, eve }, value, responses };
  };
  budget.spend();
  let last = playRound();
  while (exploitabilityOf(last) > SETTLED && budget.work < rounds && budget.spend()) last = playRound();
  const { mixes, value, responses } = last;
  return {
    ...evaluate(channel, toAction(channel, safestPair(problem, mixes))),
    claim: { rate: value, assumes: "Eve cannot see Bob's pattern, and Alice knows Eve's before she beamforms" },
    gameValue: value,
    gameBounds: { lower: Math.min(value, responses.eve.limit), upper: Math.max(value, responses.bob.limit) },
    exploitability: { found: exploitabilityOf(last), proven: enumerated },
    bobMix: toMixOfPatterns(channel, 'bob', mixes.bob),
    eveMix: toMixOfPatterns(channel, 'eve', mixes.eve),
    converged: exploitabilityOf(last) <= SETTLED,
    work: budget.work,
  };
};
