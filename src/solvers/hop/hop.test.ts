import { describe, expect, it } from 'vitest';
import { LOPSIDED, variedChannel, withError } from '../../../test-support/varied-channels.js';
import { toVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { mapSurfaces, type Channel } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import type { MixedAction } from '../../model/design.js';
import { eavesdroppersOf, type ByReceiver } from '../../model/receivers.js';
import { evaluate, toTransmission } from '../evaluate.js';
import { surfaceSums } from '../game/gains.js';
import { enumerate, sumsOf } from '../game/pattern-search.js';
import { amplitudes, hearingOf } from '../game/hearing.js';
import { normalise } from '../problem.js';
import { solve } from '../solve.js';
import { rateAtOutage } from '../zone/samples.js';
import { nullingBeam } from './actions.js';
import { evaluateMix } from './evaluate-mix.js';
import { boundMix } from './mix-bound.js';
import { replySearch } from './mix-reply.js';
import { beamObjective } from './payoff.js';

const SEEDS = [1, 2, 3, 4];
const QUICK = { method: 'hop', effort: 'low', rounds: 4 } as const;
const scene = (seed: number, eavesdroppers = 1) =>
  variedChannel(
    seed,
    { antennas: [3], bobCells: [6], eveCells: [6], codebooks: [2, LOPSIDED], powerDbm: [20, 46] },
    eavesdroppers,
  );
const ALL_REPLIES = Array.from({ length: 64 }, (_, bits) => [0, 1, 2, 3, 4, 5].map((n) => (bits >> n) & 1));

function meanRate(channel: Channel, mix: MixedAction[], eve: number[], colluding = false): number {
  return mix.reduce(
    (sum, { probability, states, beamformer }) =>
      sum + probability * ratesOf(channel, { bob: states, eve }, toVector(beamformer), { colluding }).secrecy,
    0,
  );
}

async function randomMix(channel: Channel): Promise<MixedAction[]> {
  const designs = await Promise.all([1, 2].map((seed) => solve(channel, { method: 'random', seed })));
  return designs.map(({ states, beamformer }) => ({ probability: 0.5, states, beamformer }));
}

function randomGame(channel: Channel, seed: number, colluding = false) {
  const [problem, random] = [normalise(channel, true, colluding), seededRandom(seed)];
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
    const least = Math.min(...ALL_REPLIES.map((eve) => meanRate(channel, mix, eve)));
    expect(mix.reduce((sum, { probability }) => sum + probability, 0)).toBeCloseTo(1, 12);
    expect(rate.worstCase).toBeCloseTo(least, 7);
    expect(meanRate(channel, mix, eveStates)).toBeCloseTo(least, 7);
    expect(rate.certified).toBeLessThanOrEqual(least);
  });

  it.each([
    [0, 1, false],
    [0.05, 1, false],
    [0.05, 0, false],
    [0.05, 3, false],
    [0.05, 3, true],
  ])(
    "the beamformer's gradient matches finite differences: error %f, %i eavesdroppers, colluding %s",
    (error, count, colluding) => {
      const { problem, gains, replies, beam } = randomGame(withError(scene(seed, count), error), seed, colluding);
      const objective = beamObjective(hearingOf(problem), gains, replies);
      const gradient = new Float64Array(6);
      objective(beam, gradient);
      gradient.forEach((slope, i) => {
        const moved = (by: number) => objective(beam.with(i, beam[i] + by), new Float64Array(6));
        expect((moved(1e-6) - moved(-1e-6)) / 2e-6).toBeCloseTo(slope, 5);
      });
    },
  );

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
    const plays = mix.map((action) => ({ probability: action.probability, choice: toTransmission(channel, action) }));
    const search = replySearch(normalise(channel), plays);
    const [{ states, score }] = enumerate(search);
    const probabilities = mix.map(({ probability }) => probability);
    gaps.push(-score - boundMix(search, probabilities, states));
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

