import { describe, expect, it } from 'vitest';
import { leastOverBand, overBand, withVaryingCodebooks } from '../../test-support/band-channels.js';
import { bandReferences, widerChannel } from '../../test-support/reference.js';
import { randomAction, variedChannel, withError, zoneOf } from '../../test-support/varied-channels.js';
import { squaredNorm, toVector, zeroMatrix } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import { dbmToWatts } from '../math/units.js';
import { onSubcarrier } from '../model/band.js';
import { atSubcarrier, regrouped, type Channel } from '../model/channel.js';
import { designSchema, noiseStreams, type Action } from '../model/design.js';
import { FIXED } from '../model/grouping.js';
import { ratesOf } from '../model/rates.js';
import { compare } from './compare.js';
import { evaluate } from './evaluate.js';
import { solve } from './solve.js';

const LOW = { effort: 'low' } as const;
const BRIEF = { maxWork: 10 };
const SMALL = { antennas: [2], bobCells: [6], eveCells: [2], codebooks: [4], powerDbm: [20] };

const small = (eavesdroppers = 1, choices = {}): Channel =>
  overBand(variedChannel(1, { ...SMALL, ...choices }, eavesdroppers), 4, 1);

function powersOf({ beamformer, noise }: Action, subcarriers: number): number[] {
  const beams = [toVector(beamformer), ...noiseStreams(noise)];
  return Array.from({ length: subcarriers }, (_, f) =>
    beams.reduce((sum, beam) => sum + squaredNorm(onSubcarrier(beam, f, subcarriers)), 0),
  );
}

describe('evaluate over a band', () => {
  it.each(bandReferences)('agrees with the independent implementation on $name, noise $artificialNoise', (entry) => {
    const design = evaluate(widerChannel(entry), entry.design);
    expect(design.rate.certified).toBeCloseTo(entry.floor, 4);
    expect(designSchema.parse(design).frequenciesHz).toEqual(widerChannel(entry).frequenciesHz);
  });

  it('sends a design for one frequency on every subcarrier, at equal power', () => {
    const channel = small(1, { eveCells: [0] });
    const action = randomAction({ ...atSubcarrier(channel, 0), powerDbm: channel.powerDbm }, 1, 1);
    const { powerDbm, noiseDbm } = channel;
    const each = [0, 1, 2, 3].map((f) => evaluate({ ...atSubcarrier(channel, f), powerDbm, noiseDbm }, action));
    const design = evaluate(channel, action);
    expect(design.rate.worstCase).toBeCloseTo(mean(each.map(({ rate }) => rate.worstCase)), 9);
    expect(evaluate(channel, design).rate).toEqual(design.rate);
  });

  it('refuses a design for another band, and never takes subcarriers for antennas', () => {
    const design = evaluate(small(), randomAction(small(), 1));
    const moved = { ...small(), frequenciesHz: small().frequenciesHz!.map((hz) => hz + 1e6) };
    expect(() => evaluate(moved, design)).toThrow(/subcarrier 1 is at 5290000000 Hz in the design/);
    const narrow = variedChannel(1, { ...SMALL, antennas: [8] });
    for (const stored of [design, { ...design, frequenciesHz: undefined, subcarriers: 4 }])
      expect(() => evaluate(narrow, stored)).toThrow(/for 4 subcarriers, and the channel has one frequency/);
  });

  it('gives the same rates once cells are tied or fixed, under codebooks that vary', () => {
    const channel = withVaryingCodebooks(small(1, { codebooks: [2] }), 1);
    const grouping = { elements: 2, elementOf: [0, 0, FIXED, 1, 1, FIXED] };
    const action = { ...randomAction(channel, 1), states: [1, 1, 0, 0, 0, 0] };
    const { rate } = evaluate(regrouped(channel, 'bob', grouping), action);
    expect(rate.worstCase).toBeCloseTo(leastOverBand(channel, action), 8);
  });

  it("gives Bob's own rate where nobody listens, and names who hears most over the band", () => {
    const [alone, crowd] = [small(0, { eveCells: [0] }), small(4, { eveCells: [0] })];
    const action = randomAction(alone, 1);
    expect(evaluate(alone, action).rate.promised).toBeCloseTo(leastOverBand(alone, action), 8);
    expect(evaluate(alone, { ...action, states: action.states.map(() => 0) }).gainDb).toBe(0);
    const [first, second] = [false, true].map((colluding) => evaluate(crowd, action, { colluding }).limitedBy);
    expect(second).toBe(first);
  });
});

