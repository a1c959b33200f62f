import { join, parse } from 'node:path';
import { IrsdError } from '../../core/errors.js';
import { loadExperiment } from '../../experiments/load.js';
import { mergeShards, shardFolder } from '../../experiments/merge.js';
import { isInMemory, trialCount } from '../../experiments/plan.js';
import type { Shard } from '../../experiments/results.js';
import { checkFiles, runExperiment, type ExperimentProgress } from '../../experiments/run.js';
import { summarise, type Pairing } from '../../experiments/summary.js';
import { pointCount } from '../../experiments/sweep.js';
import { formatRate } from '../printing/cycle-table.js';
import { createLogger } from '../printing/logger.js';
import { formatTable, print, printable, printJson, progressLine, remark } from '../printing/output.js';

export interface MergeFlags {
  out?: string;
  json?: boolean;
  report?: boolean;
}

export interface RunFlags extends MergeFlags {
  bench?: string;
  workers?: number;
  shard?: Shard;
}

function pairingTable(pairings: Pairing[]): string {
  const keys = Object.keys(pairings[0].swept);
  const rows = pairings.map(({ swept, defender, attacker, trials, rate, certified, withinError, below, rounds }) => [
    ...keys.map((key) => JSON.stringify(swept[key])),
    ...[defender, attacker, String(trials), ...[rate, certified, withinError].map(formatRate), `${below} of ${rounds}`],
  ]);
  const header = ['defender', 'attacker', 'trials', 'rate', 'certified', 'within error', 'rounds below'];
  return formatTable([...keys, ...header], rows);
}

async function printResults(folder: string, { json, report }: MergeFlags): Promise<void> {
  const pairings = await summarise(folder);
  const written = report ? await (await import('../../reports/report.js')).writeReport(folder) : undefined;
  if (json) printJson({ folder, pairings, report: written });
  else if (pairings.length > 0) print(pairingTable(pairings));
  for (const { defender, attacker, trials, failures, failure } of pairings) {
    if (failure)
      remark(printable(`${defender} against ${attacker}: ${failures} of ${trials} trials failed: ${failure}`));
  }
  remark(`Rates are mean secrecy rates in bit/s/Hz. The results are in ${folder}`);
  if (written) remark(`The report is ${written.html}`);
}

export async function runFile(file: string, flags: RunFlags, signal: AbortSignal): Promise<void> {
  const { shard, workers, out: whole = join('results', parse(file).name) } = flags;
  const experiment = await loadExperiment(file, flags.bench);
  const out = shard ? shardFolder(whole, shard) : whole;
  const line = progressLine();
  let last: ExperimentProgress | undefined;
  const onProgress = (progress: ExperimentProgress): void => {
    const { done, total, resumed } = progress;
    if (!last && resumed > 0) remark(`${out} already holds ${resumed} of ${total} trials`);
    last = progress;
    if (done < total)
      line.update(`${done - resumed} of ${total - resumed} trials`, (done - resumed) / (total - resumed));
  };
  try {
    await runExperiment(experiment, { out, shard, workers, signal, onProgress, logger: createLogger('warn') });
  } catch (error) {
    if (!(error instanceof IrsdError) || !last) throw error;
    const next = error.exitStatus === 1 ? '. The same command goes on from there' : '';
    throw new IrsdError(error.code, `${error.message}\n${out} holds ${last.done} of ${last.total} trials${next}`);
  } finally {
    line.finish();
  }
  await printResults(out, flags);
}

export async function checkFile(file: string, { bench }: RunFlags): Promise<void> {
  const experiment = await loadExperiment(file, bench);
  await checkFiles(experiment);
  const { settings } = experiment;
  const { name, defenders, attackers, seeds, sweep, rounds } = settings;
  const where = isInMemory(settings.bench) ? 'in memory' : 'on the bench, one at a time';
  print(`${printable(name)}: ${trialCount(settings)} trials ${where}`);
  const counts = { defenders: defenders.length, attackers: attackers.length, seeds: seeds.length, rounds };
  print(
    Object.entries({ ...counts, 'swept combinations': pointCount(sweep) })
      .map((pair) => pair.join(': '))
      .join(', '),
  );
}

export async function merge(folders: string[], flags: MergeFlags): Promise<void> {
  if (flags.out === undefined && folders.length > 1) {
    throw new IrsdError('bad-input', `found ${folders.length} folders, so --out must say where the results go`);
  }
  const out = flags.out ?? folders[0];
  const { shards, trials } = await mergeShards(folders, out);
  remark(`Merged ${trials} trials from ${shards} shards`);
  await printResults(out, flags);
}
