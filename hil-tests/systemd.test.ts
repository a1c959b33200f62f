import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { createEmulator } from '../src/emulators/emulator.js';
import { startIrsd, startProcess } from '../test-support/cli.js';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import { restingBench, writeScratchFile } from '../test-support/service.js';
import { until } from '../test-support/wait.js';
import { serveOnPty, writeConfig } from './support/lab.js';
import { startMosquitto } from './support/mosquitto.js';
import { startRun } from './support/service.js';

const WATCHDOG_MS = 1200;

const unitPath = (name: string) => join(projectRoot, 'systemd', name);

/** The unit's own ExecStart after `irsd`, with its variables and specifiers filled in. */
function argumentsOf(unit: string, values: Record<string, string>): string[] {
  const line = /^ExecStart=\/usr\/bin\/env irsd (.*)$/m.exec(readFileSync(unitPath(unit), 'utf8'))![1];
  return line.split(' ').flatMap((word) => (values[word] ?? word) || []);
}

async function listenAsSystemd() {
  const path = join(scratchFolder(), 'notify');
  const { output } = startProcess('python3', [join(import.meta.dirname, 'support/notify_socket.py'), path]);
  await until('the notify socket', () => existsSync(path));
  const fields = (): string[] =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .flatMap((line) => JSON.parse(line));
  const count = (field: string) => fields().filter((each) => each === field).length;
  return {
    env: { ...process.env, NOTIFY_SOCKET: path, WATCHDOG_USEC: String(WATCHDOG_MS * 1000) },
    fields,
    count,
    async awaitPings(more: number) {
      const wanted = count('WATCHDOG=1') + more;
      await until('pings', () => count('WATCHDOG=1') >= wanted);
    },
    states: () => fields().filter((field) => /^(READY|RELOADING|STOPPING)=/.test(field)),
  };
}

describe.each(['irsd@.service', 'irsd-bridge@.service'])('%s', (unit) => {
  it('passes systemd-analyze verify without a remark', async () => {
    const { status, stderr } = await startProcess('systemd-analyze', ['verify', unitPath(unit)]).ended;
    expect([status, stderr.split('\n').filter((line) => line.includes('irsd'))]).toEqual([0, []]);
  });

  it('has an exposure of 2.5 or less', async () => {
    const { stdout } = await startProcess('systemd-analyze', ['security', '--offline=true', unitPath(unit)]).ended;
    expect(Number(/exposure level for \S+ ([\d.]+)/.exec(stdout)?.[1])).toBeLessThanOrEqual(2.5);
  });
});

it("the daemon's unit is told of readiness, life, a good and a bad reload, and the stop", async () => {
  const systemd = await listenAsSystemd();
  const config = { ...restingBench(), http: { port: 0 } };
  const [{ path }, state] = [writeConfig(config), scratchFolder()];
  const args = argumentsOf('irsd@.service', { '/etc/irsd/%i.yaml': path, '%S/irsd/%i': state });
  const { child, ended, output } = startIrsd(args, { env: systemd.env });
  await systemd.awaitPings(2);
  expect(systemd.fields()[0]).toBe('READY=1');
  expect(output.stderr).toContain(`logging to ${state}`);

  writeFileSync(path, '{"surfaces": ');
  child.kill('SIGHUP');
  await until('the refusal', () => systemd.fields().some((field) => /^STATUS=.*refused/.test(field)));
  writeFileSync(path, JSON.stringify({ ...config, solver: { method: 'greedy' } }));
  child.kill('SIGHUP');
  await until('the new method', () => output.stdout.includes('greedy'));
  await systemd.awaitPings(1);

  child.kill('SIGTERM');
  expect((await ended).status).toBe(0);
  await until('the last message', () => systemd.count('STOPPING=1'));
  expect(systemd.states()).toEqual(['READY=1', 'RELOADING=1', 'READY=1', 'RELOADING=1', 'READY=1', 'STOPPING=1']);
});

it('the pings cease while the loop is wedged, although the process still answers', async () => {
  const systemd = await listenAsSystemd();
  const wedge = join(scratchFolder(), 'wedge');
  const module = `import { existsSync } from 'node:fs';
    export default () => ({ async move() {
      while (existsSync(${JSON.stringify(wedge)})) await new Promise((resolve) => setTimeout(resolve, 20));
      return [0, 0, 0, 0];
    } });`;
  const attacker = { kind: 'module', path: writeScratchFile('eve.mjs', module) };
  const run = await startRun({ ...SMALL_BENCH, intervalMs: 100, attacker }, undefined, { env: systemd.env });
  await run.untilStatus('a cycle', ({ cycles }) => cycles > 0);
  await systemd.awaitPings(2);

  writeFileSync(wedge, '');
  const isWedged = async () =>
    (await run.call('/healthz')).status === 503 && (await run.status()).activity.phase === 'playing';
  await until('the health route to notice', isWedged);
  // For any ping that is still on its way.
  await sleep(2 * WATCHDOG_MS);
  const pings = systemd.count('WATCHDOG=1');
  await sleep(2 * WATCHDOG_MS);
  expect(systemd.count('WATCHDOG=1')).toBe(pings);

  rmSync(wedge);
  await systemd.awaitPings(1);
});

it('the pings go on while the board is missing, which a restart would not mend', async () => {
  const systemd = await listenAsSystemd();
  const board = createEmulator({ driver: 'native', rows: 2, columns: 2, levels: 2 });
  const surfaces = { bob: { driver: 'native', url: await serveOnPty(board), recoveryTimeoutMs: 300 } };
  const run = await startRun({ ...SMALL_BENCH, surfaces }, undefined, { env: systemd.env });
  await run.untilStatus('a cycle', ({ cycles }) => cycles > 0);
  board.hang();
  await run.untilStatus('the loss', ({ failure }) => failure);
  await systemd.awaitPings(10);
  expect((await run.call('/readyz')).status).toBe(503);
});

it("the bridge's unit is told of readiness, life and the stop", async () => {
  const [systemd, broker] = await Promise.all([listenAsSystemd(), startMosquitto()]);
  const board = await serveOnPty(createEmulator({ driver: 'opensourceris' }));
  const values = { '${BOARD}': board, '${TOPIC}': `${broker.url}/boards/bob`, $OPTIONS: '' };
  const { child, ended } = startIrsd(argumentsOf('irsd-bridge@.service', values), { env: systemd.env });
  await systemd.awaitPings(2);
  child.kill('SIGTERM');
  expect((await ended).status).toBe(0);
  await until('the last message', () => systemd.count('STOPPING=1'));
  expect(systemd.states()).toEqual(['READY=1', 'STOPPING=1']);
});
