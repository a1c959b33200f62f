import type { SolveContext } from '../options.js';

/** A step is reported as half done after this many units of work. */
const HALF_STEP = 15;

/** Turns steps, whose units of work are not known beforehand, into a fraction that only rises. */
export class Progress {
  private searches = 1;
  private searched = 0;
  private steps = 0;
  private done = 0;
  private units = 0;
  private percent = 0;

  constructor(private readonly report: SolveContext['onProgress']) {}

  /** Search number `done` of `searches` begins, counted from 0. */
  beginSearch(done: number, searches: number): void {
    [this.searched, this.searches, this.steps] = [done, searches, 0];
  }

  /** Step number `done` of `steps` begins, counted from 0. */
  begin(done: number, steps: number): void {
    [this.done, this.steps, this.units] = [done, steps, 0];
  }

  /** One more unit of work begins. */
  tick(): void {
    if (this.steps === 0) return;
    const share = this.units / (this.units++ + HALF_STEP);
    const percent = Math.floor((100 * (this.searched + (this.done + share) / this.steps)) / this.searches);
    if (percent <= this.percent) return;
    this.percent = percent;
    this.report?.({ stage: 'robust', fraction: percent / 100 });
  }
}
