import { describe, expect, it } from 'vitest';
import { LOPSIDED, variedChannel, withError } from '../../../test-support/varied-channels.js';
import { toVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import type { MixedAction } from '../../model/design.js';
import { toPlay } from '../evaluate.js';
import { surfaceSums } from '../game/gains.js';
import { enumerate, sumsOf } from '../game/pattern-search.js';
import { normalise } from '../problem.js';
import { solve } from '../solve.js';
import { nullingBeam } from './actions.js';
import { evaluateMix } from './evaluate-mix.js';
import { boundMix } from './mix-bound.js';
import { replySearch } from './mix-reply.js';
import { amplitudes, beamObjective } from './payoff.js';

const SEEDS = [1, 2, 3, 4];
const QUICK = { method: 'hop', effort: 'low', rounds: 4 } as const;
const scene = (seed: number) =>
  variedChannel(seed, { antennas: [3], bobCells: [6], eveCells: [6], codebooks: [2, LOPSIDED], powerDbm: [20, 46] });

function meanRate(channel: Channel, mix: MixedAction[], eve: number[]): number {
  return mix.reduce(
    (sum, { probability, states, beamformer }) =>
      sum + probability * ratesOf(channel, { bob: states, eve }, toVector(beamformer)).secrecy,
    0,
  );
}

function randomGame(channel: Channel, seed: number) {
  const [problem, random] = [normalise(channel, true), seededRandom(seed)];
  const strategy = (owner: 'bob' | 'eve') => {
    const states = Uint8Array.from(random.pattern(6, 2));
    return { states, gains: sumsOf(surfaceSums(problem, owner), states) };
  };
  const replies = [0.3, 0.7].map((probability) => ({ probability, choice: strategy('eve') }));
  return { problem, gains: strategy('bob').gains, replies, beam: new Float64Array(6).map(() => random.gaussian()) };
}

describe.each(SEEDS)('on scene %i', (seed) => {
  it("the mix's rate is its mean under the worst of all Eve's patterns", async () => {
    const channel = scene(seed);
    const { mix = [], rate, eveStates } = await solve(channel, QUICK);
    const all = Array.from({ length: 64 }, (_, bits) => [0, 1, 2, 3, 4, 5].map((n) => (bits >> n) & 1));
    const least = Math.min(...all.map((eve) => meanRate(channel, mix, eve)));
    expect(mix.reduce((sum, { probability }) => sum + probability, 0)).toBeCloseTo(1, 12);
    expect(rate.worstCase).toBeCloseTo(least, 7);
    expect(meanRate(channel, mix, eveStates)).toBeCloseTo(least, 7);
    expect(rate.certified).toBeLessThanOrEqual(least);
  });

  it.each([0, 0.05])("the beamformer's gradient matches finite differences, with an error of %f", (error) => {
    const { problem, gains, replies, beam } = randomGame(withError(scene(seed), error), seed);
    const objective = beamObjective(problem, gains, replies);
    const gradient = new Float64Array(6);
    objective(beam, gradient);
    gradient.forEach((slope, i) => {
      const moved = (by: number) => objective(beam.with(i, beam[i] + by), new Float64Array(6));
      expect((moved(1e-6) - moved(-1e-6)) / 2e-6).toBeCloseTo(slope, 5);
    });
  });

  it('a nulling beamformer leaves Eve nothing under its replies', () => {
    const { gains, replies, beam } = randomGame(scene(seed), seed);
    const nulled = replies.map(({ choice }) => choice);
    const nulling = nullingBeam(gains, nulled, beam);
    for (const reply of nulled) {
      const [own, added] = [amplitudes(gains, nulling), amplitudes(reply.gains, nulling)];
      expect(Math.hypot(own[2] + added[2], own[3] + added[3])).toBeLessThan(1e-6);
    }
  });
});

it("the bound for large surfaces holds under every one of Eve's patterns, and is of some use", async () => {
  const gaps = [];
  for (let seed = 0; seed < 12; seed++) {
    const channel = variedChannel(seed, { bobCells: [8], eveCells: [5], codebooks: [2, 3, 4, LOPSIDED] });
    const { mix = [] } = await solve(channel, { ...QUICK, rounds: 2 });
    const plays = mix.map((action) => ({ probability: action.probability, choice: toPlay(channel, action) }));
    const search = replySearch(normalise(channel), plays);
    const [{ states, score }] = enumerate(search);
    const sums = sumsOf(search, states);
    const evePowers = mix.map((_, i) => sums[4 * i + 2] ** 2 + sums[4 * i + 3] ** 2);
    gaps.push(
      -score -
        boundMix(
          search,
          mix.map(({ probability }) => probability),
          evePowers,
        ),
    );
  }
  expect(Math.min(...gaps)).toBeGreaterThanOrEqual(0);
  expect(gaps.sort((a, b) => a - b)[6]).toBeLessThan(0.5);
});

it('gains on robust where Eve has a surface to move', async () => {
  const [hop, robust] = [await solve(scene(2), QUICK), await solve(scene(2), { effort: 'low' })];
  expect(hop.rate.certified).toBeGreaterThan(robust.rate.certified + 0.01);
});

it('is never below robust, in any of its figures', async () => {
  for (let seed = 0; seed < 8; seed++) {
    const exact = variedChannel(seed, { antennas: [1, 2], bobCells: [16], eveCells: [0, 2, 20], codebooks: [2] });
    const channel = seed % 2 ? withError(exact, 0.02) : exact;
    const [hop, robust] = [await solve(channel, { ...QUICK, rounds: 2 }), await solve(channel, { effort: 'low' })];
    for (const figure of ['worstCase', 'certified', 'withinError'] as const) {
      expect(hop.rate[figure] ?? 0).toBeGreaterThanOrEqual(robust.rate[figure] ?? 0);
    }
  }
});

it('refuses a mix that does not fit, naming the action', async () => {
  const { states, beamformer } = await solve(scene(1), { method: 'random' });
  const half = { probability: 0.5, states, beamformer };
  expect(() => evaluateMix(scene(1), [half])).toThrow('probabilities that sum to 0.5');
  expect(() => evaluateMix(scene(1), [half, { ...half, states: [0] }])).toThrow('mix[1].');
});
