// What labs do without a max-min solver. Each is scored under Eve's best reply, like any other method.
import { scaled, toVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { mapSurfaces, type Channel } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import { levelsOf } from '../../model/codebook.js';
import type { Design } from '../../model/design.js';
import { bestBeamformer } from '../beamformer.js';
import { evaluate, toAction } from '../evaluate.js';
import { informedRate, surfaceSums } from '../game/gains.js';
import { ascend, sumsOf, type Packed } from '../game/pattern-search.js';
import { rateOfSum } from '../hop/payoff.js';
import type { Solver } from '../options.js';
import { normalise, type Problem } from '../problem.js';
import { solveRobust } from '../robust/robust.js';
import { withSurface } from '../certificate/worst-case.js';

const restingEve = ({ surfaces }: Problem): Uint8Array => new Uint8Array(surfaces.eve.elements);

/** The pattern with the closed-form beamformer, for the channel that a lab measures while Eve's surface is idle. */
function againstRestingEve(channel: Channel, problem: Problem, states: ArrayLike<number>): Promise<Design> {
  const gains = withSurface(problem, withSurface(problem, problem.direct, 'bob', states), 'eve', restingEve(problem));
  const action = toAction(channel, { states, beamformer: bestBeamformer(gains) });
  const rate = ratesOf(channel, { bob: action.states }, toVector(action.beamformer)).secrecy;
  return Promise.resolve({ ...evaluate(channel, action), claim: { rate, assumes: "Eve's surface rests in state 0" } });
}

/** Runs `robust` on a simpler channel, and scores the result on the real one. */
function believing(simplify: (channel: Channel) => Channel, assumes: string): Solver {
  return async (channel, settings, context) => {
    // A warm start's rate belongs to the real channel, so it says nothing about the simpler one.
    const cold = { ...context, warmStart: undefined };
    const believed = await solveRobust(simplify({ ...channel, uncertainty: undefined }), settings, cold);
    return { ...evaluate(channel, believed), claim: { rate: believed.rate.worstCase, assumes }, work: believed.work };
  };
}

function withoutEveSurface(channel: Channel): Channel {
  return { ...channel, surfaces: { bob: channel.surfaces.bob } };
}

function withoutEve(channel: Channel): Channel {
  return {
    ...channel,
    direct: { ...channel.direct, eve: scaled(channel.direct.eve, 0) },
    surfaces: mapSurfaces(withoutEveSurface(channel).surfaces, ({ cascade, ...model }) => ({
      ...model,
      cascade: { ...cascade, eve: scaled(cascade.eve, 0) },
    })),
  };
}

export const solveRandom: Solver = (channel, { seed }) => {
  const problem = normalise(channel);
  const { elements, codebook } = problem.surfaces.bob;
  return againstRestingEve(channel, problem, seededRandom(seed, 'random').pattern(elements, levelsOf(codebook)));
};

/** From all cells in state 0, keeps each change of one element that raises the secrecy rate, until none does. */
export const solveGreedy: Solver = (channel) => {
  const problem = normalise(channel);
  const resting = sumsOf(surfaceSums(problem, 'eve'), restingEve(problem));
  // With one antenna the informed rate is flat at zero wherever Eve is ahead, so no flip would ever seem to help.
  const score = (gains: Packed): number =>
    problem.antennas === 1 ? rateOfSum(problem, gains, resting) : informedRate(gains, resting);
  const search = { ...surfaceSums(problem, 'bob'), score };
  return againstRestingEve(channel, problem, ascend(search, new Uint8Array(problem.surfaces.bob.elements)).states);
};

export const solveBobOnly = believing(withoutEve, 'nobody listens, and there is no other surface');
export const solveIgnoringSurface = believing(withoutEveSurface, 'Eve has no surface');
