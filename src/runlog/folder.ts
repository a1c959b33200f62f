import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';

/** A field whose JSON is longer than this is stored apart, once, and the event holds `{"$blob": hash}`. */
export const MAX_INLINE_LENGTH = 4096;

export interface Modes {
  file: number;
  folder: number;
}

/**
 * Any run may be told to hop, and its log then holds the draws. So it is private, unless the folder of all runs is
 * itself open to a group and closed to others, as the systemd unit makes it.
 */
export function modesUnder(runsMode: number): Modes {
  const isForGroup = (runsMode & 0o057) === 0o050;
  return isForGroup ? { file: 0o640, folder: 0o750 } : { file: 0o600, folder: 0o700 };
}

export const RUN_ID = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z-[0-9a-f]{6}$/;

/** Stands for the events from `seq` to `through`, which retention removed. */
export const removalSchema = z.object({
  type: z.literal('removed'),
  seq: z.int(),
  through: z.int().min(1),
  nextSegment: z.int().min(1).describe('The first file after events.ndjson that is still part of the log'),
});

export type Removal = z.infer<typeof removalSchema>;

/** events.ndjson, then events.1.ndjson and so on. Nothing is ever renamed, so a reader can follow a live run. */
export function segmentPath(folder: string, index: number): string {
  return join(folder, index === 0 ? 'events.ndjson' : `events.${index}.ndjson`);
}

export function segmentIndices(folder: string): number[] {
  const matches = readdirSync(folder).map((name) => /^events(?:\.([1-9]\d*))?\.ndjson$/.exec(name));
  return matches.flatMap((match) => (match ? Number(match[1] ?? 0) : [])).sort((a, b) => a - b);
}

export function blobPath(folder: string, hash: string): string {
  return join(folder, 'blobs', hash.slice(0, 2), `${hash}.json`);
}

export const orderPath = (folder: string): string => join(folder, 'order.txt');
