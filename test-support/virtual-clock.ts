import { setImmediate as turn } from 'node:timers/promises';
import type { Clock } from '../src/core/clock.js';

/** Time that passes only when nothing else is left to do, so hours of timeouts take milliseconds. */
export class VirtualClock implements Clock {
  timersStarted = 0;
  /** Called while nothing changes but the time. */
  onPassing: ((fromMs: number, toMs: number) => void) | undefined;
  private nowMs = 0;
  private realWork = 0;
  private readonly timers = new Set<{ dueMs: number; callback: () => void }>();

  monotonicMs = () => this.nowMs;
  wallMs = () => this.nowMs;

  get timersPending(): number {
    return this.timers.size;
  }

  after(delayMs: number, callback: () => void) {
    const timer = { dueMs: this.nowMs + delayMs, callback };
    this.timersStarted++;
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  /** Lets time pass until the work settles. Work that outlasts `limitMs` has hung. */
  async run<T>(work: Promise<T>, limitMs = 60_000): Promise<T> {
    let isSettled = false;
    const settle = () => (isSettled = true);
    work.then(settle, settle);
    const endMs = this.nowMs + limitMs;
    for (await turn(); !isSettled; await turn()) {
      if (this.realWork > 0) continue;
      const [next] = [...this.timers].sort((a, b) => a.dueMs - b.dueMs);
      if (!next || next.dueMs > endMs) throw new Error(`hung: nothing settled it within ${limitMs} ms`);
      this.timers.delete(next);
      if (next.dueMs > this.nowMs) this.onPassing?.(this.nowMs, next.dueMs);
      this.nowMs = next.dueMs;
      next.callback();
    }
    return work;
  }

  /** Time stands still during this work, however long it really takes. */
  instantly<T>(work: Promise<T>): Promise<T> {
    this.realWork++;
    return work.finally(() => this.realWork--);
  }

  pass(durationMs: number): Promise<void> {
    return this.run(new Promise((resolve) => this.after(durationMs, resolve)), durationMs);
  }
}
