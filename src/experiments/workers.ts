// The two ways of running a trial: in a thread of its own, or here with the ports.
import { Worker } from 'node:worker_threads';
import { ComputeWorker } from '../control/compute/compute-worker.js';
import { sleep, systemClock } from '../core/clock.js';
import { hasCode, IrsdError, type ErrorCode } from '../core/errors.js';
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
export type ThreadRequest = number | 'stop';
export type ThreadReply = { trial: TrialResult } | { code: ErrorCode; message: string };

/** Runs one trial at a time. */
export interface TrialWorker {
  run(index: number): Promise<TrialResult>;
  close(): Promise<void>;
}

export function threadWorker(data: ThreadData, signal: AbortSignal): TrialWorker {
  // Flags of the host program, such as --input-type, can stop a worker from starting.
  const thread = new Worker(THREAD_URL, { workerData: data, execArgv: [] });
  let answer: (reply: ThreadReply) => void = () => undefined;
  let death: ThreadReply | undefined;
  let cancelGrace = (): void => undefined;
  const died = (cause: string): void => answer((death ??= { code: 'solver', message: `its worker crashed: ${cause}` }));
  const stop = (): void => {
    thread.postMessage('stop' satisfies ThreadRequest);
    cancelGrace = systemClock.after(STOP_GRACE_MS, () => void thread.terminate());
  };
  thread
    .on('message', (reply: ThreadReply) => answer(reply))
    .on('error', (error) => died(error.message))
    .on('exit', (status) => died(`it exited with status ${status}`));
  signal.addEventListener('abort', stop, { once: true });
  return {
    async run(index) {
      thread.postMessage(index satisfies ThreadRequest);
      const reply = death ?? (await new Promise<ThreadReply>((resolve) => (answer = resolve)));
      if ('trial' in reply) return reply.trial;
      throw new IrsdError(reply.code, reply.message);
    },
    async close() {
      signal.removeEventListener('abort', stop);
      cancelGrace();
      await thread.terminate();
    },
  };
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
