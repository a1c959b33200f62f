import { describe, expect, it } from 'vitest';
import { variedChannel } from '../../../test-support/varied-channels.js';
import { squaredNorm, toVector } from '../../math/complex.js';
import { dbToRatio } from '../../math/units.js';
import { effectiveGains } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import { solve } from '../solve.js';
import { isSearched } from '../zone/samples.js';

describe.each([1, 2, 3])('on scene %i', (seed) => {
  const sized = (antennas: number) =>
    variedChannel(seed, { antennas: [antennas], bobCells: [8], eveCells: [4], codebooks: [2], powerDbm: [20] });
  const channel = sized(3);
  const withoutSurface = { ...channel, surfaces: { bob: channel.surfaces.bob } };

  it("bob-only claims the best of all Bob's patterns, with a matched beamformer", async () => {
    const gains = Array.from({ length: 256 }, (_, bits) => {
      const bob = Array.from({ length: 8 }, (_, n) => (bits >> n) & 1);
      return squaredNorm(effectiveGains(withoutSurface, { bob }).bob);
    });
    const best = Math.log2(1 + Math.max(...gains) * dbToRatio(channel.powerDbm - channel.noiseDbm.bob));
    expect((await solve(channel, { method: 'bob-only' })).claim?.rate).toBeCloseTo(best, 2);
  });

  it("ignore-surface claims the rate without Eve's surface, and is scored with it", async () => {
    const { states, beamformer, claim, rate } = await solve(channel, { method: 'ignore-surface' });
    expect(claim?.rate).toBeCloseTo(ratesOf(withoutSurface, { bob: states }, toVector(beamformer)).secrecy, 6);
    expect(rate.worstCase).toBeLessThan(claim!.rate - 1);
  });

  it('greedy ends where no single flip raises the rate that it measures', async () => {
    const siso = sized(1);
    const { states, beamformer, claim } = await solve(siso, { method: 'greedy' });
    const flips = states.map((state, n) => ratesOf(siso, { bob: states.with(n, 1 - state) }, toVector(beamformer)));
    expect(Math.max(...flips.map(({ secrecy }) => secrecy))).toBeLessThan(claim!.rate);
  });
});

it('random draws a pattern for each seed', async () => {
  const channel = variedChannel(1, { bobCells: [64], eveCells: [2] });
  const [first, second] = await Promise.all([1, 2].map((seed) => solve(channel, { method: 'random', seed })));
  expect(first.states).not.toEqual(second.states);
});

describe.each(['random', 'greedy', 'bob-only', 'ignore-surface'] as const)('%s', (method) => {
  const SMALL = { antennas: [3], bobCells: [6], eveCells: [2], codebooks: [2], powerDbm: [20] };

  it.each([
    [0, false],
    [3, false],
    [3, true],
  ])('is scored against %i eavesdroppers, colluding %s', async (count, colluding) => {
    const channel = variedChannel(4, SMALL, count);
    const { states, beamformer, rate } = await solve(channel, { method, colluding, effort: 'low' });
    const rates = [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ].map((eve) => ratesOf(channel, { bob: states, eve }, toVector(beamformer), { colluding }).secrecy);
    expect(rate.worstCase).toBeCloseTo(Math.min(...rates), 6);
  });

  it('never sees the held-out samples of a zone', async () => {
    const channel = variedChannel(5, SMALL, 16);
    const moved = structuredClone(channel);
    eavesdroppersOf(moved.direct).forEach((name, sample) => isSearched(sample) || moved.direct[name].re.reverse());
    const [first, second] = await Promise.all(
      [channel, moved].map((each) => solve(each, { method, outage: 0.3, effort: 'low' })),
    );
    expect([second.states, second.beamformer]).toEqual([first.states, first.beamformer]);
    expect(second.rate.atOutage).not.toBe(first.rate.atOutage);
  });
});

it('greedy nulls two eavesdroppers with three antennas, and is matched to Bob with none', async () => {
  const scene = (count: number) =>
    variedChannel(6, { antennas: [3], bobCells: [6], eveCells: [0], codebooks: [2], powerDbm: [46] }, count);
  const { states, beamformer } = await solve(scene(2), { method: 'greedy' });
  const { bob, eve } = ratesOf(scene(2), { bob: states }, toVector(beamformer), { colluding: true });
  expect(eve).toBeLessThan(0.01);
  expect(bob).toBeGreaterThan(10);
  const [alone, free] = [scene(0), await solve(scene(0), { method: 'greedy' })];
  const snr = squaredNorm(effectiveGains(alone, { bob: free.states }).bob) * dbToRatio(46 - alone.noiseDbm.bob);
  expect(free.rate.worstCase).toBeCloseTo(Math.log2(1 + snr), 6);
});
