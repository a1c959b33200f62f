// What labs do without a max-min solver. Each is scored under Eve's best reply, like any other method.
import { scaled, toVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { subcarriersOf } from '../../model/band.js';
import { atSubcarrier, type Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { isSecret, promisedRate, type Design } from '../../model/design.js';
import { ratesOf } from '../../model/rates.js';
import { byReceiver, type ByReceiver } from '../../model/receivers.js';
import { evaluate, toAction } from '../evaluate.js';
import { informedRate, surfaceSums } from '../game/gains.js';
import { Gram } from '../game/gram.js';
import { amplitudes, hearingOf, secrecyAt } from '../game/hearing.js';
import { ascend, sumsOf, unpack, type Packed, type Sums } from '../game/pattern-search.js';
import type { SolveContext, Solver, SolverSettings } from '../options.js';
import { normalise, withSurface, type Problem } from '../problem.js';
import { solveRobust } from '../robust/robust.js';
import { searchedPart } from '../zone/samples.js';
import { closedFormBeam } from './closed-form.js';

/** The gains that a lab measures while Eve's surface is idle. */
function restingSums(problem: Problem): Sums {
  const direct = withSurface(problem, problem.direct, 'eve', new Uint8Array(problem.surfaces.eve.elements));
  return surfaceSums({ ...problem, direct }, 'bob');
}

/** The subcarriers' sums, one after another. A search over them knows only the codebook of the band's middle. */
function sideBySide(parts: readonly Sums[]): Sums {
  const joined = (all: Packed[]): Packed => {
    const sums = new Float64Array(all.length * all[0].length);
    all.forEach((part, f) => sums.set(part, f * part.length));
    return sums;
  };
  return {
    codebook: parts[parts.length >> 1].codebook,
    base: joined(parts.map(({ base }) => base)),
    terms: parts[0].terms.map((_, n) => joined(parts.map(({ terms }) => terms[n]))),
  };
}

/**
 * The chosen pattern with each subcarrier's closed-form beamformer, at equal power. Of a zone, both see only the
 * samples that a search may. `choose` gets the first subcarrier's problem, for what all have in common.
 */
function againstRestingEve(choose: (problem: Problem, parts: Sums[], seed: number) => ArrayLike<number>): Solver {
  return (channel, { seed, colluding, outage }) => {
    const seen = outage === undefined ? channel : searchedPart(channel);
    const subcarriers = subcarriersOf(seen);
    const problems = Array.from({ length: subcarriers }, (_, f) => normalise(atSubcarrier(seen, f), false, colluding));
    const [parts, workspace] = [problems.map(restingSums), new Gram(problems[0].antennas)];
    const states = choose(problems[0], parts, seed);
    const beams = parts.flatMap((sums) => [...closedFormBeam(sumsOf(sums, states), workspace)]);
    const beamformer = scaled(unpack(Float64Array.from(beams)), 1 / Math.sqrt(subcarriers));
    const action = toAction(channel, { states, beamformer });
    const rate = ratesOf(seen, { bob: action.states }, toVector(action.beamformer), { colluding }).secrecy;
    const design = evaluate(channel, action, { colluding, outage });
    const resting = `${isSecret(design) ? "Eve's" : 'any hostile'} surface rests in state 0`;
    const assumes = seen === channel ? resting : `${resting}, and she is at a searched position`;
    return Promise.resolve({ ...design, claim: { rate, assumes } });
  };
}

export const solveRandom = againstRestingEve((_, [{ terms, codebook }], seed) =>
  seededRandom(seed, 'random').pattern(terms.length, levelsOf(codebook)),
);

/** From all cells in state 0, keeps each change of one element that raises the secrecy rate, until none does. */
export const solveGreedy = againstRestingEve((problem, parts) => {
  const [sums, { length }] = [sideBySide(parts), parts[0].base];
  const [hearing, workspace, nothing] = [hearingOf(problem), new Gram(problem.antennas), new Float64Array(length)];
  // With one antenna the informed rate is flat at zero wherever Eve is ahead, so no flip would ever seem to help.
  const hasFormula = hearing.margins.length === 2 && problem.antennas > 1;
  const rateOf = (gains: Packed): number =>
    hasFormula ? informedRate(gains, nothing) : secrecyAt(hearing, amplitudes(gains, closedFormBeam(gains, workspace)));
  const score = (gains: Packed): number =>
    parts.reduce((sum, _, f) => sum + rateOf(gains.subarray(f * length, (f + 1) * length)), 0);
  return ascend({ ...sums, score }, new Uint8Array(sums.terms.length)).states;
});

/** Runs `robust` on a simpler channel. */
function believe(simpler: Channel, settings: SolverSettings, context: SolveContext): Promise<Design> {
  // A warm start's rate belongs to the real channel, so it says nothing about the simpler one.
  return solveRobust({ ...simpler, uncertainty: undefined }, settings, { ...context, warmStart: undefined });
}

function scored(channel: Channel, believed: Design, { colluding, outage }: SolverSettings, assumes: string): Design {
  const rate = believed.outage === undefined ? believed.rate.worstCase : promisedRate(believed.rate);
  return { ...evaluate(channel, believed, { colluding, outage }), claim: { rate, assumes }, work: believed.work };
}

export const solveBobOnly: Solver = async (channel, settings, context) => {
  const forBob = <T>({ bob }: ByReceiver<T>): ByReceiver<T> => byReceiver(['bob'], () => bob);
  const { powerDbm, noiseDbm, direct, surfaces, frequenciesHz } = channel;
  const bob = { ...surfaces.bob, cascade: forBob(surfaces.bob.cascade) };
  const alone = { powerDbm, frequenciesHz, noiseDbm: forBob(noiseDbm), direct: forBob(direct), surfaces: { bob } };
  const believed = await believe(alone, { ...settings, colluding: undefined, outage: undefined }, context);
  return scored(channel, believed, settings, 'nobody listens, and there is no other surface');
};

export const solveIgnoringSurface: Solver = async (channel, settings, context) => {
  const believed = await believe({ ...channel, surfaces: { bob: channel.surfaces.bob } }, settings, context);
  return scored(channel, believed, settings, isSecret(believed) ? 'Eve has no surface' : 'there is no hostile surface');
};
