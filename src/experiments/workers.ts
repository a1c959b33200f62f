// The two ways of running a trial: in a thread of its own, or here with the ports.
import { ComputeWorker } from '../control/compute/compute-worker.js';
import { JobThread } from '../control/compute/job-thread.js';
import { sleep, systemClock } from '../core/clock.js';
import { hasCode } from '../core/errors.js';
import type { TrialResult } from './results.js';
import type { Experiment } from './schema.js';
import { sharingSolves } from './shared-solves.js';
import { runTrial, type TrialHost } from './trial.js';

/** Goes through the package root, so that it is found from src/ under test as well as from dist/. */
const THREAD_URL = new URL('../../dist/experiments/trial-thread.js', import.meta.url);
/** For a thread to close its log. One that is deep in a solve is then ended. */
const STOP_GRACE_MS = 1500;
const RETRY_DELAYS_MS = [1000, 5000];

export interface ThreadData {
  experiment: Experiment;
  out: string;
}

/** Runs one trial at a time. */
export interface TrialWorker {
  run(index: number): Promise<TrialResult>;
  close(): Promise<void>;
}

export function threadWorker(workerData: ThreadData, signal: AbortSignal): TrialWorker {
  const thread = new JobThread<number>({ name: 'its worker', url: THREAD_URL, workerData, graceMs: STOP_GRACE_MS });
  return { run: (index) => thread.run(index, { signal }), close: () => thread.close() };
}

/** Equipment fails now and then, so a trial that it spoilt starts again before the experiment gives up. */
export function benchWorker(experiment: Experiment, host: Omit<TrialHost, 'compute'>): TrialWorker {
  const solver = new ComputeWorker();
  const compute = sharingSolves(solver.run);
  return {
    async run(index) {
      for (let attempt = 0; ; attempt++) {
        try {
          return await runTrial(experiment, index, { ...host, compute });
        } catch (error) {
          if (attempt >= RETRY_DELAYS_MS.length || !hasCode(error, 'timeout', 'link', 'board', 'receiver')) throw error;
          host.logger?.warn({ trial: index }, `trial ${index} will start again: ${error.message}`);
          await sleep(systemClock, RETRY_DELAYS_MS[attempt], host.signal);
        }
      }
    },
    close: () => solver.close(),
  };
}
