import { systemClock } from '../core/clock.js';
import type { SolveContext, SolverSettings } from './options.js';

/**
 * Counts units of work against a deadline. A solver that takes all its decisions from `spend` can be repeated
 * exactly: with `maxWork` it is refused at the same unit, however fast the machine.
 */
export class Budget {
  work = 0;
  private refused = false;
  private readonly isUsedUp: () => boolean;

  constructor(
    { budgetMs }: SolverSettings,
    { maxWork, clock = systemClock }: SolveContext,
    private readonly onSpend?: () => void,
  ) {
    const deadlineMs = clock.monotonicMs() + (budgetMs ?? Infinity);
    this.isUsedUp = maxWork === undefined ? () => clock.monotonicMs() >= deadlineMs : () => this.work >= maxWork;
  }

  /** Whether one more unit may start. The first always may, so that there is a result. */
  spend(): boolean {
    this.refused ||= this.work > 0 && this.isUsedUp();
    if (this.refused) return false;
    this.work++;
    this.onSpend?.();
    return true;
  }
}
