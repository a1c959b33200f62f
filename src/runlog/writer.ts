import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { Clock } from '../core/clock.js';
import { Emitter } from '../core/emitter.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { withoutSecrets } from '../core/secrets.js';
import { VERSION } from '../core/version.js';
import { modesUnder, orderPath } from './folder.js';
import { Keeper } from './keeper.js';
import { nextOrder } from './order.js';
import { appendQuietly, type Recorder } from './recorder.js';
import { RUN_FORMAT, type EventOf, type RunEvent, type RunRecord } from './records.js';
import type { Retention } from './retention-settings.js';
import { Segments } from './segments.js';

export interface RunLogOptions {
  /** The folder that holds all runs. */
  runs: string;
  config: unknown;
  clock: Clock;
  rotateBytes?: number;
  retention?: Retention;
}

function newRunId(wallMs: number): string {
  return `${new Date(wallMs).toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(3).toString('hex')}`;
}

/**
 * Writes synchronously: once `append` returns, the event survives the death of the process.
 * After one failure every later append fails too, so the log has no gap and nothing happens unlogged.
 */
export class RunLog implements Recorder {
  readonly records = new Emitter<RunRecord>();
  readonly runId: string;
  readonly folder: string;
  private readonly startMs: number;
  private readonly segments: Segments;
  private readonly keeper: Keeper | undefined;
  private seq = 0;
  private failure: IrsdError | undefined;

  constructor(private readonly options: RunLogOptions) {
    this.startMs = options.clock.monotonicMs();
    this.runId = newRunId(options.clock.wallMs());
    this.folder = join(options.runs, this.runId);
    const { runs, clock, retention = {} } = options;
    const mayBeTrimmed = retention.maxTotalMb !== undefined || retention.maxAgeDays !== undefined;
    this.segments = this.guarded(() => {
      fs.mkdirSync(runs, { recursive: true });
      const order = nextOrder(runs, clock.wallMs());
      const modes = modesUnder(fs.statSync(runs).mode);
      fs.mkdirSync(this.folder, { mode: modes.folder });
      const segments = new Segments(this.folder, { mayBeTrimmed, modes, onFailure: (cause) => this.fail(cause) });
      segments.store(orderPath(this.folder), `${order}\n`);
      return segments;
    });
    const onFailure = (cause: unknown): void =>
      appendQuietly(this, { type: 'warning', message: `cannot remove old logs from ${runs}: ${messageOf(cause)}` });
    this.keeper = mayBeTrimmed ? new Keeper(retention, { runs, clock, segments: this.segments, onFailure }) : undefined;
    const about = { version: VERSION, node: process.version, host: hostname(), pid: process.pid };
    const config = withoutSecrets(options.config);
    this.append({ type: 'start', format: RUN_FORMAT, runId: this.runId, ...about, config });
  }

  append(event: RunEvent): number {
    const { clock } = this.options;
    const monotonicMs = Math.round((clock.monotonicMs() - this.startMs) * 1000) / 1000;
    const record = { seq: this.seq, ...event, monotonicMs, wallMs: clock.wallMs() };
    this.guarded(() => this.write(record));
    this.seq++;
    this.records.emit(record);
    return record.seq;
  }

  close(outcome: Omit<EventOf<'stop'>, 'type'>): void {
    try {
      this.append({ type: 'stop', ...outcome });
      this.guarded(() => this.segments.sync());
    } finally {
      this.keeper?.close();
      this.segments.close();
      this.failure = new IrsdError('storage', `the run log in ${this.folder} is closed`);
    }
  }

  /** Resolves once retention has caught up with what has been written. */
  async tidied(): Promise<void> {
    await this.keeper?.settled();
  }

  /** Removes a closed log. */
  discard(): void {
    fs.rmSync(this.folder, { recursive: true, force: true });
  }

  private guarded<T>(work: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return work();
    } catch (cause) {
      throw this.fail(cause);
    }
  }

  private fail(cause: unknown): IrsdError {
    const advice = 'Free some space, or set "runs" to a folder that can be written';
    const message = `cannot write the run log in ${this.folder}: ${messageOf(cause)}. ${advice}`;
    return (this.failure ??= new IrsdError('storage', message, { cause }));
  }

  private write(record: RunRecord): void {
    const { segments, keeper } = this;
    const isFull = segments.current.bytes >= (this.options.rotateBytes ?? Infinity);
    const rotates = record.seq > 0 && (isFull || keeper?.wantsRotation(record.monotonicMs) === true);
    if (rotates) segments.rotate(record.monotonicMs);
    segments.append(record);
    keeper?.tend(record.monotonicMs, rotates);
  }
}
