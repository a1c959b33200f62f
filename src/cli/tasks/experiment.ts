import { join, parse } from 'node:path';
import { IrsdError } from '../../core/errors.js';
import { loadExperiment } from '../../experiments/load.js';
import { mergeShards, shardFolder } from '../../experiments/merge.js';
import { isInMemory, trialCount } from '../../experiments/plan.js';
import type { Shard } from '../../experiments/results.js';
import { checkFiles, runExperiment, type ExperimentProgress } from '../../experiments/run.js';
import { summariseExperiment, type Outcome, type Pairing } from '../../experiments/summary.js';
import { pointCount } from '../../experiments/sweep.js';
import { bandLabels } from '../../reports/band-label.js';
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

type Column = [title: string, cell: (pairing: Pairing) => string];

function pairingTable(pairings: Pairing[]): string {
  const ifAny = (key: 'withinError' | 'gainDb', title: string): Column[] =>
    pairings.some((row) => row[key] !== undefined) ? [[title, (row) => formatRate(row[key])]] : [];
  const columns: Column[] = [
    ...Object.keys(pairings[0].swept).map((key): Column => {
      const ofBand = bandLabels(
        key,
        pairings.map(({ swept }) => swept[key]),
      );
      return [key, ({ swept }) => ofBand(swept[key]) ?? JSON.stringify(swept[key])];
    }),
    ['defender', ({ defender }) => defender],
    ['attacker', ({ attacker }) => attacker],
    ['trials', ({ trials }) => String(trials)],
    ['promised', ({ promised }) => formatRate(promised)],
    ['rate', ({ rate }) => formatRate(rate)],
    ['certified', ({ certified }) => formatRate(certified)],
    ...ifAny('withinError', 'within error'),
    ...ifAny('gainDb', 'gain (dB)'),
    ['rounds below', ({ below, rounds }) => `${below} of ${rounds}`],
    ['not sending', ({ silent }) => String(silent)],
  ];
  return formatTable(
    columns.map(([title]) => title),
    pairings.map((pairing) => columns.map(([, cell]) => cell(pairing))),
  );
}

function meaningOfRates(outcomes: Outcome[]): string {
  if (outcomes.every(({ secret }) => secret)) return 'Rates are mean secrecy rates in bit/s/Hz.';
  if (!outcomes.some(({ secret }) => secret)) return "Rates are Bob's mean rates in bit/s/Hz.";
  return "Rates are mean secrecy rates in bit/s/Hz, and Bob's own where there is no eavesdropper.";
}

async function printResults(folder: string, { json, report }: MergeFlags): Promise<void> {
  const { pairings, outcomes } = await summariseExperiment(folder);
  const written = report ? await (await import('../../reports/report.js')).writeReport(folder) : undefined;
  if (json) printJson({ folder, pairings, report: written });
  else if (pairings.length > 0) print(pairingTable(pairings));
  for (const { defender, attacker, trials, failures, failure } of pairings) {
    if (failure)
      remark(printable(`${defender} against ${attacker}: ${failures} of ${trials} trials failed: ${failure}`));
  }
  remark(`${meaningOfRates(outcomes)} The results are in ${folder}`);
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
