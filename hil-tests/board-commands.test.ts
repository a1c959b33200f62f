import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runIrsd, startIrsd } from '../test-support/cli.js';
import { scratchFolder } from '../test-support/files.js';
import { until } from '../test-support/wait.js';
import { startEmulator, startEmulatorOnCable, startServing } from './support/boards.js';
import { BROKER_PASSWORD, startSecureMosquitto } from './support/tls.js';

const ANY_PORT = 'tcp://127.0.0.1:0';

test('a pattern is set on an emulator with a pty of its own, and got back', async () => {
  const emulator = await startServing([
    'emulate',
    'opensourceris',
    '--listen',
    'pty',
    '--faults',
    'split=0.5,bootNoise',
  ]);
  const board = ['--driver', 'opensourceris', '--url', emulator.url];
  expect(await runIrsd(['board', 'set', 'left', ...board])).toMatchObject({ status: 0 });
  expect((await runIrsd(['board', 'get', '--format', 'hex', ...board])).stdout).toBe(`0x${'ff00'.repeat(16)}\n`);
  expect(
    emulator
      .records()
      .find(({ type }) => type === 'latch')
      .states.join(''),
  ).toBe('1111111100000000'.repeat(16));
  emulator.child.kill('SIGTERM');
  expect((await emulator.ended).status).toBe(0);
  expect(existsSync(emulator.url.slice('serial://'.length))).toBe(false);
});

test("a grid goes to a config's tiles", async () => {
  const tile = { driver: 'native', rows: 2, columns: 2, levels: 5 } as const;
  const [left, right] = await Promise.all([startEmulator(tile, ANY_PORT), startEmulator(tile, ANY_PORT)]);
  const cwd = scratchFolder();
  const bob = { driver: 'native', tiles: [[{ url: left.url }, { url: right.url, rotate: 180 }]], deadCells: [[0, 0]] };
  const channel = { source: 'file', path: 'csi.json' };
  writeFileSync(join(cwd, 'lab.json'), JSON.stringify({ powerDbm: 20, antennas: 1, surfaces: { bob }, channel }));
  writeFileSync(join(cwd, 'grid.csv'), '4,1,2,3\n2,3,4,0\n');
  const { stdout, stderr } = await runIrsd(['board', 'set', '--grid', 'grid.csv', '--config', 'lab.json'], { cwd });
  expect(stdout + stderr).toContain('│ x 1 2 3│\n│ 2 3 4 0│');
  expect([left.emulator.cells(), right.emulator.cells()]).toEqual([
    [0, 1, 2, 3],
    [0, 4, 3, 2],
  ]);
});

test('the bridge logs in over TLS, waits for its board, and never prints the password', async () => {
  const [{ url, cable }, broker] = await Promise.all([
    startEmulatorOnCable({ driver: 'opensourceris', serialNumber: 7 }),
    startSecureMosquitto(),
  ]);
  await cable.unplug();
  const topic = `${broker.url}/lab/bob`;
  const env = { ...process.env, IRSD_MQTT_USERNAME: 'lab', IRSD_MQTT_PASSWORD: BROKER_PASSWORD, IRSD_LOG: 'debug' };
  const bridge = startIrsd(['bridge', url, topic, '--ca-file', broker.access.caFile, '--wait', '--mqtt-version', '5'], {
    env,
  });
  await until('the bridge to miss its board', () => bridge.output.stderr.includes('no such port'));
  await cable.replug();
  await until('the bridge to start', () => bridge.output.stdout.includes(topic));
  const withPassword = topic.replace('//', `//lab:${BROKER_PASSWORD}@`);
  const asked = await runIrsd([
    'board',
    'identify',
    '-d',
    'opensourceris',
    '-u',
    withPassword,
    '--ca-file',
    broker.access.caFile,
    '--json',
  ]);
  expect(JSON.parse(asked.stdout)).toMatchObject({ label: topic, rows: 16, serialNumber: '7', isPrivate: true });
  bridge.child.kill('SIGINT');
  expect((await bridge.ended).status).toBe(0);
  expect(JSON.stringify([bridge.output, asked])).not.toContain(BROKER_PASSWORD);
});

test('check fails a board that loses bytes', async () => {
  const { url } = await startEmulator({ driver: 'opensourceris', faults: { drop: 0.1 } }, ANY_PORT);
  const { status, stdout } = await runIrsd(['board', 'check', '-d', 'opensourceris', '-u', url, '--updates', '5']);
  expect([status, stdout]).toEqual([1, expect.stringContaining('FAIL  no command or heartbeat needs a retry')]);
});

test('draw needs no board', async () => {
  const { stdout } = await runIrsd([
    'board',
    'draw',
    '--steer',
    '30',
    '--rows',
    '1',
    '--columns',
    '4',
    '--levels',
    '4',
    '--format',
    'csv',
  ]);
  expect(stdout).toBe('0,3,2,1\n');
});

test.for([
  [['board', 'set', '0xff', '-d', 'opensourceris', '-u', 'serial:///missing'], 2, 'found 2 hex digits, expected 64'],
  [['board', 'set', 'chequer', '-d', 'simulated'], 2, 'Did you mean "checker"'],
  [['board', 'get', '-d', 'native', '-u', 'serial:///missing'], 1, 'no such port'],
  [['emulate', 'native', '--faults', 'drop=lots'], 2, '--faults: found "drop=lots"'],
  [['bridge', 'mqtt://127.0.0.1/a', 'serial:///missing'], 2, "expected the board's serial:// URL"],
] as const)('irsd %j is refused', async ([args, status, message]) => {
  expect(await runIrsd([...args])).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
});

test('an emulator that is killed takes its pty with it', async () => {
  const env = { TMPDIR: scratchFolder() };
  const { child, url } = await startServing(['emulate', 'native', '--listen', 'pty'], env);
  child.kill('SIGKILL');
  expect(await until('the pty to go', () => !existsSync(url.slice('serial://'.length)))).toBe(true);
});
