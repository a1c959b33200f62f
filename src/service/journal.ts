import { sleep, systemClock } from '../core/clock.js';
import { Emitter } from '../core/emitter.js';
import type { EventOf, RunEvent, RunRecord } from '../runlog/records.js';

export type EventType = RunEvent['type'];

/** The small events that are kept for clients who ask later, and how many of each. */
const KEPT = { result: 3600, certificate: 200, check: 200, board: 200, fault: 200, warning: 200, control: 200 };

export type KeptType = keyof typeof KEPT;

export const KEPT_TYPES = Object.keys(KEPT) as KeptType[];

export const isKept = (type: EventType): type is KeptType => type in KEPT;

/** While Bob's board holds a draw, each of these may give it away. */
const TELLING: readonly EventType[] = ['hop', 'command', 'ack', 'attack', 'reading', 'check'];

/** The mean of fewer draws' rates would say which they were. */
const LEAST_DRAWS_IN_MEAN = 10;

export interface Entry {
  record: RunRecord;
  /** What a client without the token may see of it; undefined if nothing. */
  open: RunRecord | undefined;
}

export const viewOf = (entry: Entry, seesDraws: boolean): RunRecord | undefined =>
  seesDraws ? entry.record : entry.open;

export interface EventsQuery {
  types: readonly KeptType[];
  after: number;
  waitMs: number;
}

/** What clients can learn of the run log: its events as they happen, and the recent ones. */
export class Journal {
  readonly entries = new Emitter<Entry>();
  /** Of the last event, and of the last that all may see. */
  readonly lastSeq = { any: 0, open: 0 };
  /** Whether the last result's measured rates would tell its draws. */
  resultTells = false;
  /** Whether Bob's last pattern was set by hand. */
  byHand = false;
  /** Why the last reading failed, until one succeeds. */
  receiverFailure: string | undefined;
  private readonly kept = new Map(KEPT_TYPES.map((type): [KeptType, Entry[]] => [type, []]));
  private drawing = false;
  private drawsInCycle = 0;

  constructor(records: Emitter<RunRecord>) {
    records.subscribe((record) => this.take(record));
  }

  /** If there is none yet, waits for the first. */
  async recent(query: EventsQuery, seesDraws: boolean): Promise<RunRecord[]> {
    const { types, after, waitMs } = query;
    const wanted = (entry: Entry): RunRecord[] => {
      const record = viewOf(entry, seesDraws);
      return record && record.seq > after && isKept(record.type) && types.includes(record.type) ? [record] : [];
    };
    const found = [...this.kept.values()].flatMap((entries) => entries.flatMap(wanted));
    if (found.length > 0 || waitMs === 0) return found.sort((a, b) => a.seq - b.seq);
    const arrival = new AbortController();
    const unsubscribe = this.entries.subscribe((entry) => {
      if (entry.record.type === 'stop' || wanted(entry).length > 0) arrival.abort();
    });
    await Promise.allSettled([sleep(systemClock, waitMs, arrival.signal)]);
    unsubscribe();
    return this.recent({ ...query, waitMs: 0 }, seesDraws);
  }

  private take(logged: RunRecord): void {
    // A reload logs the whole config, which is for those who may read the run's folder.
    const record = logged.type === 'control' && logged.request === 'reload' ? { ...logged, detail: undefined } : logged;
    const { type } = record;
    if (type === 'cycle') this.drawsInCycle = 0;
    if (type === 'hop') [this.drawing, this.byHand, this.drawsInCycle] = [true, false, this.drawsInCycle + 1];
    if (record.type === 'command' && record.surface === 'bob') {
      this.drawing &&= record.purpose === 'hop';
      this.byHand = record.purpose === 'manual';
    }
    if (type === 'result') this.resultTells = this.drawsInCycle > 0 && this.drawsInCycle < LEAST_DRAWS_IN_MEAN;
    if (type === 'reading' || type === 'bench') this.receiverFailure = undefined;
    if (record.type === 'fault' && record.source === 'receivers') this.receiverFailure = record.cause;
    const entry = { record, open: this.openPartOf(record) };
    this.lastSeq.any = record.seq;
    if (entry.open) this.lastSeq.open = record.seq;
    if (isKept(type)) {
      const entries = this.kept.get(type) ?? [];
      if (entries.push(entry) > KEPT[type]) entries.shift();
    }
    this.entries.emit(entry);
  }

  private openPartOf(record: RunRecord): RunRecord | undefined {
    if (this.drawing && TELLING.includes(record.type)) return undefined;
    return record.type === 'result' && this.resultTells ? unmeasured(record) : record;
  }
}

export const unmeasured = <T extends EventOf<'result'>>(result: T): T => ({
  ...result,
  measured: undefined,
  truth: undefined,
});
