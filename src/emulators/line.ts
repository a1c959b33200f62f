import { systemClock, type Clock } from '../core/clock.js';
import { wireTimeMs } from '../transports/address.js';

const MAX_QUEUED = 1024;
const TIMER_SLACK_MS = 1.5;
const NAP_MS = 0.25;
/** About what a nap overruns by. */
const NAP_SLACK_MS = 0.1;
const neverNotified = new Int32Array(new SharedArrayBuffer(4));

/**
 * Node's timers are good to a millisecond, which is 11 bytes at 115200 baud. This one spends the last of the wait in
 * short naps, with a turn of the event loop after each. Spinning instead would lose the core on a busy machine.
 */
export const preciseClock: Clock = {
  ...systemClock,
  after(delayMs, callback) {
    const dueMs = performance.now() + delayMs;
    let immediate: NodeJS.Immediate | undefined;
    const poll = (): void => {
      immediate = setImmediate(() => {
        const napMs = Math.min(NAP_MS, dueMs - performance.now() - NAP_SLACK_MS);
        if (napMs > 0) Atomics.wait(neverNotified, 0, 0, napMs);
        if (performance.now() >= dueMs) callback();
        else poll();
      });
    };
    const timer = delayMs > TIMER_SLACK_MS + 1 ? setTimeout(poll, delayMs - TIMER_SLACK_MS) : undefined;
    if (!timer) poll();
    return () => {
      clearTimeout(timer);
      clearImmediate(immediate);
    };
  },
};

/** One direction of a cable: bytes come out in order, once their time has passed. With no wait it needs no timer. */
export class Line {
  private queue: { dueMs: number; deliver: (atMs: number) => void }[] = [];
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly baud = Infinity,
  ) {}

  get isBusy(): boolean {
    return this.queue.length > 0;
  }

  /** `startMs` is when the bytes were ready by the line's own reckoning, so that a late timer does not add up. */
  carry(byteCount: number, deliver: (atMs?: number) => void, delayMs = 0, startMs?: number): void {
    if (!this.isBusy && delayMs === 0 && this.baud === Infinity) return deliver();
    // Like a UART's buffer, it overflows.
    if (this.queue.length >= MAX_QUEUED) return;
    const freeMs = Math.max(startMs ?? this.clock.monotonicMs(), this.queue.at(-1)?.dueMs ?? -Infinity);
    this.queue.push({ dueMs: freeMs + delayMs + wireTimeMs(byteCount, this.baud), deliver });
    this.schedule();
  }

  clear(): void {
    this.cancel?.();
    this.cancel = undefined;
    this.queue = [];
  }

  private schedule(): void {
    if (this.cancel || !this.isBusy) return;
    const [{ dueMs }] = this.queue;
    this.cancel = this.clock.after(Math.max(0, dueMs - this.clock.monotonicMs()), () => {
      this.cancel = undefined;
      // Node's timers can fire a little early.
      if (this.clock.monotonicMs() >= dueMs) this.queue.shift()?.deliver(dueMs);
      this.schedule();
    });
  }
}
