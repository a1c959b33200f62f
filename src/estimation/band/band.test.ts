import { describe, expect, it } from 'vitest';
import { withVaryingCodebooks } from '../../../test-support/band-channels.js';
import { amplitudeError, evenBand, soundingsOn, WIFI_BAND } from '../../../test-support/band-soundings.js';
import {
  columnCounts,
  CUP_CODEBOOK,
  CUP_LEVELS,
  cupGains,
  cupPilots,
  cupScene,
} from '../../../test-support/cup-scene.js';
import { coefficientError, drifted, soundingBench, withReadingsOf } from '../../../test-support/soundings.js';
import type { BenchOptions, SoundingBench } from '../../../test-support/soundings.js';
import { innerProduct, squaredMagnitude, squaredNorm, toVector, type ComplexList } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { dbmToWatts, dbToRatio, ratioToDb } from '../../math/units.js';
import { atSubcarrier, gainsAt, mapSurfaces, type Channel } from '../../model/channel.js';
import { promisedRate } from '../../model/design.js';
import { ungrouped } from '../../model/grouping.js';
import { READING_KINDS, type Sounding } from '../../model/reading.js';
import { byReceiver } from '../../model/receivers.js';
import { evaluate } from '../../solvers/evaluate.js';
import { solve } from '../../solvers/solve.js';
import { compareWithPrediction, hasDrifted } from '../errors/agreement.js';
import { predictPowers } from '../errors/prediction.js';
import { estimateChannel } from '../estimate.js';
import { squaredDistance } from '../fits/fit.js';
import { planTraining, randomProbes } from '../training/training.js';
import { DelayGrid } from './delays.js';

const delays = (taps: number, spacingS = 62e-9, decayDb = 3): object => ({ delays: { taps, spacingS, decayDb } });

function sounded(options: Partial<BenchOptions>): SoundingBench & { soundings: Sounding[] } {
  const usual = { seed: 1, kind: 'complex', cells: 8, snrDb: 25, frequenciesHz: WIFI_BAND, scene: delays(3) } as const;
  const bench = soundingBench({ ...usual, ...options });
  return { ...bench, soundings: bench.sound(planTraining(bench.setup, { seed: 1 })) };
}

/** In units of one reading's noise, on a few subcarriers. */
function errorOf({ setup, truth }: SoundingBench, channel: Channel): number {
  const [narrow, last] = [soundingsOn(setup, [], 0)[0], (setup.frequenciesHz?.length ?? 1) - 1];
  const some = [0, 0.3, 0.6, 1].map((share) => Math.round(share * last));
  return mean(some.map((f) => amplitudeError(narrow, atSubcarrier(truth, f), atSubcarrier(channel, f))));
}

