import * as fs from 'node:fs';

export interface AppendFileOptions {
  /** Takes up a file that may exist, keeping this many bytes of it. If absent, the file must be new. */
  keepBytes?: number;
  /** The permissions of a new file. */
  mode?: number;
}

/** A file that only grows, by whole pieces. Once `append` returns, the piece survives the death of the process. */
export class AppendFile {
  /** Open for reading too. */
  readonly descriptor: number;
  private length: number;

  constructor(path: string, { keepBytes, mode }: AppendFileOptions = {}) {
    // Not in append mode, in which Windows refuses to truncate.
    const { O_RDWR, O_CREAT, O_EXCL } = fs.constants;
    this.descriptor = fs.openSync(path, O_RDWR | O_CREAT | (keepBytes === undefined ? O_EXCL : 0), mode);
    this.length = keepBytes ?? 0;
    try {
      if (keepBytes !== undefined) fs.ftruncateSync(this.descriptor, keepBytes);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get bytes(): number {
    return this.length;
  }

  /** Writes all of the piece or none of it. With `sync`, it survives a power cut too. */
  append(piece: Uint8Array, { sync = false } = {}): void {
    try {
      for (let done = 0; done < piece.length;) {
        done += fs.writeSync(this.descriptor, piece, done, piece.length - done, this.length + done);
      }
      if (sync) this.sync();
    } catch (error) {
      // A full disk takes part of a line; cutting it off keeps the file readable by any tool.
      fs.ftruncateSync(this.descriptor, this.length);
      throw error;
    }
    this.length += piece.length;
  }

  sync(): void {
    fs.fsyncSync(this.descriptor);
  }

  close(): void {
    fs.closeSync(this.descriptor);
  }
}

/** Makes the names in a folder survive a power cut. Windows and some network disks cannot, and keep them anyway. */
export function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const folder = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(folder);
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    fs.closeSync(folder);
  }
}
