// Both ends of a worker thread that does one job at a time.
import { parentPort, Worker } from 'node:worker_threads';
import { abortReason, systemClock, throwIfAborted } from '../../core/clock.js';
import { IrsdError, messageOf, type ErrorCode } from '../../core/errors.js';

const STOP = 'stop';

type Reply<Progress> = { progress: Progress } | { output: unknown } | { code: ErrorCode; message: string };

interface Control<Progress> {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface JobThreadOptions {
  /** In messages. */
  name: string;
  url: URL;
  workerData?: unknown;
  /** How long an aborted job may take to clean up. If absent, its thread is ended at once. */
  graceMs?: number;
}

/** A thread starts with its first job. One that crashed or was interrupted is replaced. */
export class JobThread<Job, Progress = never> {
  private worker: Worker | undefined;
  private running: (Control<Progress> & { resolve(output: unknown): void; reject(error: Error): void }) | undefined;

  constructor(private readonly options: JobThreadOptions) {}

  async run<Output>(job: Job, control: Control<Progress> = {}): Promise<Output> {
    const { name, graceMs } = this.options;
    const { signal } = control;
    throwIfAborted(signal);
    if (this.running) throw new IrsdError('conflict', `${name} is busy with another job`);
    let cancelGrace = (): void => undefined;
    const end = (): void => void (signal && this.discard(abortReason(signal)));
    const onAbort = (): void => {
      if (graceMs === undefined) return end();
      this.worker?.postMessage(STOP);
      cancelGrace = systemClock.after(graceMs, end);
    };
    signal?.addEventListener('abort', onAbort);
    try {
      return await new Promise<Output>((resolve, reject) => {
        this.running = { ...control, resolve, reject };
        (this.worker ??= this.spawn()).postMessage(job);
      });
    } finally {
      this.running = undefined;
      cancelGrace();
      signal?.removeEventListener('abort', onAbort);
    }
  }

  close(): Promise<void> {
    return this.discard(new IrsdError('stopped', `${this.options.name} was closed`));
  }

  private spawn(): Worker {
    const { name, url, workerData } = this.options;
    // Flags of the host program, such as --input-type, can stop a worker from starting.
    const worker = new Worker(url, { workerData, execArgv: [] });
    const crashed = (cause: string): void => {
      if (worker === this.worker) void this.discard(new IrsdError('solver', `${name} crashed: ${cause}`));
    };
    return worker
      .on('error', (error) => crashed(error.message))
      .on('exit', (status) => crashed(`it exited with status ${status}`))
      .on('message', (reply: Reply<Progress>) => {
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

/** The thread's own end. */
export function serveJobs<Job, Progress = never>(
  work: (job: Job, control: Required<Control<Progress>>) => Promise<unknown>,
): void {
  const reply = (message: Reply<Progress>): void => parentPort?.postMessage(message);
  let stop = new AbortController();
  parentPort?.on('message', (job: Job | typeof STOP) => {
    if (job === STOP) return stop.abort();
    stop = new AbortController();
    work(job, { signal: stop.signal, onProgress: (progress) => reply({ progress }) }).then(
      (output) => reply({ output }),
      (error: unknown) =>
        reply({ code: error instanceof IrsdError ? error.code : 'solver', message: messageOf(error) }),
    );
  });
}
