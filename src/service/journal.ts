import { sleep, systemClock } from '../core/clock.js';
import { Emitter } from '../core/emitter.js';
import type { RunEvent, RunRecord } from '../runlog/records.js';

export type EventType = RunEvent['type'];

/** The small events that are kept for clients who ask later, and how many of each. None of them tells a draw. */
const KEPT = { result: 3600, certificate: 200, check: 200, board: 200, fault: 200, warning: 200, control: 200 };

export type KeptType = keyof typeof KEPT;

export const KEPT_TYPES = Object.keys(KEPT) as KeptType[];

export const isKept = (type: EventType): type is KeptType => type in KEPT;

export interface Entry {
  record: RunRecord;
  /** It may give a hopping draw away, as even the absence of a command does. */
  isSecret: boolean;
}

/** What clients can learn of the run log: its events as they happen, and the recent ones. */
export class Journal {
  readonly entries = new Emitter<Entry>();
  lastSeq = 0;
  /** Whether Bob's last pattern was set by hand. */
  byHand = false;
  /** Why the last reading failed, until one succeeds. */
  receiverFailure: string | undefined;
  private readonly kept = new Map(KEPT_TYPES.map((type): [KeptType, RunRecord[]] => [type, []]));
  private drawing = false;

  constructor(records: Emitter<RunRecord>) {
    records.subscribe((record) => this.take(record));
  }

  recent(types: readonly KeptType[], after: number): RunRecord[] {
    const records = [...new Set(types)].flatMap((type) => this.kept.get(type)?.filter(({ seq }) => seq > after) ?? []);
    return records.sort((a, b) => a.seq - b.seq);
  }

  /** As `recent`, but if there is none yet, waits for the first. */
  async awaitRecent(types: readonly KeptType[], after: number, waitMs: number): Promise<RunRecord[]> {
    const found = this.recent(types, after);
    if (found.length > 0 || waitMs === 0) return found;
    const arrival = new AbortController();
    const unsubscribe = this.entries.subscribe(({ record: { type, seq } }) => {
      if (type === 'stop' || (seq > after && isKept(type) && types.includes(type))) arrival.abort();
    });
    await Promise.allSettled([sleep(systemClock, waitMs, arrival.signal)]);
    unsubscribe();
    return this.recent(types, after);
  }

  private take(logged: RunRecord): void {
    // A reload logs the whole config, which is for those who may read the run's folder.
    const record = logged.type === 'control' && logged.request === 'reload' ? { ...logged, detail: undefined } : logged;
    const { type } = record;
    this.lastSeq = record.seq;
    if (type === 'hop' || type === 'cycle') this.drawing = type === 'hop';
    if (type === 'hop') this.byHand = false;
    if (record.type === 'command' && record.purpose === 'manual') this.drawing = false;
    if (record.type === 'command' && record.surface === 'bob') this.byHand = record.purpose === 'manual';
    if (type === 'reading' || type === 'bench') this.receiverFailure = undefined;
    if (record.type === 'fault' && record.source === 'receivers') this.receiverFailure = record.cause;
    if (isKept(type)) {
      const records = this.kept.get(type) ?? [];
      if (records.push(record) > KEPT[type]) records.shift();
    }
    this.entries.emit({ record, isSecret: this.drawing && !isKept(type) && type !== 'stop' });
  }
}
