import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname } from 'node:path';
import { AppendFile, syncFolder } from './append-file.js';
import { Flusher } from './flusher.js';
import { blobPath, MAX_INLINE_LENGTH, segmentPath, type Modes, type Removal } from './folder.js';
import type { RunRecord } from './records.js';

export interface Segment {
  index: number;
  /** In a log that may be trimmed, with the blobs that it was the last to use. */
  bytes: number;
  firstMs: number;
  last?: RunRecord;
  /** What a reader needs of this file and those before it: the start, and the last bench. */
  essentials: RunRecord[];
}

const lineOf = (text: string): Buffer => Buffer.from(`${text}\n`);

/** The files of a run that is being written. */
export class Segments {
  /** Oldest first. The last is open. */
  readonly list: Segment[];
  private file: AppendFile;
  private readonly modes: Modes;
  private readonly flusher: Flusher;
  /** The last segment to use each blob. Kept only if the log may be trimmed. */
  private readonly blobs: Map<string, Segment> | undefined;

  constructor(
    private readonly folder: string,
    options: { mayBeTrimmed: boolean; modes: Modes; onFailure: (cause: Error) => void },
  ) {
    this.modes = options.modes;
    this.flusher = new Flusher(options.onFailure);
    this.blobs = options.mayBeTrimmed ? new Map() : undefined;
    this.file = this.create(segmentPath(folder, 0));
    this.flusher.folder(dirname(folder));
    this.list = [{ index: 0, bytes: 0, firstMs: 0, essentials: [] }];
  }

  get current(): Segment {
    return this.list[this.list.length - 1];
  }

  append(record: RunRecord): void {
    const [line, { current }] = [lineOf(this.serialise(record)), this];
    this.file.append(line);
    current.bytes += line.length;
    current.last = record;
    if (record.type === 'start' || record.type === 'bench') {
      current.essentials = [...current.essentials.slice(0, 1), record];
    }
  }

  rotate(firstMs: number): void {
    const [{ index, essentials }, { descriptor }] = [this.current, this.file];
    this.file = this.create(segmentPath(this.folder, index + 1));
    this.list.push({ index: index + 1, bytes: 0, firstMs, essentials });
    if (!this.blobs) this.list.shift();
    this.flusher.file(descriptor);
    this.flusher.names();
  }

  /** Writes a small file whole. */
  store(path: string, text: string): void {
    const file = this.create(path);
    try {
      file.append(Buffer.from(text));
    } finally {
      this.flusher.file(file.descriptor);
    }
  }

  /** Removes the oldest closed segment. events.ndjson is replaced first, so the log opens at every moment. */
  trim(): void {
    const [{ index, essentials, last }, next] = this.list;
    const lines = essentials.flatMap((record, at) => {
      const { seq, monotonicMs, wallMs } = record;
      const through = (essentials.at(at + 1)?.seq ?? (last?.seq ?? seq) + 1) - 1;
      const removal: Removal = { seq: seq + 1, type: 'removed', through, nextSegment: next.index };
      return [this.serialise(record), ...(through > seq ? [JSON.stringify({ ...removal, monotonicMs, wallMs })] : [])];
    });
    const first = segmentPath(this.folder, 0);
    fs.writeFileSync(`${first}.partial`, lineOf(lines.join('\n')), { mode: this.modes.file, flush: true });
    fs.renameSync(`${first}.partial`, first);
    syncFolder(this.folder);
    this.list.shift();
    if (index > 0) fs.rmSync(segmentPath(this.folder, index), { force: true });
    for (const [hash, lastUser] of this.blobs ?? []) {
      if (lastUser.index > index) continue;
      fs.rmSync(blobPath(this.folder, hash), { force: true });
      this.blobs?.delete(hash);
    }
  }

  sync(): void {
    this.file.sync();
    this.flusher.finish();
  }

  close(): void {
    this.file.close();
  }

  private create(path: string): AppendFile {
    const file = new AppendFile(path, { mode: this.modes.file });
    this.flusher.folder(dirname(path));
    return file;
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
    const [path, { current }] = [blobPath(this.folder, hash), this];
    if (!fs.existsSync(path)) {
      fs.mkdirSync(dirname(path), { recursive: true, mode: this.modes.folder });
      this.flusher.folder(dirname(dirname(path)));
      this.store(path, text);
    }
    if (this.blobs && this.blobs.get(hash) !== current) {
      const earlier = this.blobs.get(hash);
      if (earlier) earlier.bytes -= text.length;
      current.bytes += text.length;
      this.blobs.set(hash, current);
    }
    return hash;
  }
}
