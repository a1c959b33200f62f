import { readRun } from '../runlog/reader.js';
import type { RunRecord } from '../runlog/records.js';

/** The earlier events that this one is recomputed from. */
function inputsOf(record: RunRecord): number[] {
  if (record.type === 'channel') return record.fit?.readings ?? [];
  if (record.type === 'hop') return [record.design];
  if (record.type !== 'design') return [];
  return [record.channel, record.warmStart, record.rescored].filter((seq) => seq !== undefined);
}

/** Keeps what an event gave until the last event that needs it, however many lie between. */
export class ReplayMemory<Value> {
  private readonly kept = new Map<number, Value>();

  private constructor(private readonly lastUse: Map<number, number>) {}

  static async of<Value>(folder: string): Promise<ReplayMemory<Value>> {
    const lastUse = new Map<number, number>();
    for await (const record of readRun(folder, ['channel', 'design', 'hop'])) {
      for (const seq of inputsOf(record)) lastUse.set(seq, record.seq);
    }
    return new ReplayMemory(lastUse);
  }

  keep(seq: number, value: () => Value): void {
    if (this.lastUse.has(seq)) this.kept.set(seq, value());
  }

  get(seq: number): Value | undefined {
    return this.kept.get(seq);
  }

  release(record: RunRecord): void {
    for (const seq of inputsOf(record)) if (this.lastUse.get(seq) === record.seq) this.kept.delete(seq);
  }
}
