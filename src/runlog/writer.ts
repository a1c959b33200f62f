import { createHash, randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import type { Clock } from '../core/clock.js';
import { Emitter } from '../core/emitter.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { withoutSecrets } from '../core/secrets.js';
import { VERSION } from '../core/version.js';
import { blobPath, MAX_INLINE_LENGTH, segmentPath } from './folder.js';
import type { Recorder } from './recorder.js';
import { RUN_FORMAT, type EventOf, type RunEvent, type RunRecord } from './records.js';
import type { Retention } from './retention-settings.js';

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
  private file = -1;
  private segment = 0;
  private segmentBytes = 0;
  private seq = 0;
  private failure: IrsdError | undefined;

  constructor(private readonly options: RunLogOptions) {
    this.startMs = options.clock.monotonicMs();
    this.runId = newRunId(options.clock.wallMs());
    this.folder = join(options.runs, this.runId);
    this.guarded(() => {
      fs.mkdirSync(this.folder, { recursive: true });
      this.file = fs.openSync(segmentPath(this.folder, 0), 'wx');
    });
    const about = { version: VERSION, node: process.version, host: hostname(), pid: process.pid };
    const config = withoutSecrets(options.config);
    this.append({ type: 'start', format: RUN_FORMAT, runId: this.runId, ...about, config });
  }

  append(event: RunEvent): number {
    const { clock } = this.options;
    const monotonicMs = Math.round((clock.monotonicMs() - this.startMs) * 1000) / 1000;
    const record = { seq: this.seq, ...event, monotonicMs, wallMs: clock.wallMs() };
    this.guarded(() => this.write(Buffer.from(`${this.serialise(record)}\n`)));
    this.seq++;
    this.records.emit(record);
    return record.seq;
  }

  close(outcome: Omit<EventOf<'stop'>, 'type'>): void {
    try {
      this.append({ type: 'stop', ...outcome });
      this.guarded(() => fs.fsyncSync(this.file));
    } finally {
      fs.closeSync(this.file);
      this.failure = new IrsdError('storage', `the run log in ${this.folder} is closed`);
    }
  }

  /** Removes a closed log. */
  discard(): void {
    fs.rmSync(this.folder, { recursive: true, force: true });
  }

  private guarded(work: () => void): void {
    if (this.failure) throw this.failure;
    try {
      work();
    } catch (cause) {
      const advice = 'Free some space, or set "runs" to a folder that can be written';
      const message = `cannot write the run log in ${this.folder}: ${messageOf(cause)}. ${advice}`;
      throw (this.failure = new IrsdError('storage', message, { cause }));
    }
  }

  private serialise(record: RunRecord): string {
    const whole = JSON.stringify(record);
    if (whole.length <= MAX_INLINE_LENGTH || record.type === 'start') return whole;
    const fields = Object.entries(record).map(([key, value]: [string, unknown]) => {
      const text = typeof value === 'object' ? JSON.stringify(value) : '';
      return [key, text.length > MAX_INLINE_LENGTH ? { $blob: this.storeBlob(text) } : value];
    });
    return JSON.stringify(Object.fromEntries(fields));
  }

  private storeBlob(text: string): string {
    const hash = createHash('sha256').update(text).digest('hex').slice(0, 32);
    const path = blobPath(this.folder, hash);
    if (!fs.existsSync(path)) {
      fs.mkdirSync(dirname(path), { recursive: true });
      fs.writeFileSync(path, text);
    }
    return hash;
  }

  private write(line: Buffer): void {
    if (this.segmentBytes >= (this.options.rotateBytes ?? Infinity)) {
      const next = fs.openSync(segmentPath(this.folder, ++this.segment), 'wx');
      fs.closeSync(this.file);
      [this.file, this.segmentBytes] = [next, 0];
    }
    try {
      for (let done = 0; done < line.length;) done += fs.writeSync(this.file, line, done);
    } catch (error) {
      // A full disk takes part of a line; cutting it off keeps the log readable by any tool.
      fs.ftruncateSync(this.file, this.segmentBytes);
      throw error;
    }
    this.segmentBytes += line.length;
  }
}
