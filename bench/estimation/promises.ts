import { estimateChannel } from '../../dist/estimation/estimate.js';
import { median } from '../../dist/math/statistics.js';
import { promisedRate } from '../../dist/model/design.js';
import { evaluate } from '../../dist/solvers/evaluate.js';
import { solve } from '../../dist/solvers/solve.js';
import {
  chosen,
  cpuMsOf,
  describe,
  inTurn,
  report,
  seeds,
  shareOf,
  sounded,
  tryEstimate,
  type Case,
} from './support.js';

type Threat = Case & { colluding?: boolean; artificialNoise?: boolean };

const THREATS: Threat[] = [
  { kind: 'power', cells: 32, eavesdroppers: 0 },
  { kind: 'power', cells: 32 },
  { kind: 'power', cells: 24, eavesdroppers: 3 },
  { kind: 'power', cells: 24, eavesdroppers: 3, colluding: true },
  { kind: 'complex', cells: 32, antennas: 2, snrDb: 20 },
  { kind: 'complex', cells: 16, antennas: 4, eavesdroppers: 3 },
  { kind: 'complex', cells: 16, antennas: 4, eavesdroppers: 3, colluding: true },
  { kind: 'complex', cells: 12, antennas: 3, artificialNoise: true },
  { kind: 'complex', cells: 12, eveCells: 4, antennas: 3, artificialNoise: true },
  { kind: 'complex', cells: 12, antennas: 3, eavesdroppers: 3, artificialNoise: true },
  { kind: 'complex', cells: 12, antennas: 4, eavesdroppers: 3, colluding: true, artificialNoise: true },
  { kind: 'power', cells: 8, antennas: 2, artificialNoise: true },
  { kind: 'power', cells: 8, eveCells: 3, antennas: 2, artificialNoise: true },
  { kind: 'power', cells: 8, antennas: 2, eavesdroppers: 3, artificialNoise: true },
  { kind: 'incoherent', cells: 12, antennas: 2, snrDb: 20, eavesdroppers: 3, artificialNoise: true },
];

/** How often the true worst case reaches the promise, among the designs that Alice may send. */
export async function promises(): Promise<void> {
  const rows = await inTurn(chosen(THREATS), async ({ colluding, artificialNoise, ...options }) => {
    const outcomes = await inTurn(seeds(200), async (seed) => {
      const bench = await sounded(options, seed);
      const channel = tryEstimate(bench, seed)?.channel;
      const design = channel && (await solve(channel, { colluding, artificialNoise, effort: 'low' }));
      if (!design?.transmit) return [];
      const gap = evaluate(bench.truth, design, { colluding }).rate.worstCase - promisedRate(design.rate);
      return [{ gap, noisy: design.noise !== undefined }];
    });
    const gaps = outcomes.flat().map(({ gap }) => gap);
    return [
      [describe(options), colluding && 'colluding', artificialNoise && 'noise allowed'].filter(Boolean).join(', '),
      `${gaps.length} of ${outcomes.length}`,
      outcomes.flat().filter(({ noisy }) => noisy).length,
      shareOf(gaps.map((gap) => gap >= 0)),
      median(gaps).toFixed(2),
    ];
  });
  report('The promise against the true worst case', ['Bench', 'May send', 'With noise', 'Holds', 'Median gap'], rows);
}

/** Soundings at many positions. */
export async function zone(): Promise<void> {
  const cases = (['complex', 'power'] as const).flatMap((kind) =>
    [12, 120].map((eavesdroppers): Case => ({ kind, cells: 64, eavesdroppers, unaimed: true })),
  );
  const rows = await inTurn(chosen(cases), async (options) => {
    const { setup, soundings } = await sounded(options, 1);
    return [
      describe(options),
      soundings.length,
      cpuMsOf(() => estimateChannel(setup, soundings, { seed: 1 })).toFixed(0),
    ];
  });
  report('Cost of one estimate of a zone', ['Bench', 'Soundings', 'CPU ms'], rows);
}
