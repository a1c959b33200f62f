// Removes the logs of runs that have ended. It knows them by their name and content, and touches no other file.
import { lstat, readdir, rm, rmdir } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { orderPath, RUN_ID, segmentIndices, segmentPath } from './folder.js';
import { listRuns, type RunOverview } from './overview.js';

export interface EndedRun {
  folder: string;
  bytes: number;
  lastWallMs: number;
}

async function namesIn(folder: string, pattern: RegExp, kind: 'isFile' | 'isDirectory'): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  return entries.filter((entry) => entry[kind]() && pattern.test(entry.name)).map(({ name }) => join(folder, name));
}

/** events.ndjson comes first: without it the folder is no run, so none is ever left half readable. */
async function contentsOf(folder: string): Promise<{ files: string[]; folders: string[] }> {
  const files = [...segmentIndices(folder).map((index) => segmentPath(folder, index)), orderPath(folder)];
  const roots = await namesIn(folder, /^blobs$/, 'isDirectory');
  const shelves = roots.length > 0 ? await namesIn(roots[0], /^[0-9a-f]{2}$/, 'isDirectory') : [];
  for (const shelf of shelves) files.push(...(await namesIn(shelf, /^[0-9a-f]{32}\.json$/, 'isFile')));
  return { files, folders: [...shelves, ...roots, folder] };
}

/** A run that was renamed is one that somebody keeps. One from another computer may still be running there. */
function hasEnded({ folder, runId, state, start }: RunOverview): boolean {
  if (!start || basename(folder) !== runId || !RUN_ID.test(runId)) return false;
  return state === 'crashed' ? start.host === hostname() : state !== 'running';
}

/** Oldest first. `known` spares measuring a run again. */
export async function endedRuns(runs: string, known: readonly EndedRun[]): Promise<EndedRun[]> {
  const measured = new Map(known.map((run) => [run.folder, run]));
  const measure = async ({ folder, start, durationMs }: RunOverview): Promise<EndedRun> => {
    const run = { folder, bytes: 0, lastWallMs: (start?.wallMs ?? 0) + durationMs };
    for (const path of (await contentsOf(folder)).files) {
      const stats = await lstat(path).catch(() => undefined);
      run.bytes += stats?.size ?? 0;
      run.lastWallMs = Math.max(run.lastWallMs, stats?.mtimeMs ?? 0);
    }
    return run;
  };
  const found: EndedRun[] = [];
  for (const overview of (await listRuns(runs)).filter(hasEnded)) {
    if (!(await lstat(overview.folder)).isDirectory()) continue;
    found.push(measured.get(overview.folder) ?? (await measure(overview)));
  }
  return found;
}

/** The folder stays if it holds anything else, such as a report or the user's notes. */
export async function removeRun(folder: string): Promise<void> {
  const { files, folders } = await contentsOf(folder);
  for (const path of files) await rm(path, { force: true });
  for (const path of folders) await rmdir(path).catch(() => undefined);
}
