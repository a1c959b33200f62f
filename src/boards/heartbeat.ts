import type { Clock } from '../core/clock.js';

/** Calls `onDue` whenever a board has not shown its pattern for `periodMs`. A busy board costs one timer a period. */
export class Heartbeat {
  /** When the last question was sent whose answer showed the pattern. The answer itself may have lain unread. */
  confirmedMs = -Infinity;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly periodMs: number,
    private readonly onDue: () => void,
  ) {}

  start(delayMs = this.periodMs): void {
    const { clock, periodMs } = this;
    this.cancel = clock.after(delayMs, () => {
      const leftMs = this.confirmedMs + periodMs - clock.monotonicMs();
      const isDue = leftMs < periodMs / 10;
      this.start(isDue ? periodMs : Math.min(leftMs, periodMs));
      if (isDue) this.onDue();
    });
  }

  stop(): void {
    this.cancel?.();
  }
}
