import type { SolveProgress } from '../../solvers/options.js';
import type { Compute, Jobs } from './compute.js';
import { JobThread } from './job-thread.js';

export interface JobRequest {
  name: keyof Jobs;
  input: Jobs[keyof Jobs]['input'];
}

/** Goes through the package root, so that it is found from src/ under test as well as from dist/. */
const THREAD_URL = new URL('../../../dist/control/compute/compute-thread.js', import.meta.url);

/** Keeps heavy work off the thread that holds the ports. */
export class ComputeWorker {
  private readonly thread: JobThread<JobRequest, SolveProgress>;

  constructor(url: URL = THREAD_URL) {
    this.thread = new JobThread({ name: "the solver's worker", url });
  }

  readonly run: Compute = (name, input, control) => this.thread.run({ name, input }, control);

  close(): Promise<void> {
    return this.thread.close();
  }
}
