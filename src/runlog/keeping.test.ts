import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { systemClock } from '../core/clock.js';
import { findRun, listRuns, overviewOf } from './overview.js';
import { readRun } from './reader.js';
import type { RunEvent } from './records.js';
import { RunLog, type RunLogOptions } from './writer.js';

const synced = vi.hoisted(() => new Set<number>());

vi.mock('node:fs', async (original) => {
  const real = await original<typeof fs>();
  const note = (descriptor: number) => synced.add(real.fstatSync(descriptor).ino);
  return {
    ...real,
    fsyncSync: (descriptor: number) => void note(descriptor),
    fsync: (descriptor: number, done: (error: null) => void) => (note(descriptor), setImmediate(done, null)),
  };
});

const DAY_MS = 86_400_000;
const BENCH: RunEvent = {
  type: 'bench',
  antennas: 1,
  powerDbm: 0,
  noiseDbm: { bob: -90, eve: -90 },
  surfaces: {
    bob: {
      ...{ driver: 'native', label: 'x', rows: 50, columns: 50, levels: 2, codebook: { re: [1, -1], im: [0, 0] } },
      elementOf: Array.from({ length: 2500 }, (_, cell) => cell),
    },
  },
};

/** 20 kB, stored apart. */
const command = (mark: number): RunEvent => {
  const states = Array.from({ length: 10_000 }, (_, cell) => Number(cell === mark));
  return { type: 'command', surface: 'bob', purpose: 'hop', states };
};

const open = (runs: string, options: Partial<RunLogOptions> = {}) =>
  new RunLog({ runs, config: {}, clock: systemClock, ...options });

function finished(runs: string, commands = 0, options: Partial<RunLogOptions> = {}) {
  const log = open(runs, options);
  for (let mark = 0; mark < commands; mark++) log.append(command(mark));
  log.close({ reason: 'finished' });
  return log.folder;
}

const everything = (folder: string) =>
  [folder, ...fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name)))].map((path) =>
    fs.statSync(path),
  );

const bytesIn = (folder: string) => everything(folder).reduce((sum, each) => sum + (each.isFile() ? each.size : 0), 0);

async function readAll(folder: string) {
  const records = [];
  for await (const record of readRun(folder)) records.push(record);
  return records;
}

it.skipIf(process.platform === 'win32')('keeps every part and blob from other users, and syncs each', () => {
  synced.clear();
  const all = everything(finished(scratchFolder(), 3, { rotateBytes: 200 }));
  expect(all.filter((each) => each.isFile()).length).toBeGreaterThan(6);
  expect(all.filter(({ mode }) => mode & 0o077)).toEqual([]);
  expect(all.filter(({ ino }) => !synced.has(ino))).toEqual([]);
});

it.skipIf(process.platform === 'win32').each([
  [0o750, true],
  [0o755, false],
  [0o751, false],
])("lets a group read only if the folder of runs is that group's alone (mode %d)", (runsMode, isShared) => {
  const runs = scratchFolder();
  fs.chmodSync(runs, runsMode);
  // What the umask leaves to a group.
  fs.mkdirSync(join(runs, 'probe'));
  const groupRead = fs.statSync(join(runs, 'probe')).mode & 0o040;
  const modes = everything(finished(runs, 3, { rotateBytes: 200 })).map(({ mode }) => mode & 0o067);
  expect(new Set(modes)).toEqual(new Set([isShared ? groupRead : 0]));
});

it('finds the latest run after the clock has stepped back, also behind a run of an older release', async () => {
  const runs = scratchFolder();
  const at = (wallMs: number) => finished(runs, 0, { clock: { ...systemClock, wallMs: () => wallMs } });
  const old = at(9 * DAY_MS + 500);
  fs.rmSync(join(old, 'order.txt'));
  const folders = [old, at(5 * DAY_MS), at(DAY_MS), at(DAY_MS)];
  expect((await listRuns(runs)).map(({ folder }) => folder)).toEqual(folders);
  expect(await findRun('latest', runs)).toBe(folders[3]);
});

describe('retention', () => {
  it('removes the oldest ended runs past the size, and no more', async () => {
    const runs = scratchFolder();
    const [, second, third] = [1, 2, 3].map(() => finished(runs, 20));
    const log = open(runs, { retention: { maxTotalMb: 1 } });
    await log.tidied();
    expect(fs.readdirSync(runs).sort()).toEqual([second, third, log.folder].map((path) => basename(path)).sort());
    log.close({ reason: 'finished' });
  });

  it("removes nothing by default, and never what is not an ended run's log", async () => {
    const [runs, elsewhere] = [scratchFolder(), scratchFolder()];
    const [annotated, renamed, linked] = [finished(runs, 1), finished(runs), finished(elsewhere)];
    const running = open(runs);
    fs.writeFileSync(join(annotated, 'notes.txt'), 'mine');
    fs.renameSync(renamed, join(runs, 'for-the-paper'));
    fs.symlinkSync(linked, join(runs, basename(linked)));
    const clock = { ...systemClock, wallMs: () => Date.now() + 10 * DAY_MS };
    const afterRunWith = async (retention: object) => {
      const log = open(runs, { clock, retention });
      await log.tidied();
      log.close({ reason: 'finished' });
      log.discard();
      return (await listRuns(runs)).length;
    };
    expect([await afterRunWith({}), await afterRunWith({ maxAgeDays: 11 })]).toEqual([4, 4]);
    expect(await afterRunWith({ maxAgeDays: 9 })).toBe(3);
    expect(fs.readdirSync(annotated)).toEqual(['notes.txt']);
    running.close({ reason: 'finished' });
  });

  it('bounds a run that goes on, and what remains opens', async () => {
    const log = open(scratchFolder(), { retention: { maxTotalMb: 1 } });
    log.append({ type: 'cycle', cycle: 0 });
    log.append(BENCH);
    for (let mark = 0; mark < 150; mark++) {
      // One blob is in use from first to last.
      log.append(command(mark % 10 === 0 ? 0 : mark));
      await log.tidied();
    }
    log.close({ reason: 'finished' });
    expect(bytesIn(log.folder)).toBeLessThan(1.15 * 2 ** 20);
    expect(bytesIn(log.folder)).toBeGreaterThan(0.8 * 2 ** 20);
    fs.writeFileSync(join(log.folder, 'events.1.ndjson'), '{"seq":9,"type":"left by a crash"}\n');
    const [start, bench, ...rest] = await readAll(log.folder);
    expect([start.type, bench, rest.at(-2)]).toMatchObject(['start', BENCH, command(149)]);
    expect(rest.map(({ seq }) => seq)).toEqual(rest.map((_, at) => 154 - rest.length + at));
    expect(await overviewOf(log.folder)).toMatchObject({ state: 'finished', isTrimmed: true });
  });

  it('trims a run that goes on by age', async () => {
    let nowMs = 0;
    const log = open(scratchFolder(), {
      retention: { maxAgeDays: 8 },
      clock: { ...systemClock, monotonicMs: () => nowMs },
    });
    for (let cycle = 1; cycle <= 20; cycle++) {
      nowMs = cycle * DAY_MS;
      log.append({ type: 'cycle', cycle });
      await log.tidied();
    }
    log.close({ reason: 'finished' });
    expect((await readAll(log.folder))[1]).toMatchObject({ cycle: 11 });
  });
});
