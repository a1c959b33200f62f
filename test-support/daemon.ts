import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { atEnd } from './cleanup.js';
import { parseConfig } from '../src/config/load.js';
import { Daemon, type DaemonOptions } from '../src/control/daemon/daemon.js';
import type { RunEvent, RunRecord } from '../src/runlog/records.js';
import { scratchFolder } from './files.js';

export const SMALL_BENCH = {
  powerDbm: 46,
  antennas: 2,
  surfaces: {
    bob: { driver: 'simulated', rows: 4, columns: 4, levels: 4 },
    eve: { driver: 'simulated', rows: 1, columns: 4, levels: 2 },
  },
  receivers: { bob: { kind: 'simulated' }, eve: { kind: 'simulated' } },
  solver: { effort: 'low' },
  intervalMs: 5,
};

export function ofType<Type extends RunEvent['type']>(records: RunRecord[], type: Type) {
  return records.filter((record): record is Extract<RunRecord, { type: Type }> => record.type === type);
}

/** The first file of a run, read as an outside program would. */
export function readEvents(folder: string): RunRecord[] {
  const lines = readFileSync(join(folder, 'events.ndjson'), 'utf8').split('\n');
  return lines.slice(0, -1).map((line) => JSON.parse(line));
}

/** A serving daemon on a small simulated bench, stopped when the current test ends. */
export async function startDaemon(changes: object = {}, options: DaemonOptions = {}) {
  const folder = scratchFolder();
  const configure = (more: object = {}) => parseConfig({ ...SMALL_BENCH, ...changes, ...more }, 'config', folder);
  const daemon = await Daemon.open(configure(), options);
  const records: RunRecord[] = [];
  daemon.log.records.subscribe((record) => records.push(record));
  const served = daemon.serve();
  served.catch(() => undefined);
  atEnd(async () => {
    daemon.stop();
    await Promise.allSettled([served]);
  });
  return { daemon, records, served, configure };
}

/** The folder of a finished run on the small bench. */
export async function finishedRun(changes: object = {}, cycles = 2): Promise<string> {
  const { daemon, served } = await startDaemon(changes, { cycles });
  await served;
  return daemon.log.folder;
}
