import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { seededRandom } from '../src/math/random.js';
import { listRuns } from '../src/runlog/overview.js';
import { readRun } from '../src/runlog/reader.js';
import { createEmulator, serveEmulator } from '../src/emulators/emulator.js';
import { irsdBin, runIrsd, startIrsd, startProcess } from '../test-support/cli.js';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { freePort, until } from '../test-support/wait.js';
import { writeConfig } from './support/lab.js';

/** A board that outlives the daemon, and a config that keeps it busy. */
async function startBusyLab(changes: object = {}) {
  const board = createEmulator({ driver: 'native', rows: 4, columns: 4, levels: 4 });
  const url = `tcp://127.0.0.1:${await freePort()}`;
  const served = await serveEmulator(board, url);
  onTestFinished(() => served.close());
  const latched: string[] = [];
  board.latches.subscribe((cells) => latched.push(cells.join('')));
  const surfaces = { bob: { driver: 'native', url } };
  const { path, folder } = writeConfig({
    ...SMALL_BENCH,
    surfaces,
    tracking: { probes: 50 },
    intervalMs: 0,
    ...changes,
  });
  return { latched, path, runs: join(folder, 'runs') };
}

async function loggedCommands(folder: string) {
  const patterns = [];
  for await (const record of readRun(folder)) if (record.type === 'command') patterns.push(record.states.join(''));
  return patterns;
}

it('after SIGKILL at 50 moments, each log opens, is marked as crashed and holds what the board got', async () => {
  const { latched, path, runs } = await startBusyLab({ rotateMb: 0.02 });
  const random = seededRandom(1);
  const seen = new Set<string>();
  const newRun = async () =>
    existsSync(runs) ? (await listRuns(runs)).find(({ folder }) => !seen.has(folder)) : undefined;
  let commands = 0;
  for (let kill = 1; kill <= 50; kill++) {
    const { child, ended } = startIrsd(['run', path]);
    await until('a log', newRun);
    await sleep(1000 * random.uniform() ** 2);
    child.kill('SIGKILL');
    await ended;
    await sleep(30);

    const run = await until('the log', newRun);
    seen.add(run.folder);
    const logged = await loggedCommands(run.folder);
    const received = latched.splice(0).filter((cells, at, all) => cells !== all[at - 1]);
    expect(run.state).toBe('crashed');
    expect(logged.slice(0, received.length)).toEqual(received);
    commands += received.length;
  }
  expect(commands).toBeGreaterThan(50);
  expect((await runIrsd(['list', runs])).stdout.match(/crashed/g)).toHaveLength(50);
}, 600_000);

it('stops with a clear error and a readable log when no more can be written', async () => {
  const { latched, path, runs } = await startBusyLab();
  const limited = ['-c', 'ulimit -f 200 && exec "$@"', 'sh', process.execPath, irsdBin, 'run', path];
  const { status, stderr } = await startProcess('sh', limited).ended;
  expect(stderr).toMatch(/irsd: cannot write the run log in .*Free some space/);
  expect(status).toBe(1);

  const folder = join(runs, readdirSync(runs)[0]);
  expect(readFileSync(join(folder, 'events.ndjson'), 'utf8')).toMatch(/}\n$/);
  expect((await loggedCommands(folder)).slice(0, latched.length)).toEqual(latched);
  expect(latched.length).toBeGreaterThan(10);
});