describe.each([
  [0, false],
  [2, false],
  [2, true],
])('with %i eavesdroppers, colluding %s', (count, colluding) => {
  const channel = scene(2, count);

  it("hop's rate is its mean under the worst of all Eve's patterns, and no less than robust's", async () => {
    const { mix = [], rate, ...design } = await solve(channel, { ...QUICK, rounds: 2, colluding });
    const least = Math.min(...ALL_REPLIES.map((eve) => meanRate(channel, mix, eve, colluding)));
    expect(rate.worstCase).toBeCloseTo(least, 7);
    expect(rate.promised).toBeLessThanOrEqual(least + 1e-12);
    expect(rate.promised).toBeGreaterThanOrEqual((await solve(channel, { effort: 'low', colluding })).rate.promised);
    expect([design.eavesdroppers, design.colluding ?? false]).toEqual([count, colluding]);
  });

  it('a given mix is scored alike, and the bound for large surfaces holds', async () => {
    const mix = await randomMix(channel);
    const least = Math.min(...ALL_REPLIES.map((eve) => meanRate(channel, mix, eve, colluding)));
    expect(evaluateMix(channel, mix, { colluding }).rate.worstCase).toBeCloseTo(least, 7);
    const actions = mix.map((action) => ({ probability: 0.5, choice: toTransmission(channel, action) }));
    const search = replySearch(normalise(channel, false, colluding), actions);
    expect(boundMix(search, [0.5, 0.5], enumerate(search)[0].states)).toBeLessThanOrEqual(least);
  });
});

it('names the eavesdropper who limits a mix', async () => {
  const channel = scene(1, 3);
  const keen = { ...channel, noiseDbm: { ...channel.noiseDbm, eve2: channel.noiseDbm.eve2 - 50 } };
  expect(evaluateMix(keen, await randomMix(channel)).limitedBy).toBe('eve2');
});

it('states the rate of a mix over a zone from the held-out positions', async () => {
  const channel = scene(3, 24);
  const mix = await randomMix(channel);
  const rates = eavesdroppersOf(channel.direct).map((name) => {
    const only = <T>(values: ByReceiver<T>) => ({ bob: values.bob, eve: values[name] });
    const surfaces = mapSurfaces(channel.surfaces, (surface) => ({ ...surface, cascade: only(surface.cascade) }));
    const there = { ...channel, direct: only(channel.direct), noiseDbm: only(channel.noiseDbm), surfaces };
    return Math.min(...ALL_REPLIES.map((eve) => meanRate(there, mix, eve)));
  });
  const { rate } = evaluateMix(channel, mix, { outage: 0.4 });
  expect(rate.promised).toBeCloseTo(rateAtOutage(rates, 0.4), 6);
  expect(rate.worstCase).toBeCloseTo(Math.min(...rates), 6);
});

it('never scores an action without its noise', async () => {
  const [{ states, beamformer }, other] = await randomMix(scene(1));
  const halved = { re: beamformer.re.map((x) => x / 2), im: beamformer.im.map((x) => x / 2) };
  const noisy = { states, beamformer: halved, noise: { re: [[0.1], [0], [0]], im: [[0], [0], [0]] } };
  const alone = evaluateMix(scene(1), [{ ...noisy, probability: 1 }]);
  expect(alone).toMatchObject({
    rate: evaluate(scene(1), noisy).rate,
    noise: noisy.noise,
    mix: [{ noise: noisy.noise }],
  });
  expect(() => evaluateMix(scene(1), [other, { ...noisy, probability: 0.5 }])).toThrow('mix[1].noise');
});

it.each([undefined, 0.4])(
  "promises nothing for a mix if the estimate's error has no bound, at outage %s",
  async (outage) => {
    const channel = withError(scene(2, outage ? 16 : 1), 1e-6);
    const { states, beamformer } = await solve(channel, { effort: 'low', outage });
    const mix = [0.5, 0.5].map((probability) => ({ probability, states, beamformer }));
    expect(evaluateMix(channel, mix, { outage }).transmit).toBe(true);
    channel.uncertainty!.bob.unbounded = true;
    expect(evaluateMix(channel, mix, { outage }).transmit).toBe(false);
  },
);
