import { describe, expect, it } from 'vitest';
import { coefficientError, soundingBench } from '../../../test-support/soundings.js';
import { squaredNorm, toVector } from '../../math/complex.js';
import { mean, median } from '../../math/statistics.js';
import { dbmToWatts, ratioToDb } from '../../math/units.js';
import { effectiveGains } from '../../model/channel.js';
import type { Sounding } from '../../model/reading.js';
import { runCampaign } from './campaign.js';
import { estimateChannel } from '../estimate.js';
import { planTraining, type Probe } from './training.js';

describe('complex sounding', () => {
  it.each([
    { codebook: 2, cells: 63 },
    { codebook: 2, cells: 24, eveCells: 9 },
    { codebook: 5, cells: 24, eveCells: 9 },
    { codebook: 4, cells: 30 },
  ])('is within 1 dB of noise/T on %j', (surfaces) => {
    const ratios = [1, 2, 3, 4, 5, 6].map((seed) => {
      const { truth, setup, sound } = soundingBench({ ...surfaces, seed, kind: 'complex', antennas: 2, snrDb: 70 });
      const soundings = sound(planTraining(setup, { seed }));
      return coefficientError(truth, estimateChannel(setup, soundings, { seed }).channel) * soundings.length;
    });
    expect(Math.abs(ratioToDb(mean(ratios)))).toBeLessThan(1);
  });

  it('gains 6 dB from four repeats', () => {
    const { truth, setup, sound } = soundingBench({ seed: 1, kind: 'complex', cells: 63, antennas: 4, snrDb: 70 });
    const [once, often] = [1, 4].map((repeats) => {
      const { channel } = estimateChannel(setup, sound(planTraining(setup, { seed: 1, repeats })), { seed: 1 });
      return coefficientError(truth, channel);
    });
    expect(Math.abs(ratioToDb(once / often) - 6)).toBeLessThan(0.8);
  });

  it('solves a surface too large to factor', () => {
    const { truth, setup, sound } = soundingBench({ seed: 1, kind: 'complex', cells: 410, snrDb: 70 });
    const soundings = sound(planTraining(setup, { seed: 1 }));
    const { channel } = estimateChannel(setup, soundings, { seed: 1 });
    expect(ratioToDb(coefficientError(truth, channel) * soundings.length)).toBeLessThan(1);
  });
});

describe('the plan', () => {
  const { setup } = soundingBench({ seed: 1, kind: 'power', cells: 16, antennas: 2 });

  it('varies the beamformer, at full power, for power readings from several antennas', () => {
    const sent = planTraining(setup, { seed: 1, patterns: 150 }).map(({ beamformer }) => toVector(beamformer!));
    expect(sent).toHaveLength(150);
    expect(new Set(sent.map(({ im }) => im[1])).size).toBeGreaterThan(130);
    for (const beamformer of sent) expect(squaredNorm(beamformer)).toBeCloseTo(dbmToWatts(setup.powerDbm), 12);
  });

  it('refuses too few patterns and too many', () => {
    expect(() => planTraining(setup, { seed: 1, patterns: 50 })).toThrow('found 50, expected at least 102');
    expect(() => planTraining(setup, { seed: 1, patterns: 1000, repeats: 1000 })).toThrow('at most 200000');
    const large = soundingBench({ seed: 1, kind: 'power', cells: 4096 });
    expect(() => planTraining(large.setup, { seed: 1 })).toThrow('Group the cells');
  });
});

it("aims the last third of a power sounding at Eve's nulls, and repeats it alike", async () => {
  const { truth, setup, sound } = soundingBench({ seed: 3, kind: 'power', cells: 32 });
  const steps = {
    measure: (probe: Probe) => sound([probe])[0],
    estimate: (soundings: Sounding[]) => estimateChannel(setup, soundings, { seed: 1 }),
  };
  const soundings = await runCampaign(setup, { seed: 1, patterns: 210, repeats: 2 }, steps);
  const atEve = soundings.map(({ patterns }) => ratioToDb(squaredNorm(effectiveGains(truth, patterns).eve)));
  expect(median(atEve.slice(140, 204))).toBeLessThan(median(atEve.slice(0, 140)) - 10);
  expect(atEve.slice(210)).toEqual(atEve.slice(0, 210));
});
