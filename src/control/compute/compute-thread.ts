// The entry of the worker that ComputeWorker starts.
import { parentPort } from 'node:worker_threads';
import { IrsdError, messageOf } from '../../core/errors.js';
import type { SolveProgress } from '../../solvers/options.js';
import { computeHere } from './compute-here.js';
import type { JobReply, JobRequest } from './compute-worker.js';

const PROGRESS_INTERVAL_MS = 100;

const reply = (message: JobReply): void => parentPort?.postMessage(message);

parentPort?.on('message', ({ name, input }: JobRequest) => {
  let reportedMs = performance.now();
  const onProgress = (progress: SolveProgress): void => {
    if (performance.now() - reportedMs < PROGRESS_INTERVAL_MS) return;
    reportedMs = performance.now();
    reply({ progress });
  };
  computeHere(name, input, { onProgress }).then(
    (output) => reply({ output }),
    (error: unknown) => reply({ code: error instanceof IrsdError ? error.code : 'solver', message: messageOf(error) }),
  );
});
