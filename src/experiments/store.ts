// Writes the output folder of an experiment, so that a crash at any moment loses only the trials in progress.
import * as fs from 'node:fs';
import { IrsdError, messageOf } from '../core/errors.js';
import { AppendFile } from '../runlog/append-file.js';
import { lockFolder } from './folder-lock.js';
import { isExperimentFolder, manifestPath, readManifest, readStoredTrials, trialsPath } from './results.js';
import type { Manifest, StoredTrial, TrialResult } from './results.js';

export type Span = Omit<StoredTrial, 'trial'>;

export function storing<T>(folder: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof IrsdError) throw cause;
    const advice = 'Free some space, or choose a folder that can be written';
    throw new IrsdError('storage', `cannot write the results in ${folder}: ${messageOf(cause)}. ${advice}`, { cause });
  }
}

/** The file is either as it was or complete. */
export function replaceFile(path: string, pieces: Iterable<string | Buffer>): void {
  const temporary = `${path}.partial`;
  const file = fs.openSync(temporary, 'w');
  try {
    for (const piece of pieces) fs.writeFileSync(file, piece);
    fs.fsyncSync(file);
    fs.renameSync(temporary, path);
  } finally {
    fs.closeSync(file);
    fs.rmSync(temporary, { force: true });
  }
}

export function writeManifest(folder: string, manifest: Manifest): void {
  replaceFile(manifestPath(folder), [`${JSON.stringify(manifest, undefined, 2)}\n`]);
}

export function readSpan(file: number, { start, end }: Span): Buffer {
  const line = Buffer.allocUnsafe(end - start);
  return line.subarray(0, fs.readSync(file, line, 0, line.length, start));
}

/** Refuses a folder that holds anything but this experiment, or this shard of it. */
export async function checkBelongs(folder: string, { fingerprint, shard }: Manifest): Promise<void> {
  const refuse = (found: string): never => {
    throw new IrsdError('bad-input', `${folder}: found ${found}. Choose another output folder, or remove this one`);
  };
  if (!isExperimentFolder(folder))
    return fs.existsSync(trialsPath(folder)) ? refuse('trials with no manifest.json') : undefined;
  const stored = await readManifest(folder);
  if (stored.fingerprint !== fingerprint) {
    refuse(`the results of "${stored.name}" from irsd ${stored.version}, whose settings, files or version differ`);
  }
  if (stored.shard?.index !== shard?.index || stored.shard?.count !== shard?.count) {
    refuse(stored.shard ? `shard ${stored.shard.index} of ${stored.shard.count}` : 'the whole experiment');
  }
}

export class TrialStore {
  private readonly spans = new Map<number, Span>();
  private bytes = 0;
  private file: AppendFile | undefined;

  private constructor(
    private readonly folder: string,
    private readonly syncsEachTrial: boolean,
    private readonly unlock: () => void,
  ) {}

  /** Starts the folder, or takes it up where it was left. */
  static async open(folder: string, manifest: Manifest): Promise<TrialStore> {
    const unlock = storing(folder, () => {
      fs.mkdirSync(folder, { recursive: true });
      return lockFolder(folder);
    });
    // A simulated trial that a power cut takes is simply computed again.
    const store = new TrialStore(folder, !manifest.simulated, unlock);
    try {
      await checkBelongs(folder, manifest);
      for await (const { trial, ...span } of readStoredTrials(folder)) store.note(trial.index, span);
      storing(folder, () => {
        if (!isExperimentFolder(folder)) writeManifest(folder, manifest);
        store.file = new AppendFile(trialsPath(folder), { keepBytes: store.bytes });
      });
      return store;
    } catch (error) {
      store.close();
      throw error;
    }
  }

  has(index: number): boolean {
    return this.spans.has(index);
  }

  append(trial: TrialResult): void {
    const line = Buffer.from(`${JSON.stringify(trial)}\n`);
    this.withFile((file) => file.append(line, { sync: this.syncsEachTrial }));
    this.note(trial.index, { start: this.bytes, end: this.bytes + line.length });
  }

  /** Puts the trials in order of index, whichever worker finished first. Nothing may be appended afterwards. */
  finish(): void {
    const spans = [...this.spans].sort(([a], [b]) => a - b).map(([, span]) => span);
    function* lines(file: AppendFile): Generator<Buffer> {
      for (const span of spans) yield readSpan(file.descriptor, span);
    }
    const inOrder = spans.every(({ start }, n) => start === (spans[n - 1]?.end ?? 0));
    this.withFile((file) => (inOrder ? file.sync() : replaceFile(trialsPath(this.folder), lines(file))));
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
    this.unlock();
  }

  private note(index: number, span: Span): void {
    if (this.has(index)) {
      throw new IrsdError('bad-input', `${trialsPath(this.folder)}: found trial ${index} twice, expected it once`);
    }
    this.spans.set(index, span);
    this.bytes = span.end;
  }

  private withFile(work: (file: AppendFile) => void): void {
    const { file } = this;
    if (file === undefined) throw new IrsdError('conflict', `the results in ${this.folder} are closed`);
    storing(this.folder, () => work(file));
  }
}
