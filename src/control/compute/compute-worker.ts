import { Worker } from 'node:worker_threads';
import { abortReason, throwIfAborted } from '../../core/clock.js';
import { IrsdError, type ErrorCode } from '../../core/errors.js';
import type { SolveProgress } from '../../solvers/options.js';
import type { Compute, JobControl, Jobs } from './compute.js';

export interface JobRequest {
  name: keyof Jobs;
  input: Jobs[keyof Jobs]['input'];
}

export type JobReply = { progress: SolveProgress } | { output: unknown } | { code: ErrorCode; message: string };

/** Goes through the package root, so that it is found from src/ under test as well as from dist/. */
const THREAD_URL = new URL('../../../dist/control/compute/compute-thread.js', import.meta.url);

interface Running extends JobControl {
  resolve(output: unknown): void;
  reject(error: Error): void;
}

/** Keeps heavy work off the thread that holds the ports. A worker that crashed or was interrupted is replaced. */
export class ComputeWorker {
  private worker: Worker | undefined;
  private running: Running | undefined;

  constructor(private readonly threadUrl: URL = THREAD_URL) {}

  readonly run: Compute = async (name, input, control = {}) => {
    const { signal } = control;
    throwIfAborted(signal);
    if (this.running) throw new IrsdError('conflict', 'the solver is busy with another job');
    const onAbort = (): void => void (signal && this.discard(abortReason(signal)));
    signal?.addEventListener('abort', onAbort);
    try {
      return await new Promise((resolve, reject) => {
        this.running = { ...control, resolve: resolve, reject };
        (this.worker ??= this.spawn()).postMessage({ name, input } satisfies JobRequest);
      });
    } finally {
      this.running = undefined;
      signal?.removeEventListener('abort', onAbort);
    }
  };

  close(): Promise<void> {
    return this.discard(new IrsdError('stopped', 'the solver was closed'));
  }

  private spawn(): Worker {
    // Flags of the host program, such as --input-type, can stop a worker from starting.
    const worker = new Worker(this.threadUrl, { execArgv: [] });
    const crashed = (cause: string): void => {
      if (worker === this.worker) void this.discard(new IrsdError('solver', `the solver's worker crashed: ${cause}`));
    };
    return worker
      .on('error', (error) => crashed(error.message))
      .on('exit', (status) => crashed(`it exited with status ${status}`))
      .on('message', (reply: JobReply) => {
        if (worker !== this.worker) return;
        if ('progress' in reply) this.running?.onProgress?.(reply.progress);
        else if ('output' in reply) this.running?.resolve(reply.output);
        else this.running?.reject(new IrsdError(reply.code, reply.message));
      });
  }

  private async discard(cause: Error): Promise<void> {
    const { worker } = this;
    this.worker = undefined;
    this.running?.reject(cause);
    await worker?.terminate();
  }
}
