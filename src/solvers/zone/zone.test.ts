import { describe, expect, it } from 'vitest';
import { leastSecrecyAtEach } from '../../../test-support/every-pattern.js';
import { randomAction, variedChannel, withError, zoneOf } from '../../../test-support/varied-channels.js';
import { scaled } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { eavesdroppersOf, mapReceivers } from '../../model/receivers.js';
import { evaluate } from '../evaluate.js';
import { solve } from '../solve.js';
import { isSearched, outageRank, rateAtOutage, samplesNeeded } from './samples.js';

const SMALL = { antennas: [2], bobCells: [8], eveCells: [2], codebooks: [2], powerDbm: [20] };
const zone = (samples: number) => zoneOf(variedChannel(1, SMALL), samples, 1);

describe('the order statistic', () => {
  it('has the ranks of the binomial tables', () => {
    expect([58, 59, 92, 93, 124, 1000].map((count) => outageRank(count, 0.05))).toEqual([0, 1, 1, 2, 3, 39]);
    expect(outageRank(4000, 0.5)).toBe(1948);
  });

  it('lies below the true quantile 95 times in 100', () => {
    const random = seededRandom(1);
    const stated = Array.from({ length: 2000 }, () => rateAtOutage(Array.from({ length: 85 }, random.uniform), 0.05));
    expect(stated.filter((share) => share <= 0.05).length / 2000).toBeCloseTo(0.95, 1.6);
  });
});

it.each([0, 1])('states the rate of the held-out samples, with %i streams of noise', (streams) => {
  const channel = zone(150);
  const action = randomAction(channel, 1, streams);
  const rates = leastSecrecyAtEach(channel, action);
  const { rate, limitedBy, outage } = evaluate(channel, action, { outage: 0.1 });
  expect(rate.atOutage).toBeCloseTo(rateAtOutage(rates, 0.1), 6);
  expect(rate.atOutage).toBeLessThanOrEqual(rateAtOutage(rates, 0.1));
  expect(rate.certified).toBeCloseTo(Math.min(...rates), 6);
  expect([rate.promised, outage]).toEqual([rate.atOutage, 0.1]);
  expect(limitedBy).toBe(eavesdroppersOf(channel.direct)[rates.indexOf(Math.min(...rates))]);
  expect(evaluate(withError(channel, 0.05), action, { outage: 0.1 }).rate.promised).toBeLessThan(rate.promised);
});

it('never lets the search see a held-out sample', async () => {
  const [channel, settings] = [zone(30), { effort: 'low', outage: 0.2, artificialNoise: true } as const];
  const heldOut = new Set<string>(eavesdroppersOf(channel.direct).filter((_, sample) => !isSearched(sample)));
  const direct = mapReceivers(channel.direct, (gains, name) => scaled(gains, heldOut.has(name) ? 0.5 : 1));
  const [design, other] = [await solve(channel, settings), await solve({ ...channel, direct }, settings)];
  expect(design.transmit).toBe(true);
  expect([other.states, other.beamformer, other.noise]).toEqual([design.states, design.beamformer, design.noise]);
  expect(other.rate.atOutage).not.toBe(design.rate.atOutage);
  expect(evaluate(channel, design, settings).rate).toEqual(design.rate);
});

it('does not pass off as held out the samples that a design was made against', async () => {
  const design = await solve(zone(30), { effort: 'low' }, { maxWork: 1 });
  expect(() => evaluate(zone(30), design, { outage: 0.2 })).toThrow(/made against all 30 eavesdroppers/);
});

it('says how many samples are needed, and takes that many', async () => {
  expect(samplesNeeded(0.05)).toBe(85);
  await expect(solve(zone(84), { outage: 0.05 })).rejects.toThrow(/found 84 samples .* at least 85: 59 held out/);
  const action = randomAction(zone(85), 1);
  expect(evaluate(zone(85), action, { outage: 0.05 }).rate.atOutage).toBeTypeOf('number');
  expect(() => evaluate(zone(85), action, { outage: 1e-9 })).toThrow(/holds at most 4096/);
  expect(() => evaluate(zone(85), action, { outage: 0.05, colluding: true })).toThrow(/cannot also collude/);
});
