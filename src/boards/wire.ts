import type { Clock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { wireTimeMs } from '../transports/address.js';

const STALL_MS = 5;
const STALL_GRACE_MS = 100;

/** The board has rebooted, or something else has changed its cells. */
export class PatternLost extends IrsdError {
  constructor(message: string) {
    super('board', message);
  }
}

/** The board understood and said no, so asking again would not help. */
export class Refused extends IrsdError {
  constructor(message: string) {
    super('board', message);
  }
}

export interface WireOptions {
  label: string;
  clock: Clock;
  answerTimeoutMs: number;
  /** The time that the bytes take at this rate is added to each deadline. */
  baud: number;
  onResend(cause: Error): void;
  /** Something went wrong, whether or not a request is waiting. */
  onDisturbed(): void;
}

export interface ExchangeOptions {
  answerBytes?: number;
  /** Only for a protocol in which a repeated request is harmless and an answer names its request. */
  resends?: number;
}

/** What a protocol has of one connection: requests, one at a time, each with a deadline. */
export class Wire {
  readonly label: string;
  private fail: ((error: Error) => void) | undefined;
  private disturbance: Error | undefined;

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    private readonly options: WireOptions,
  ) {
    this.label = options.label;
  }

  /** Sends the request and waits until the protocol calls `answer`. An answer during the write costs no timer. */
  exchange<T>(
    request: Uint8Array,
    listen: (answer: (value: T) => void) => void,
    { answerBytes = 0, resends = 0 }: ExchangeOptions = {},
  ): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.throwIfDisturbed();
      let cancel: (() => void) | undefined;
      const finish = (): void => {
        cancel?.();
        if (this.fail === fail) this.fail = undefined;
      };
      const fail = (error: Error): void => {
        finish();
        reject(error);
      };
      const send = (resendsLeft: number): void => {
        this.write(request);
        if (this.fail !== fail) return;
        cancel = this.afterSilence(request.length + answerBytes, (silence) => {
          if (resendsLeft === 0) return fail(silence);
          this.options.onResend(silence);
          if (this.fail === fail) send(resendsLeft - 1);
        });
      };
      this.fail = fail;
      listen((value) => {
        finish();
        resolve(value);
      });
      send(resends);
    });
  }

  /** For a board that is deaf for a moment. Like a request, it fails as soon as the wire is disturbed. */
  pause(durationMs: number): Promise<void> {
    return new Promise((resolve, reject) => {
      this.throwIfDisturbed();
      const cancel = this.options.clock.after(durationMs, resolve);
      this.fail = (error) => {
        cancel();
        reject(error);
      };
    });
  }

  /** Fails the waiting request, and every later one until `calm()`. */
  disturb(error: Error): void {
    this.disturbance = error;
    this.fail?.(error);
    this.options.onDisturbed();
  }

  get isDisturbed(): boolean {
    return this.disturbance !== undefined;
  }

  /** An answer may be followed, in the same read, by news that makes it worthless. */
  throwIfDisturbed(): void {
    if (this.disturbance) throw this.disturbance;
  }

  calm(): void {
    this.disturbance = undefined;
  }

  private afterSilence(bytes: number, callback: (silence: Error) => void): () => void {
    const { clock, answerTimeoutMs, baud } = this.options;
    const timeoutMs = Math.round(answerTimeoutMs + wireTimeMs(bytes, baud));
    const dueMs = clock.monotonicMs() + timeoutMs;
    const expire = (): void =>
      callback(new IrsdError('timeout', `${this.label} did not answer within ${timeoutMs} ms`));
    let cancel = clock.after(timeoutMs, () => {
      // After this process has stalled, timers run before reads, so the answer may be here and not yet seen.
      if (clock.monotonicMs() - dueMs < STALL_MS) expire();
      else cancel = clock.after(STALL_GRACE_MS, expire);
    });
    return () => cancel();
  }
}
