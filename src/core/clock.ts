import { IrsdError } from './errors.js';

export interface Clock {
  /** For deadlines and ordering: the wall clock of a Raspberry Pi jumps after boot. */
  monotonicMs(): number;
  wallMs(): number;
  /** Calls back once, and returns the function that cancels. */
  after(delayMs: number, callback: () => void): () => void;
}

export const systemClock: Clock = {
  monotonicMs: () => performance.now(),
  wallMs: () => Date.now(),
  after(delayMs, callback) {
    const timer = setTimeout(callback, delayMs);
    return () => clearTimeout(timer);
  },
};

export function abortReason(signal: AbortSignal): Error {
  return signal.reason instanceof IrsdError ? signal.reason : new IrsdError('stopped', 'stopped before finishing');
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortReason(signal);
}

export interface Deadline {
  clock: Clock;
  timeoutMs: number;
  /** Completes "... within 250 ms", as in "serial:///dev/ttyUSB0 did not answer". */
  failure: string;
  signal?: AbortSignal;
}

/** Rejects with `timeout` at the deadline, or with `stopped` on the signal. The work itself is not cancelled. */
export function withDeadline<T>(work: Promise<T>, { clock, timeoutMs, failure, signal }: Deadline): Promise<T> {
  let release = (): void => undefined;
  return new Promise<T>((resolve, reject) => {
    const onAbort = (): void => signal && reject(abortReason(signal));
    const cancel = clock.after(timeoutMs, () => reject(new IrsdError('timeout', `${failure} within ${timeoutMs} ms`)));
    release = () => {
      cancel();
      signal?.removeEventListener('abort', onAbort);
    };
    if (signal?.aborted) onAbort();
    signal?.addEventListener('abort', onAbort);
    work.then(resolve, reject);
  }).finally(() => release());
}

/** Rejects with `stopped` on the signal. */
export function sleep(clock: Clock, delayMs: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    throwIfAborted(signal);
    const onAbort = (): void => {
      cancel();
      if (signal) reject(abortReason(signal));
    };
    const cancel = clock.after(delayMs, () => {
      signal?.removeEventListener('abort', onAbort);
      resolve();
    });
    signal?.addEventListener('abort', onAbort, { once: true });
  });
}
