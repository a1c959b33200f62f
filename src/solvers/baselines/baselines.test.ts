import { describe, expect, it } from 'vitest';
import { variedChannel } from '../../../test-support/varied-channels.js';
import { squaredNorm, toVector } from '../../math/complex.js';
import { dbToRatio } from '../../math/units.js';
import { effectiveGains } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import { solve } from '../solve.js';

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
