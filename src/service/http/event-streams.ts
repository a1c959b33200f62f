import type { ServerResponse } from 'node:http';
import { z } from 'zod';
import { MEBIBYTE } from '../../formats/limits.js';
import { runEventSchema } from '../../runlog/records.js';
import { KEPT_TYPES, viewOf, type EventType, type Journal } from '../journal.js';

const MAX_STREAMS = 16;
const MAX_UNSENT_BYTES = 4 * MEBIBYTE;
const KEEP_ALIVE_MS = 15_000;

const EVENT_TYPES = runEventSchema.options.map(({ shape }) => shape.type.value);

export const streamQuerySchema = z.strictObject({
  types: z
    .array(z.enum([...EVENT_TYPES, 'all']))
    .default([...KEPT_TYPES, 'stop'])
    .describe('Without the token, those that could tell a hopping draw are left out'),
});

/** Follows the run log for clients, a line of JSON for each event. One that falls behind is cut off. */
export class EventStreams {
  private open = 0;

  constructor(private readonly journal: Journal) {}

  get isFull(): boolean {
    return this.open >= MAX_STREAMS;
  }

  follow(response: ServerResponse, types: readonly (EventType | 'all')[], seesDraws: boolean): void {
    const headers = { 'content-type': 'application/x-ndjson', 'cache-control': 'no-store', connection: 'close' };
    response.writeHead(200, headers).flushHeaders();
    const keepAlive = setInterval(() => response.write('\n'), KEEP_ALIVE_MS);
    const unsubscribe = this.journal.entries.subscribe((entry) => {
      const record = viewOf(entry, seesDraws);
      if (!record) return;
      if (response.writableLength > MAX_UNSENT_BYTES) response.destroy();
      const isWanted = types.includes('all') || types.includes(record.type);
      if (isWanted) response.write(`${JSON.stringify(record)}\n`);
      if (record.type !== 'stop') return;
      clearInterval(keepAlive);
      response.end();
    });
    this.open++;
    response.once('close', () => {
      this.open--;
      clearInterval(keepAlive);
      unsubscribe();
    });
  }
}
