import { describe, expect, it } from 'vitest';
import { drifted, soundingBench, withReadingsOf, type BenchOptions } from '../../../test-support/soundings.js';
import { scaled } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import type { Sounding } from '../../model/reading.js';
import { mapReceivers } from '../../model/receivers.js';
import { estimateChannel } from '../estimate.js';
import { predictPowers } from './prediction.js';
import { planTraining, randomProbes } from '../training/training.js';

function bench(options: Omit<BenchOptions, 'seed' | 'cells'>) {
  const made = soundingBench({ seed: 3, cells: 12, ...options });
  const soundings = made.sound(planTraining(made.setup, { seed: 1 }));
  return {
    ...made,
    soundings,
    estimate: (given: Sounding[]) => estimateChannel(made.setup, given, { seed: 1 }),
    movedHalfWay: (change: number, all = soundings): Sounding[] => [
      ...all.slice(0, all.length >> 1),
      ...made.sound(all.slice(all.length >> 1), drifted(made.truth, change)),
    ],
  };
}

describe.each(['complex', 'incoherent', 'power'] as const)('%s readings', (kind) => {
  const { soundings, estimate, movedHalfWay, sound, truth } = bench({ kind, snrDb: 35, readingNoiseDb: 0.15 });

  it('are refused when too few', () => {
    expect(() => estimate(soundings.slice(0, kind === 'complex' ? 14 : 36))).toThrow('too few soundings');
  });

  it('are left out when stale', () => {
    const stale = estimate(withReadingsOf(soundings, (row) => (row % 7 === 6 ? row - 1 : row)));
    expect(stale.warnings.join()).toContain('stale copies');
    expect(stale.readings.bob).toBe(soundings.length - Math.floor(soundings.length / 7));
  });

  it('are refused when each belongs to the pattern before', () => {
    expect(() => estimate(withReadingsOf(soundings, (row) => Math.max(0, row - 1)))).toThrow('readings lag');
  });

  it('are refused when the receiver is frozen', () => {
    expect(() => estimate(withReadingsOf(soundings, () => 0))).toThrow('are the same');
  });

  it('are refused when the surface moved', () => {
    expect(() => estimate(movedHalfWay(1))).toThrow('changed during the soundings');
  });

  it('carry a warning and a wider error when it moved a little', () => {
    const { warnings, channel } = estimate(movedHalfWay(0.07));
    expect(warnings.join()).toContain('changed during the soundings');
    expect(channel.uncertainty!.bob.radius).toBeGreaterThan(2 * estimate(soundings).channel.uncertainty!.bob.radius);
  });

  it('lose a glitch, but not a surprise that repeats', () => {
    const design = { patterns: { bob: [1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 0, 1] } };
    const direct = mapReceivers(truth.direct, (row) => scaled(row, 100));
    const surprises = sound([design, design], { ...truth, direct });
    expect(estimate([...soundings, surprises[0]]).readings.bob).toBe(soundings.length);
    expect(() => estimate([...soundings, ...surprises])).toThrow(/explain only|no one channel|two different/);
  });
});

describe('power readings', () => {
  const { setup, sound, estimate, movedHalfWay, truth } = bench({ kind: 'power' });
  const table = sound(randomProbes(setup, 150, seededRandom(1)));

  it('show drift even with no repeats', () => {
    expect(estimate(movedHalfWay(0.3, table)).warnings.join()).toContain('changed during the soundings');
  });

  it("survive a meter's dropouts", () => {
    const silent = { bob: { powerDbm: -150 }, eve: { powerDbm: -150 } };
    const { channel, readings } = estimate(
      table.map((row, at) => (at % 50 === 7 ? { ...row, readings: silent } : row)),
    );
    expect(readings).toEqual({ bob: 147, eve: 147 });
    expect(predictPowers(channel, table[7]).eve.dbm).toBeCloseTo(predictPowers(truth, table[7]).eve.dbm, 0);
  });

  it('are refused when they belong to other patterns', () => {
    expect(() => estimate(withReadingsOf(table, (row) => (row * 7 + 3) % 150))).toThrow('explain only');
  });
});

describe('power readings from several antennas', () => {
  const { soundings, sound, estimate } = bench({ kind: 'power', antennas: 2 });

  it('are refused without the beamformers', () => {
    expect(() => estimate(sound(soundings.map(({ patterns }) => ({ patterns }))))).toThrow('beamformer that was sent');
  });

  it('are refused when the beamformers are all real, which leaves a mirror image', () => {
    const real = soundings.map(({ patterns, beamformer }) => ({
      patterns,
      beamformer: { re: beamformer!.re, im: [0, 0] },
    }));
    expect(() => estimate(sound(real))).toThrow('all of one phase');
  });

  it('are refused when the beamformer never changed', () => {
    const { beamformer } = soundings[0];
    expect(() => estimate(sound(soundings.map(({ patterns }) => ({ patterns, beamformer }))))).toThrow(
      'those sent are only 1',
    );
  });
});

it('refuses a surface that does not switch', () => {
  const { soundings, sound, estimate } = bench({ kind: 'complex' });
  const still = sound(soundings.map(() => soundings[0]));
  expect(() => estimate(soundings.map((row, at) => ({ ...row, readings: still[at].readings })))).toThrow('no effect');
});
