import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { createAttacker } from '../attackers/create.js';
import { checkChannelFiles } from '../control/bench/channel-fit.js';
import { computeHere } from '../control/compute/compute-here.js';
import { abortReason, systemClock, throwIfAborted } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import type { Logger } from '../core/logger.js';
import { createDesigner } from './defender.js';
import { manifestOf } from './manifest.js';
import { solveGroupOf, planTrial, shardOf, trialCount } from './plan.js';
import type { Shard } from './results.js';
import type { Experiment } from './schema.js';
import { TrialStore } from './store.js';
import { pointCount } from './sweep.js';
import { benchWorker, threadWorker, type TrialWorker } from './workers.js';

export interface ExperimentProgress {
  /** Finished trials, those of earlier runs included. */
  done: number;
  /** In the experiment, or in this shard of it. */
  total: number;
  /** Finished by earlier runs. */
  resumed: number;
  /** Known once this run has finished a trial. */
  remainingMs?: number;
}

export interface ExperimentOptions {
  /** The output folder. If it holds part of the same experiment, only the rest is run. */
  out: string;
  /** Stops the run, which then rejects with `stopped`. Finished trials are kept. */
  signal?: AbortSignal;
  /** Called at the start and after each trial; on real equipment, also at each step of a trial. */
  onProgress?: (progress: ExperimentProgress) => void;
  /** Threads for simulated trials; by default, one for each core. */
  workers?: number;
  shard?: Shard;
  /** For the faults of real equipment. */
  logger?: Logger;
}

/** Loads each module and channel file, so that a bad one is refused before anything is written. */
export async function checkFiles(experiment: Experiment): Promise<void> {
  const { settings } = experiment;
  for (const attacker of settings.attackers) {
    const { walks, absent } = await createAttacker(attacker);
    if (settings.bench.surfaces.eve || walks || absent) continue;
    const why = `found nothing, expected a surface for ${attacker.name}, who does not walk`;
    throw new IrsdError('bad-input', `${experiment.source}: bench.surfaces.eve: ${why}`);
  }
  for (const defender of settings.defenders) {
    if (defender.method === 'module') await createDesigner(defender, defender.name, computeHere);
  }
  const trials = trialCount(settings);
  for (let first = 0; first < trials; first += trials / pointCount(settings.sweep)) {
    await checkChannelFiles(planTrial(experiment, first).config);
  }
}

/** Gives each worker whole groups, and lets it take from the others' once no group is left. */
function dealer(indices: number[], attackers: number): (worker: number) => number | undefined {
  const hands: number[][] = [];
  let dealt = 0;
  return (worker) => {
    const hand = (hands[worker] ??= []);
    const group = hand.length === 0 ? solveGroupOf(indices[dealt], attackers) : undefined;
    while (dealt < indices.length && solveGroupOf(indices[dealt], attackers) === group) hand.push(indices[dealt++]);
    return hand.shift() ?? hands.find((other) => other.length > 0)?.pop();
  };
}

function blamingTrial(experiment: Experiment, index: number, error: unknown): unknown {
  if (!(error instanceof IrsdError) || error.code === 'storage') return error;
  const { defender, attacker, seed } = planTrial(experiment, index).label;
  const message = `trial ${index} (${defender} against ${attacker}, seed ${seed}): ${error.message}`;
  return new IrsdError(error.code, message, { cause: error });
}

/** Runs every trial that the output folder lacks. Read the results with `readManifest` and `readTrials`. */
export async function runExperiment(experiment: Experiment, options: ExperimentOptions): Promise<ExperimentProgress> {
  const { shard, signal, logger, workers = availableParallelism() } = options;
  if (!(workers >= 1) || (shard && !(shard.index >= 1 && shard.index <= shard.count))) {
    throw new IrsdError('bad-input', 'expected at least one worker, and a shard from 1 to the number of shards');
  }
  await checkFiles(experiment);
  const manifest = manifestOf(experiment, shard);
  const attackers = manifest.attackers.length;
  const out = resolve(options.out);
  const store = await TrialStore.open(out, manifest);

  const all = Array.from({ length: manifest.trials }, (_, index) => index);
  const ours = shard ? all.filter((index) => shardOf(index, attackers, shard.count) === shard.index) : all;
  const left = ours.filter((index) => !store.has(index));
  const [total, resumed, startMs] = [ours.length, ours.length - left.length, systemClock.monotonicMs()];
  let progress: ExperimentProgress = { done: resumed, total, resumed };
  const report = (): void => options.onProgress?.(progress);

  // The first failure stops every worker, and is the one reported.
  const halt = new AbortController();
  setMaxListeners(0, halt.signal);
  const stop = (): void => halt.abort(signal && abortReason(signal));
  const next = dealer(left, attackers);
  const work = async (_: unknown, number: number): Promise<void> => {
    const worker: TrialWorker = manifest.simulated
      ? threadWorker({ experiment, out }, halt.signal)
      : benchWorker(experiment, { out, logger, signal: halt.signal, onActivity: report });
    for (let index = next(number); index !== undefined && !halt.signal.aborted; index = next(number)) {
      try {
        store.append(await worker.run(index));
        const done = progress.done + 1;
        const remainingMs = ((systemClock.monotonicMs() - startMs) / (done - resumed)) * (total - done);
        progress = { done, total, resumed, remainingMs };
        report();
      } catch (error) {
        halt.abort(blamingTrial(experiment, index, error));
      }
    }
    await worker.close();
  };
  try {
    throwIfAborted(signal);
    signal?.addEventListener('abort', stop);
    report();
    await Promise.all(Array.from({ length: Math.min(left.length, manifest.simulated ? workers : 1) }, work));
    if (progress.done < total) throw halt.signal.reason;
    store.finish();
    return progress;
  } finally {
    signal?.removeEventListener('abort', stop);
    store.close();
  }
}
