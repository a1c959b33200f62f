// The entry of the worker that ComputeWorker starts.
import type { SolveProgress } from '../../solvers/options.js';
import { computeHere } from './compute-here.js';
import type { JobRequest } from './compute-worker.js';
import { serveJobs } from './job-thread.js';

const PROGRESS_INTERVAL_MS = 100;

serveJobs<JobRequest, SolveProgress>(({ name, input }, control) => {
  let reportedMs = performance.now();
  const onProgress = (progress: SolveProgress): void => {
    if (performance.now() - reportedMs < PROGRESS_INTERVAL_MS) return;
    reportedMs = performance.now();
    control.onProgress(progress);
  };
  return computeHere(name, input, { onProgress });
});
