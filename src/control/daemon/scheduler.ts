import { setImmediate } from 'node:timers/promises';
import type { Clock } from '../../core/clock.js';
import { IrsdError } from '../../core/errors.js';

const MAX_WAITING = 32;
/** A resting loop still shows that it is alive this often. */
const PULSE_MS = 500;

export interface Routine {
  /** Runs one cycle, and gives the rest before the next: Infinity to wait for a wake, undefined when done. */
  cycle(signal: AbortSignal): Promise<number | undefined>;
  /** Called while resting, at least every half second. */
  pulse(waitingForWake: boolean): void;
}

interface Request {
  run(signal: AbortSignal): Promise<void>;
  refuse(error: Error): void;
}

/** Gives the bench to one user at a time: the cycles, and between them an operator's requests, in order. */
export class Scheduler {
  private isPaused = false;
  private readonly requests: Request[] = [];
  private turn = { abort: new AbortController(), isCycle: false };
  private woken = false;
  /** A cycle was asked for by name, and runs even while paused. */
  private forced = false;
  private ended = false;
  private endRest: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  get paused(): boolean {
    return this.isPaused;
  }

  get stopped(): boolean {
    return this.ended;
  }

  async run(routine: Routine): Promise<void> {
    for (let dueMs = 0; !this.ended;) {
      const request = this.requests.shift();
      const leftMs = this.paused ? Infinity : dueMs - this.clock.monotonicMs();
      if (request) {
        await request.run(this.nextTurn(false));
        dueMs = 0;
      } else if (this.forced || (this.woken && !this.paused) || leftMs <= 0) {
        [this.woken, this.forced] = [false, false];
        const restMs = await routine.cycle(this.nextTurn(true));
        if (restMs === undefined) return;
        dueMs = this.clock.monotonicMs() + restMs;
        // A simulated cycle may never wait for anything, and signals and sockets must still be served.
        await setImmediate();
      } else {
        routine.pulse(dueMs === Infinity);
        await this.rest(Math.min(PULSE_MS, leftMs));
      }
    }
  }

  /** Cuts the present cycle short, and runs `work` before the next. */
  exclusive<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      if (this.ended) throw new IrsdError('stopped', 'irsd is stopping');
      if (this.requests.length >= MAX_WAITING) throw new IrsdError('conflict', 'too many requests wait; try again');
      this.requests.push({ run: (signal) => work(signal).then(resolve, reject), refuse: reject });
      this.interruptCycle();
      this.endRest?.();
    });
  }

  interruptCycle(): void {
    if (this.turn.isCycle) this.turn.abort.abort();
  }

  /** Takes effect at once, so that requests count in the order in which they came. */
  setPaused(paused: boolean): void {
    this.isPaused = paused;
    if (paused) this.forced = false;
    else this.wake();
  }

  /** Asks for one cycle now, or straight after the present one, even while paused. */
  force(): void {
    this.forced = true;
    this.endRest?.();
  }

  /** The same, unless paused by then. */
  wake(): void {
    this.woken = true;
    this.endRest?.();
  }

  stop(): void {
    this.ended = true;
    this.turn.abort.abort();
    for (const request of this.requests.splice(0)) request.refuse(new IrsdError('stopped', 'irsd is stopping'));
    this.endRest?.();
  }

  private nextTurn(isCycle: boolean): AbortSignal {
    this.turn = { abort: new AbortController(), isCycle };
    return this.turn.abort.signal;
  }

  private rest(durationMs: number): Promise<void> {
    return new Promise((resolve) => {
      const cancel = this.clock.after(durationMs, () => this.endRest?.());
      this.endRest = () => {
        cancel();
        this.endRest = undefined;
        resolve();
      };
    });
  }
}
