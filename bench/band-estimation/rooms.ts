import { compareWithPrediction, hasDrifted } from '../../dist/estimation/errors/agreement.js';
import { estimateChannel } from '../../dist/estimation/estimate.js';
import { randomProbes } from '../../dist/estimation/training/training.js';
import { seededRandom } from '../../dist/math/random.js';
import { mean, median } from '../../dist/math/statistics.js';
import { ratioToDb } from '../../dist/math/units.js';
import { subcarriersOf } from '../../dist/model/band.js';
import { atSubcarrier } from '../../dist/model/channel.js';
import { promisedRate } from '../../dist/model/design.js';
import { READING_KINDS } from '../../dist/model/reading.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import { amplitudeError, evenBand, soundingsOn, WIFI_BAND } from '../../test-support/band-soundings.js';
import { coefficientError, drifted } from '../../test-support/soundings.js';
import { chosen, cpuMsOf, describe, inTurn, report, seeds, shareOf } from '../estimation/support.js';
import { sounded, tryEstimate, type Case } from '../estimation/support.js';

type BandCase = Case & { name: string; artificialNoise?: boolean };

/** The delays lie between those that the band resolves, so no fit can find them on a grid. */
const FOUR_TAPS = {
  name: '64 subcarriers, 4 taps',
  frequenciesHz: evenBand(64),
  scene: { delays: { taps: 4, spacingS: 62e-9, decayDb: 3 } },
  cells: 16,
  snrDb: 20,
};
const GAPS = { ...FOUR_TAPS, name: '48 subcarriers with gaps, 4 taps', frequenciesHz: WIFI_BAND };
const GEOMETRIC = { ...GAPS, name: '48 subcarriers with gaps, geometric room', scene: { geometry: {} } };

const ofEachKind = (options: Omit<BandCase, 'kind'>): BandCase[] => READING_KINDS.map((kind) => ({ ...options, kind }));
const titleOf = (options: BandCase): string =>
  [describe(options), options.name, options.artificialNoise && 'noise allowed'].filter(Boolean).join(', ');

/** Subcarriers fitted alone for the comparison, evenly spread. */
const COMPARED = 8;

export async function error(): Promise<void> {
  const cases = [FOUR_TAPS, { ...GAPS, antennas: 2, cells: 8 }, GEOMETRIC].flatMap(ofEachKind);
  const rows = await inTurn(chosen(cases), async (options) => {
    const runs = await inTurn(seeds(20), async (seed) => {
      const { setup, truth, soundings } = await sounded(options, seed);
      let estimate: ReturnType<typeof tryEstimate>;
      const cpuMs = cpuMsOf(() => (estimate = tryEstimate({ setup, soundings }, seed)));
      if (!estimate) return [];
      const { channel, taps } = estimate;
      const errors = Array.from({ length: COMPARED }).flatMap((_, at) => {
        const f = Math.floor(((at + ((seed * Math.SQRT2) % 1)) * subcarriersOf(setup)) / COMPARED);
        const [narrow, own] = soundingsOn(setup, soundings, f);
        const alone = tryEstimate({ setup: narrow, soundings: own }, seed)?.channel;
        if (!alone) return [];
        const actual = atSubcarrier(truth, f);
        return [
          [alone, atSubcarrier(channel, f)].map((found) =>
            options.kind === 'complex' ? coefficientError(actual, found) : amplitudeError(narrow, actual, found),
          ),
        ];
      });
      const [alone, together] = [0, 1].map((which) => mean(errors.map((pair) => pair[which])));
      return [{ alone, together, cpuMs, taps: Object.values(taps ?? {}) }];
    });
    const all = runs.flat();
    return [
      titleOf(options),
      `${all.length} of ${runs.length}`,
      mean(all.flatMap(({ taps }) => taps)).toFixed(2),
      ratioToDb(mean(all.map(({ alone }) => alone)) / mean(all.map(({ together }) => together))).toFixed(1),
      ratioToDb(median(all.map(({ alone, together }) => alone / together))).toFixed(1),
      median(all.map(({ cpuMs }) => cpuMs)).toFixed(0),
    ];
  });
  const header = ['Bench', 'Fitted', 'Taps', 'Of the means (dB)', 'Median scene (dB)', 'CPU ms'];
  report('How far the error lies below that of fitting each subcarrier alone', header, rows);
}

export async function promise(): Promise<void> {
  const cases = [
    FOUR_TAPS,
    { ...GAPS, cells: 8, eveCells: 3, antennas: 2, artificialNoise: true },
    { ...GEOMETRIC, eavesdroppers: 2 },
    { ...GAPS, eavesdroppers: 0, snrDb: 5 },
  ].flatMap(ofEachKind);
  const rows = await inTurn(chosen(cases), async (options) => {
    const outcomes = await inTurn(seeds(100), async (seed) => {
      const bench = await sounded(options, seed);
      const channel = tryEstimate(bench, seed)?.channel;
      const design = channel && (await solve(channel, { artificialNoise: options.artificialNoise, effort: 'low' }));
      if (!design?.transmit) return [];
      return [{ actual: evaluate(bench.truth, design).rate.worstCase, promised: promisedRate(design.rate) }];
    });
    const gaps = outcomes.flat().map(({ actual, promised }) => actual - promised);
    return [
      titleOf(options),
      `${gaps.length} of ${outcomes.length}`,
      shareOf(gaps.map((gap) => gap >= 0)),
      median(outcomes.flat().map(({ actual }) => actual)).toFixed(2),
      median(gaps).toFixed(2),
    ];
  });
  report('The promise against the true worst case', ['Bench', 'May send', 'Holds', 'True rate', 'Median gap'], rows);
}

const CHECKS = 20;
const PROBES = 4;

export async function tracking(): Promise<void> {
  const changes = [0, 0.05, 0.1, 0.3];
  const rows = await inTurn(chosen(ofEachKind(FOUR_TAPS)), async (options) => {
    const runs = await inTurn(seeds(10), async (seed) => {
      const { setup, truth, soundings, sound } = await sounded(options, seed);
      const [{ channel }, random] = [estimateChannel(setup, soundings, { seed }), seededRandom(seed, 'probes')];
      const checks = (change: number): ReturnType<typeof sound>[] =>
        Array.from({ length: CHECKS }, () => sound(randomProbes(setup, PROBES, random), drifted(truth, change)));
      return [
        checks(0).map(([one]) =>
          Object.values(compareWithPrediction(channel, one, setup.kinds)).some((at) => !at?.agrees),
        ),
        ...changes.map((change) => checks(change).map((probes) => hasDrifted(channel, probes, setup.kinds))),
      ];
    });
    return [titleOf(options), ...runs[0].map((_, column) => shareOf(runs.flatMap((run) => run[column])))];
  });
  const header = [
    'Bench',
    'A sound reading disagrees',
    ...changes.map((change) => `Gains changed by ${100 * change}%`),
  ];
  report(`Checks of ${PROBES} probes that sound again`, header, rows);
}