describe('robust over a band', () => {
  it.each(bandReferences.filter(({ name }) => name !== 'wide'))(
    'comes near the independent search on $name',
    async (entry) => {
      const { rate } = await solve(widerChannel(entry));
      expect(rate.certified).toBeGreaterThan(entry.floor - 0.3);
    },
  );

  it('gives no power to a subcarrier that is lost, unless the power must be equal', async () => {
    const channel = small(1, { antennas: [1], eveCells: [0] });
    for (const gains of [channel.direct.bob, channel.surfaces.bob.cascade.bob])
      for (const part of [gains.re, gains.im]) part.forEach((x, i) => (part[i] = x * (i % 4 === 2 ? 1e-3 : 10)));
    const [loaded, even] = [await solve(channel, LOW), await solve(channel, { ...LOW, equalPower: true })];
    expect(powersOf(loaded, 4).map((watts) => watts > 1e-12)).toEqual([true, true, false, true]);
    for (const watts of powersOf(even, 4)) expect(watts).toBeCloseTo(dbmToWatts(channel.powerDbm) / 4, 10);
    expect(loaded.rate.promised).toBeGreaterThan(even.rate.promised + 0.5);
  });

  it('holds with colluders, noise, equal power, an estimate and codebooks that vary', async () => {
    const channel = withError(withVaryingCodebooks(small(2, { antennas: [3], eveCells: [1] }), 1), 0.003);
    const design = await solve(channel, { ...LOW, colluding: true, artificialNoise: true, equalPower: true });
    expect(design.noise).toBeDefined();
    expect(design.rate.certified).toBeCloseTo(leastOverBand(channel, design, true), 6);
    expect(design.rate.promised).toBeLessThan(design.rate.certified);
    for (const watts of powersOf(design, 4)) expect(watts).toBeCloseTo(dbmToWatts(channel.powerDbm) / 4, 10);
  });

  it('leaves no move of one element that helps, under codebooks that vary', async () => {
    const channel = withVaryingCodebooks(small(0, { antennas: [1], eveCells: [0] }), 1, 1);
    const { states, beamformer, rate } = await solve(channel, LOW);
    const rates = states.flatMap((_, n) =>
      [0, 1, 2, 3].map((state) => ratesOf(channel, { bob: states.with(n, state) }, toVector(beamformer)).bob),
    );
    expect(Math.max(...rates)).toBeCloseTo(rate.worstCase, 8);
  });

  it('states a rate for a zone', async () => {
    const { rate } = await solve(
      zoneOf(small(1, { bobCells: [32], eveCells: [0] }), 30, 1),
      { ...LOW, outage: 0.3 },
      BRIEF,
    );
    expect(rate.atOutage).toBeGreaterThan(Math.max(0, rate.certified));
  });

  it('certifies closely where the hostile patterns are too many to try, and goes on from its last design', async () => {
    const choices = { ...SMALL, bobCells: [64], eveCells: [32], codebooks: [2] };
    const channel = overBand(variedChannel(2, choices), 8, 1);
    const warmStart = await solve(channel, LOW, BRIEF);
    expect(warmStart.rate.certified).toBeGreaterThan(Math.max(0, warmStart.rate.worstCase - 0.5));
    const next = await solve(channel, LOW, { warmStart, maxWork: 3 });
    expect(next.rate.certified).toBeGreaterThan(warmStart.rate.certified - 0.05);
  });

  it('refuses a channel past the limit before any search', async () => {
    const { surfaces, ...rest } = small();
    const grouping = { elements: 4096, elementOf: [...Array(4096).keys()] };
    const bob = { ...surfaces.bob, grouping, cascade: { bob: zeroMatrix(0, 0), eve: zeroMatrix(0, 0) } };
    const direct = { bob: zeroMatrix(1, 4096), eve: zeroMatrix(1, 4096) };
    const channel = { ...rest, direct, surfaces: { bob }, frequenciesHz: grouping.elementOf.map((f) => 1e9 + f) };
    await expect(solve(channel)).rejects.toThrow(/x subcarriers is 33554432; the limit is 16777216/);
  });
});

it('the baselines take a band, and the other methods and the bound name one that can', async () => {
  const rates = new Map<string, number>();
  for (const result of await compare(small(), LOW)) {
    if ('refused' in result) expect(result.refused).toMatch(/takes one frequency.*4 subcarriers. Use the robust/);
    else rates.set(result.method, result.design.rate.certified);
  }
  expect([...rates.keys()].sort()).toEqual(['bob-only', 'greedy', 'ignore-surface', 'random', 'robust']);
  expect(Math.max(...rates.values())).toBe(rates.get('robust'));
  expect(rates.get('greedy')).toBeGreaterThan(rates.get('random')!);
  await expect(solve(small(), { bound: true })).rejects.toThrow(/robust method without the bound/);
});
