import { describe, expect, it } from 'vitest';
import { drifted, soundingBench, type BenchOptions } from '../../test-support/soundings.js';
import { scaled } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { mean, rootMeanSquare } from '../math/statistics.js';
import type { Channel } from '../model/channel.js';
import type { Sounding } from '../model/reading.js';
import { receiverNames, receiversOf } from '../model/receivers.js';
import { evaluate } from '../solvers/evaluate.js';
import { solve } from '../solvers/solve.js';
import { compareWithPrediction, hasDrifted } from './errors/agreement.js';
import { estimateChannel } from './estimate.js';
import { predictPowers } from './errors/prediction.js';
import { planTraining, randomProbes, type Probe } from './training/training.js';

function estimated(options: BenchOptions) {
  const bench = soundingBench(options);
  const soundings = bench.sound(planTraining(bench.setup, options));
  const unseen = (count: number): Probe[] => randomProbes(bench.setup, count, seededRandom(options.seed, 'unseen'));
  return { ...bench, soundings, unseen, ...estimateChannel(bench.setup, soundings, options) };
}

function coverage(channel: Channel, soundings: Sounding[]): number {
  const inside = soundings.flatMap((sounding) =>
    receiversOf(channel.direct).map((party) => {
      const { lowDbm, highDbm } = predictPowers(channel, sounding)[party].interval!;
      const { powerDbm } = sounding.readings[party] as { powerDbm: number };
      return Number(lowDbm <= powerDbm && powerDbm <= highDbm);
    }),
  );
  return mean(inside);
}

const lopsided = { re: Float64Array.of(1, 0.1, -0.5), im: Float64Array.of(0, 0.7, -0.2) };

describe.each(['complex', 'incoherent', 'power'] as const)('%s readings', (kind) => {
  it.each([
    { cells: 12 },
    { cells: 6, eveCells: 3, codebook: 4, eveCodebook: 2, antennas: 2 },
    { cells: 8, codebook: lopsided },
  ])('predict unseen patterns and beamformers (bench %#)', (surfaces) => {
    const bench = estimated({ ...surfaces, kind, seed: 2, snrDb: 60, readingNoiseDb: 0.01 });
    const steered = { ...bench.setup, kinds: { bob: 'power', eve: 'power' } } as const;
    const probes = randomProbes(steered, 50, seededRandom(9));
    for (const party of receiversOf(bench.truth.direct)) {
      const errorsDb = probes.map(
        (probe) => predictPowers(bench.channel, probe)[party].dbm - predictPowers(bench.truth, probe)[party].dbm,
      );
      expect(rootMeanSquare(errorsDb)).toBeLessThan(0.1);
    }
    expect(bench.warnings).toEqual([]);
  });

  it('give the same estimate from a copy of the readings', () => {
    const { setup, soundings, channel } = estimated({ kind, seed: 1, cells: 8 });
    expect(estimateChannel(setup, JSON.parse(JSON.stringify(soundings)), { seed: 1 }).channel).toEqual(channel);
  });

  it('state a rate that holds on the true channel, where the bare certificate does not', async () => {
    const held = { certified: 0, withinError: 0 };
    for (let seed = 1; seed <= 10; seed++) {
      const { channel, truth } = estimated({ kind, seed, cells: 16 });
      const design = await solve(channel, { effort: 'low' });
      const { worstCase } = evaluate(truth, design).rate;
      held.certified += Number(worstCase >= design.rate.certified);
      held.withinError += Number(worstCase >= design.rate.withinError!);
      expect(worstCase - design.rate.withinError!).toBeLessThan(3);
    }
    expect(held.withinError).toBeGreaterThanOrEqual(9);
    expect(held.certified).toBeLessThan(8);
  });

  it('agree with fresh readings until the room changes', () => {
    const { channel, truth, setup, sound, unseen } = estimated({ kind, seed: 4, cells: 12 });
    const [still, moved] = [truth, drifted(truth, 0.7)].map((room) => sound(unseen(6), room));
    const agree = (sounding: Sounding): boolean =>
      Object.values(compareWithPrediction(channel, sounding, setup.kinds)).every(({ agrees }) => agrees);
    expect([hasDrifted(channel, still, setup.kinds), still.every(agree)]).toEqual([false, true]);
    expect([hasDrifted(channel, moved, setup.kinds), moved.every(agree)]).toEqual([true, false]);
  });
});

describe('power readings', () => {
  it('fall in the 90% interval about nine times in ten, and err as the held-out figure says', () => {
    const benches = [1, 2, 3, 4, 5].map((seed) => estimated({ kind: 'power', seed, cells: 16, readingNoiseDb: 0.5 }));
    const share = mean(benches.map(({ channel, sound, unseen }) => coverage(channel, sound(unseen(200)))));
    expect(share).toBeGreaterThan(0.85);
    expect(share).toBeLessThan(0.96);
    const stated = mean(benches.map(({ heldOutDb }) => heldOutDb.eve!));
    expect(stated).toBeGreaterThan(0.5);
    expect(stated).toBeLessThan(0.9);
  });

  it('do not cost Bob power for a null deeper than they support', async () => {
    const gains = [];
    for (let seed = 1; seed <= 4; seed++) {
      const { channel } = estimated({ kind: 'power', seed, cells: 24, snrDb: 60 });
      const designs = [await solve(channel), await solve(channel, { useUncertainty: false })];
      const [allowing, ignoring] = designs.map(
        ({ states }) => predictPowers(channel, { patterns: { bob: states } }).bob.dbm,
      );
      gains.push(allowing - ignoring);
    }
    expect(mean(gains)).toBeGreaterThan(0.5);
  });
});

describe.each([0, 3])('with %i eavesdroppers', (eavesdroppers) => {
  it.each(['complex', 'power'] as const)('%s readings give each receiver its own gains and error', (kind) => {
    const { channel, truth, setup, sound, unseen } = estimated({ kind, seed: 1, cells: 8, eavesdroppers, snrDb: 50 });
    const names = receiverNames(eavesdroppers);
    expect(Object.keys(channel.uncertainty!)).toEqual(['confidence', ...names]);
    const [fresh] = sound(unseen(1));
    const [found, known] = [channel, truth].map((each) => predictPowers(each, fresh));
    for (const name of names) expect(Math.abs(found[name].dbm - known[name].dbm)).toBeLessThan(1);
    expect(Object.keys(compareWithPrediction(channel, fresh, setup.kinds))).toEqual(names);
    const last = names.at(-1)!;
    const moved = { ...truth, direct: { ...truth.direct, [last]: scaled(truth.direct[last], 30) } };
    const drifts = [truth, moved].map((room) => hasDrifted(channel, sound(unseen(4), room), setup.kinds));
    expect(drifts).toEqual([false, true]);
  });
});

it('widens the error of each eavesdropper as they grow in number, since one confidence covers them all', () => {
  const { setup, soundings, channel } = estimated({ kind: 'complex', seed: 1, cells: 8, eavesdroppers: 30 });
  const pair = { ...setup, kinds: { bob: 'complex', eve: 'complex' } } as const;
  const [all, two] = [channel.uncertainty!, estimateChannel(pair, soundings, { seed: 1 }).channel.uncertainty!];
  expect(all.bob).toEqual(two.bob);
  expect(all.eve.radius / two.eve.radius).toBeGreaterThan(1.25);
});
