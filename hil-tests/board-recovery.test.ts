import { expect, test } from 'vitest';
import { samePattern } from '../src/model/grouping.js';
import { MqttSession } from '../src/transports/mqtt-session.js';
import { openForTest, patternsFor } from '../test-support/boards.js';
import { startEmulator, startEmulatorOnCable, startServing } from './support/boards.js';
import { startMosquitto } from './support/mosquitto.js';
import { startChain } from './support/outages.js';

const LIMIT_MS = 2000;

test.for([
  ['native', 'killed pty', false, 1],
  ['opensourceris', 'killed pty', false, 1],
  ['opensourceris', 'killed pty', true, 1],
  ['native', 'killed broker', true, 1],
  // Long enough for the MQTT keep-alive to give up.
  ['native', 'frozen broker', true, 9],
  ['opensourceris', 'frozen broker', true, 1],
  ['opensourceris', 'killed bridge', true, 1],
] as const)(
  '%s: a %s is noticed and made good (bridged: %s)',
  async ([driver, outage, isBridged, seconds], { annotate }) => {
    const { noticedMs, restoredMs } = await (await startChain({ driver }, isBridged)).suffer(outage, 1000 * seconds);
    await annotate(`noticed after ${noticedMs.toFixed(0)} ms, restored ${restoredMs.toFixed(0)} ms after the return`);
    expect(noticedMs).toBeLessThan(LIMIT_MS);
    expect(restoredMs).toBeLessThan(LIMIT_MS);
  },
);

test.for(['native', 'opensourceris'] as const)(
  '%s: commands held in a frozen broker never undo a newer one',
  async (driver) => {
    const { emulator, board, broker, next } = await startChain({ driver }, true);
    const patterns = Array.from({ length: 4 }, next);
    const order: number[] = [];
    emulator.latches.subscribe((cells) => order.push(patterns.findIndex((pattern) => samePattern(pattern, cells))));
    await board.apply(patterns[0]);
    broker.freeze();
    for (const pattern of patterns.slice(1, 3)) {
      await expect(board.apply(pattern, AbortSignal.timeout(400))).rejects.toMatchObject({ code: 'stopped' });
    }
    const newest = board.apply(patterns[3]);
    broker.thaw();
    await newest;
    expect(await board.read()).toEqual(patterns[3]);
    expect(order).toContain(1);
    expect(order).toEqual(order.toSorted());
  },
);

test('a retained command is not run when the bridge starts', async () => {
  const [{ emulator, url }, broker] = await Promise.all([
    startEmulatorOnCable({ driver: 'opensourceris' }),
    startMosquitto(),
  ]);
  const careless = await MqttSession.connect(broker);
  careless.publish('lab/bob/to-board', `!0x${'F'.repeat(64)}\n`, { retain: true });
  await careless.close();
  const bridge = await startServing(['bridge', url, `${broker.url}/lab/bob`]);
  const { board } = await openForTest({ driver: 'opensourceris', url: bridge.url });
  expect([...emulator.cells(), ...(await board.read())!]).not.toContain(1);
});

test('the OpenRIS server survives late answers and reconnections on a real socket', async () => {
  const faults = { late: 0.2, split: 0.2, lateMs: 100 };
  const { emulator, url } = await startEmulator({ driver: 'openris', faults }, 'tcp://127.0.0.1:0');
  const incidents: string[] = [];
  emulator.incidents.subscribe((incident) => incidents.push(incident));
  const { board } = await openForTest({ driver: 'openris', url, answerTimeoutMs: 1, recoveryTimeoutMs: 60_000 });
  const next = patternsFor(board);
  for (let update = 0; update < 20; update++) {
    const pattern = next();
    await board.apply(pattern);
    expect(emulator.cells()).toEqual(pattern);
  }
  expect(board.status().reconnections).toBeGreaterThan(0);
  expect(incidents.filter((incident) => incident.startsWith('crash'))).toEqual([]);
});

test('a stall of this process is not blamed on the board', async () => {
  const { url } = await startServing(['emulate', 'opensourceris', '--baud', '115200']);
  const { board, events } = await openForTest({ driver: 'opensourceris', url, answerTimeoutMs: 1000 });
  const applied = board.apply(patternsFor(board)());
  setImmediate(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500));
  await applied;
  expect(events).toEqual([]);
});
