import type { Clock } from '../core/clock.js';
import type { Retention } from './retention-settings.js';
import { endedRuns, removeRun, type EndedRun } from './retention.js';
import type { Segments } from './segments.js';

/** A running log is trimmed a file at a time, so each is this small a share of the limit. */
const SEGMENTS_IN_LIMIT = 8;
const SWEEP_EVERY_MS = 3_600_000;

/** Holds `runs` to the retention settings: ended runs go first, and then the oldest files of the running one. */
export class Keeper {
  private readonly maxBytes: number;
  private readonly maxAgeMs: number;
  private ended: EndedRun[] = [];
  private sweptMs = -Infinity;
  private work = Promise.resolve();
  private isClosed = false;

  constructor(
    { maxTotalMb = Infinity, maxAgeDays = Infinity }: Retention,
    private readonly log: { runs: string; clock: Clock; segments: Segments; onFailure: (cause: unknown) => void },
  ) {
    [this.maxBytes, this.maxAgeMs] = [maxTotalMb * 2 ** 20, maxAgeDays * 86_400_000];
  }

  /** `nowMs` counts from the start of the run, here and below. */
  wantsRotation(nowMs: number): boolean {
    const { bytes, firstMs } = this.log.segments.current;
    return bytes >= this.maxBytes / SEGMENTS_IN_LIMIT || nowMs - firstMs >= this.maxAgeMs / SEGMENTS_IN_LIMIT;
  }

  /** Sweeps in the background after each rotation, and now and then. */
  tend(nowMs: number, hasRotated: boolean): void {
    if (!hasRotated && nowMs < this.sweptMs + SWEEP_EVERY_MS) return;
    this.sweptMs = nowMs;
    this.work = this.work.then(() => this.sweep(nowMs)).catch(this.log.onFailure);
  }

  settled(): Promise<void> {
    return this.work;
  }

  close(): void {
    this.isClosed = true;
  }

  private async sweep(nowMs: number): Promise<void> {
    const { runs, clock, segments, onFailure } = this.log;
    const ended = await endedRuns(runs, this.ended);
    const total = (parts: readonly { bytes: number }[]): number => parts.reduce((sum, { bytes }) => sum + bytes, 0);
    this.ended = ended;
    for (const run of ended) {
      const isOver = total(this.ended) + total(segments.list) > this.maxBytes;
      if (!isOver && clock.wallMs() - run.lastWallMs <= this.maxAgeMs) continue;
      this.ended = this.ended.filter((other) => other !== run);
      await removeRun(run.folder).catch(onFailure);
    }
    const { list } = segments;
    const isDue = (): boolean => total(list) > this.maxBytes || nowMs - list[1].firstMs > this.maxAgeMs;
    while (!this.isClosed && list.length > 1 && isDue()) segments.trim();
  }
}
