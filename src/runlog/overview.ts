import { closeSync, fstatSync, openSync, readdirSync, readlinkSync, readSync, realpathSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { IrsdError, messageOf } from '../core/errors.js';
import { parseJsonObject } from '../formats/json.js';
import { storedOrder } from './order.js';
import { isRunFolder, readRun, runFolder, segmentsOf, type RecordOf } from './reader.js';

/** Holds a few whole lines, since large fields are stored apart. */
const TAIL_BYTES = 256 * 1024;

/** What the two ends of a log tell, without reading the middle. */
export interface RunOverview {
  folder: string;
  runId: string;
  state: 'running' | 'finished' | 'stopped' | 'failed' | 'crashed' | 'unreadable';
  cause?: string;
  events: number;
  durationMs: number;
  /** Retention has removed its oldest events, so later ones may refer to some that are gone. */
  isTrimmed?: boolean;
  /** Absent if the run died before its first line. */
  start?: RecordOf<'start'>;
}

function lastObject(path: string): Record<string, unknown> | undefined {
  const file = openSync(path, 'r');
  try {
    const { size } = fstatSync(file);
    const tail = Buffer.alloc(Math.min(size, TAIL_BYTES));
    readSync(file, tail, 0, tail.length, size - tail.length);
    return parseJsonObject(tail.toString().split('\n').findLast(parseJsonObject) ?? '');
  } finally {
    closeSync(file);
  }
}

function isBeingWritten(folder: string, { host, pid }: RecordOf<'start'>): boolean {
  if (host !== hostname() || pid <= 0) return false;
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  try {
    // Process ids are reused, so where the system tells, ask whether this one has the log open.
    const real = realpathSync(folder);
    return readdirSync(`/proc/${pid}/fd`).some((fd) => readlinkSync(`/proc/${pid}/fd/${fd}`).startsWith(real));
  } catch {
    return true;
  }
}

export async function overviewOf(path: string): Promise<RunOverview> {
  const folder = runFolder(path);
  let start: RecordOf<'start'> | undefined;
  for await (start of readRun(folder, ['start'])) break;
  const running = start !== undefined && isBeingWritten(folder, start);
  // The newest file is empty after a crash during rotation.
  const segments = segmentsOf(folder);
  const last = segments.slice(-2).map(lastObject).findLast(Boolean);
  const stop = last?.type === 'stop' ? (last as RecordOf<'stop'>) : undefined;
  return {
    folder,
    runId: start?.runId ?? basename(resolve(folder)),
    state: stop?.reason ?? (running ? 'running' : 'crashed'),
    cause: stop?.cause,
    events: Number(last?.seq ?? -1) + 1,
    durationMs: Number(last?.monotonicMs ?? 0),
    isTrimmed: segments.length > 1 && lastObject(segments[0])?.type === 'removed' ? true : undefined,
    start,
  };
}

/** The runs in a folder, oldest first. One that cannot be read does not hide the others. */
export async function listRuns(runs: string): Promise<RunOverview[]> {
  let names: string[];
  try {
    names = readdirSync(runs).sort();
  } catch (error) {
    throw new IrsdError('bad-input', `${runs}: cannot be listed: ${messageOf(error)}`);
  }
  const overviews: RunOverview[] = [];
  for (const folder of names.map((name) => join(runs, name)).filter(isRunFolder)) {
    const unreadable = { folder, runId: basename(folder), state: 'unreadable', events: 0, durationMs: 0 } as const;
    overviews.push(await overviewOf(folder).catch((error: unknown) => ({ ...unreadable, cause: messageOf(error) })));
  }
  const orders = new Map(overviews.map((run) => [run, run.start ? (storedOrder(run.folder) ?? run.start.wallMs) : 0]));
  return overviews.sort((a, b) => (orders.get(a) ?? 0) - (orders.get(b) ?? 0));
}

/** A path to a run; or, among `runs`, its id or the word "latest". */
export async function findRun(name: string, runs: string): Promise<string> {
  if (isRunFolder(join(runs, name))) return join(runs, name);
  if (name !== 'latest') return runFolder(name);
  const latest = (await listRuns(runs)).at(-1);
  if (!latest) throw new IrsdError('bad-input', `${runs}: holds no runs`);
  return latest.folder;
}