describe('estimating across a band', () => {
  it('transforms unevenly spaced frequencies to six digits', () => {
    const random = seededRandom(1);
    const grid = new DelayGrid(WIFI_BAND.map((hz) => hz + 2e5 * random.uniform()));
    const spectrum = random.complexGaussian(WIFI_BAND.length);
    grid.profile([spectrum]).forEach((power, at) => {
      expect(power / 100).toBeCloseTo(
        squaredMagnitude(innerProduct(grid.response(at - grid.size / 2), spectrum)) / 100,
        4,
      );
    });
  });

  it('finds 4 taps in 64 subcarriers, and errs 10 dB less than each subcarrier alone', () => {
    const { setup, truth, soundings } = sounded({ cells: 16, frequenciesHz: evenBand(64), scene: delays(4) });
    const { channel, taps } = estimateChannel(setup, soundings, { seed: 1 });
    expect(taps).toEqual({ bob: 4, eve: 4 });
    const alone = [2, 14, 26, 38, 50, 62].map((f) =>
      coefficientError(
        atSubcarrier(truth, f),
        estimateChannel(...soundingsOn(setup, soundings, f), { seed: 1 }).channel,
      ),
    );
    expect(ratioToDb(mean(alone) / coefficientError(truth, channel))).toBeGreaterThan(10);
  });

  it.each(READING_KINDS)('keeps its promise from %s readings with gaps, and sees a change', async (kind) => {
    const bench = sounded({ kind, cells: 6, frequenciesHz: WIFI_BAND.filter((_, at) => at % 2 === 0) });
    const { setup, truth, soundings, sound } = bench;
    const { channel } = estimateChannel(setup, soundings, { seed: 1 });
    expect(errorOf(bench, channel)).toBeLessThan(0.06);
    const design = await solve(channel, { effort: 'low' });
    const gap = evaluate(truth, design).rate.worstCase - promisedRate(design.rate);
    expect(gap).toBeGreaterThan(0);
    expect(gap).toBeLessThan(0.6);
    const probes = randomProbes(setup, 4, seededRandom(2));
    expect([0, 0.3].map((change) => hasDrifted(channel, sound(probes, drifted(truth, change)), setup.kinds))).toEqual([
      false,
      true,
    ]);
    const check = { patterns: { bob: design.states }, beamformer: design.beamformer };
    const [same, other] = [truth, drifted(truth, 1)].map(
      (room) => compareWithPrediction(channel, sound([check], room)[0], setup.kinds).bob,
    );
    expect([same?.agrees, other?.agrees]).toEqual([true, false]);
    expect(same?.measuredDbm).toBeCloseTo(same?.predictedDbm ?? NaN, 0);
  });

  it('times packets that have hardly any direct path', () => {
    const bench = soundingBench({
      seed: 2,
      kind: 'incoherent',
      cells: 16,
      snrDb: 20,
      frequenciesHz: evenBand(64),
      scene: delays(4),
    });
    const { channel } = estimateChannel(bench.setup, bench.sound(planTraining(bench.setup, { seed: 2 })), { seed: 2 });
    expect(errorOf(bench, channel)).toBeLessThan(0.03);
  });

  it('sounds several antennas by power with a pilot on every subcarrier', () => {
    const bench = sounded({
      kind: 'power',
      cells: 3,
      antennas: 2,
      eavesdroppers: 0,
      frequenciesHz: evenBand(12),
      scene: delays(2),
    });
    const pilot = toVector(bench.soundings[0].beamformer as ComplexList);
    expect(pilot.re).toHaveLength(24);
    expect(squaredNorm(pilot)).toBeCloseTo(dbmToWatts(bench.setup.powerDbm), 9);
    expect(errorOf(bench, estimateChannel(bench.setup, bench.soundings, { seed: 1 }).channel)).toBeLessThan(0.1);
  });

  it('fits each subcarrier alone where the gains of neighbours are unrelated', () => {
    const bench = sounded({ frequenciesHz: evenBand(12), scene: delays(40, 37e-9, 0) });
    const { channel, taps } = estimateChannel(bench.setup, bench.soundings, { seed: 1 });
    expect(taps).toEqual({ bob: 12, eve: 12 });
    expect(errorOf(bench, channel)).toBeLessThan(0.25);
  });

  it.each([2, 4])('takes both surfaces, several antennas, and %i states that vary across the band', (codebook) => {
    const plain = sounded({ codebook, cells: 5, eveCells: 3, antennas: 2, snrDb: 50, frequenciesHz: evenBand(24) });
    const truth = withVaryingCodebooks(plain.truth, 1);
    const surfaces = mapSurfaces(truth.surfaces, ({ codebook, bandCodebooks, grouping }) => ({
      codebook,
      bandCodebooks,
      grouping,
    }));
    const setup = { ...plain.setup, surfaces };
    const { channel } = estimateChannel(setup, plain.sound(planTraining(setup, { seed: 1 }), truth), { seed: 1 });
    expect(channel.surfaces.eve?.bandCodebooks).toEqual(truth.surfaces.eve?.bandCodebooks);
    expect(coefficientError(truth, channel)).toBeLessThan(0.1);
  });

  it('takes as many Hadamard pilots as cells, and uses that the cells of a column are alike', () => {
    const scene = cupScene(1, 16, 100);
    const setup = {
      ...{ frequenciesHz: scene.frequenciesHz, antennas: 1, powerDbm: CUP_LEVELS.powerDbm },
      surfaces: { bob: { codebook: CUP_CODEBOOK, grouping: ungrouped(256) } },
      noiseDbm: byReceiver(['bob'], () => CUP_LEVELS.noiseDbm),
      kinds: byReceiver(['bob'], () => 'complex' as const),
    };
    const { channel, elements, taps } = estimateChannel(setup, cupPilots(scene, seededRandom(1)), { seed: 1 });
    expect(elements.bob).toBe(255);
    const bob = [0, ...seededRandom(2).pattern(255, 2)];
    const error = squaredDistance('complex', gainsAt(channel, 'bob', { bob }), cupGains(scene, columnCounts(16, bob)));
    // Least squares leaves one subcarrier's noise for each tap.
    expect(error / dbToRatio(CUP_LEVELS.noiseDbm - CUP_LEVELS.powerDbm)).toBeLessThan((taps?.bob ?? 0) / 3);
  });

  it('predicts each subcarrier, and their total', () => {
    const { setup, truth, soundings } = sounded({ snrDb: 50 });
    const [probe] = randomProbes(setup, 1, seededRandom(3));
    const { dbm, spectrum = [] } = predictPowers(estimateChannel(setup, soundings, { seed: 1 }).channel, probe).bob;
    const { re, im } = gainsAt(truth, 'bob', probe.patterns);
    expect(dbm).toBeCloseTo(truth.powerDbm + ratioToDb(squaredNorm({ re, im }) / 48), 1);
    expect(spectrum[5].dbm).toBeCloseTo(truth.powerDbm + ratioToDb((re[5] ** 2 + im[5] ** 2) / 48), 1);
  });

  it('refuses readings that lag, are too few, are not of the band, or are too many', () => {
    const { setup, soundings } = sounded({ eavesdroppers: 0 });
    const estimate = (given: Sounding[]) => () => estimateChannel(setup, given, { seed: 1, bestEffort: true });
    expect(estimate(withReadingsOf(soundings, (row) => (row + soundings.length - 1) % soundings.length))).toThrow(
      /lag/,
    );
    expect(estimate(soundings.slice(0, 11))).toThrow(/too few soundings.*groups\.$/);
    expect(estimate(soundingsOn(setup, soundings, 0)[1])).toThrow(/reading 1 of Bob.*each of 48 subcarriers/);
    expect(() => planTraining({ ...setup, frequenciesHz: evenBand(4096) }, { seed: 1, patterns: 5000 })).toThrow(
      /found 20480000/,
    );
  });
});
