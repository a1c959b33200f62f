import { join } from 'node:path';

/** A field whose JSON is longer than this is stored apart, once, and the event holds `{"$blob": hash}`. */
export const MAX_INLINE_LENGTH = 4096;

/** events.ndjson, then events.1.ndjson and so on. Nothing is ever renamed, so a reader can follow a live run. */
export function segmentPath(folder: string, index: number): string {
  return join(folder, index === 0 ? 'events.ndjson' : `events.${index}.ndjson`);
}

export function blobPath(folder: string, hash: string): string {
  return join(folder, 'blobs', hash.slice(0, 2), `${hash}.json`);
}
