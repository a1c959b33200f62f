import * as fs from 'node:fs';
import { syncFolder } from './append-file.js';

/** Past this many, the caller waits for the disk. */
const MAX_PENDING = 32;

/** Syncs finished files in the background, since a slow disk must not hold up a heartbeat or a permit. */
export class Flusher {
  private readonly pending = new Set<number>();
  private readonly folders = new Set<string>();

  constructor(private readonly onFailure: (cause: Error) => void) {}

  /** Takes the descriptor over, and closes it. */
  file(descriptor: number): void {
    if (this.pending.size >= MAX_PENDING) {
      try {
        return fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    }
    this.pending.add(descriptor);
    fs.fsync(descriptor, (error) => {
      this.pending.delete(descriptor);
      fs.close(descriptor, () => error && this.onFailure(error));
    });
  }

  /** Notes a folder that has gained a name. */
  folder(path: string): void {
    this.folders.add(path);
  }

  names(): void {
    for (const path of this.folders) syncFolder(path);
    this.folders.clear();
  }

  /** Returns once all is on the disk. */
  finish(): void {
    for (const descriptor of this.pending) fs.fsyncSync(descriptor);
    this.names();
  }
}
