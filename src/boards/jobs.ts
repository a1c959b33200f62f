import { abortReason, throwIfAborted, type Clock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import type { Pattern } from '../model/grouping.js';
import type { Protocol } from './driver.js';

const MAX_WAITING = 256;

export interface Work<T> {
  /** To be on the board first. */
  pattern?: Pattern;
  run?(protocol: Protocol): Promise<T> | undefined;
}

export interface Job {
  work: Work<unknown>;
  resolve(value: unknown): void;
  reject(error: Error): void;
  cancelDeadline?: () => void;
}

/** Callers waiting for one board, in order. */
export class JobQueue {
  private readonly jobs: Job[] = [];

  constructor(private readonly label: string) {}

  get first(): Job | undefined {
    return this.jobs[0];
  }

  add<T>(work: Work<T>, signal?: AbortSignal): Promise<T | undefined> {
    return new Promise((resolve, reject) => {
      throwIfAborted(signal);
      if (this.jobs.length >= MAX_WAITING) {
        throw new IrsdError('conflict', `${this.label} has ${MAX_WAITING} requests waiting. Await one before the next`);
      }
      const onAbort = (): void => signal && job.reject(abortReason(signal));
      const leave = (): void => {
        job.cancelDeadline?.();
        signal?.removeEventListener('abort', onAbort);
        const at = this.jobs.indexOf(job);
        if (at >= 0) this.jobs.splice(at, 1);
      };
      const job: Job = {
        work,
        resolve(value) {
          leave();
          resolve(value as T);
        },
        reject(error) {
          leave();
          reject(error);
        },
      };
      signal?.addEventListener('abort', onAbort);
      this.jobs.push(job);
    });
  }

  /** Until something goes wrong, each answer's own deadline is enough, so no timer is spent before. */
  startDeadlines(clock: Clock, timeoutMs: number, onExpiry: (job: Job) => void): void {
    for (const job of this.jobs) job.cancelDeadline ??= clock.after(timeoutMs, () => onExpiry(job));
  }

  cancelDeadlines(): void {
    for (const job of this.jobs) {
      job.cancelDeadline?.();
      job.cancelDeadline = undefined;
    }
  }

  rejectAll(error: Error): void {
    for (const job of [...this.jobs]) job.reject(error);
  }
}
