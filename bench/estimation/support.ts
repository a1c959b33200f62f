import { parseArgs } from 'node:util';
import { formatTable } from '../../dist/cli/printing/output.js';
import { hasCode } from '../../dist/core/errors.js';
import { runCampaign } from '../../dist/estimation/training/campaign.js';
import { estimateChannel, type Estimate } from '../../dist/estimation/estimate.js';
import { planTraining, type Probe } from '../../dist/estimation/training/training.js';
import { mean } from '../../dist/math/statistics.js';
import type { ReceiverName } from '../../dist/model/receivers.js';
import type { Sounding } from '../../dist/model/reading.js';
import { soundingBench, type BenchOptions, type SoundingBench } from '../../test-support/soundings.js';

export type Case = Omit<BenchOptions, 'seed'> & { unaimed?: boolean; patterns?: number };
export type Sounded = SoundingBench & { soundings: Sounding[] };

export const { values: flags } = parseArgs({
  options: {
    only: { type: 'string' },
    scenes: { type: 'string' },
    'first-seed': { type: 'string', default: '1' },
    rows: { type: 'string' },
    table: { type: 'string' },
    side: { type: 'string', default: '64' },
    column: { type: 'string' },
    base: { type: 'string' },
  },
});

export const seeds = (usual: number): number[] =>
  Array.from({ length: Number(flags.scenes ?? usual) }, (_, index) => Number(flags['first-seed']) + index);
/** The cases that --rows names, counted from 1, or all of them. */
export const chosen = <T>(cases: T[]): T[] => flags.rows?.split(',').map((row) => cases[Number(row) - 1]) ?? cases;
export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;
export const shareOf = (outcomes: boolean[]): string => percent(mean(outcomes.map(Number)));
export const dbmOf = ({ readings }: Sounding, receiver: ReceiverName): number =>
  (readings[receiver] as { powerDbm: number }).powerDbm;

export function describe(options: Case): string {
  const { kind, cells, eveCells, codebook = 2, antennas = 1, snrDb = 30, readingNoiseDb, unaimed } = options;
  const elements = eveCells ? `${cells}+${eveCells}` : cells;
  const { eavesdroppers = 1 } = options;
  const notes = [
    eavesdroppers !== 1 && `K=${eavesdroppers}`,
    readingNoiseDb && `meter ${readingNoiseDb} dB`,
    unaimed && 'not aimed',
  ].filter(Boolean);
  return [kind, `N=${elements}`, `L=${codebook}`, `M=${antennas}`, `SNR ${snrDb} dB`, ...notes].join(', ');
}

export function report(title: string, header: string[], rows: (string | number)[][]): void {
  const cells = rows.map((row) => row.map(String));
  console.log(`\n${title}\n${formatTable(header, cells)}`);
}

/** Sounds as the daemon does, unless the case is `unaimed`. */
export async function sounded(options: Case, seed: number): Promise<Sounded> {
  const bench = soundingBench({ ...options, seed });
  const training = { seed, patterns: options.patterns };
  if (options.unaimed) return { ...bench, soundings: bench.sound(planTraining(bench.setup, training)) };
  const steps = {
    measure: (probe: Probe) => bench.sound([probe])[0],
    estimate: (soundings: Sounding[]) => estimateChannel(bench.setup, soundings, { seed }),
  };
  return { ...bench, soundings: await runCampaign(bench.setup, training, steps) };
}

export function tryEstimate(
  { setup, soundings }: Pick<Sounded, 'setup' | 'soundings'>,
  seed: number,
): Estimate | undefined {
  try {
    return estimateChannel(setup, soundings, { seed });
  } catch (error) {
    if (hasCode(error, 'estimation')) return undefined;
    throw error;
  }
}

export async function inTurn<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}

export function cpuMsOf(work: () => unknown): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}
