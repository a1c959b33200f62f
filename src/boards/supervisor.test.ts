import { describe, expect, test } from 'vitest';
import { openForTest, tapped, UNUSED_URL, virtualRig } from '../../test-support/boards.js';
import { VirtualClock } from '../../test-support/virtual-clock.js';
import { silentLogger } from '../core/logger.js';
import type { Pattern } from '../model/grouping.js';
import { createEmulator } from '../emulators/emulator.js';
import type { BoardEvent } from './board.js';

const recoveries = (events: BoardEvent[]) => events.flatMap((event) => (event.type === 'fault' ? event.recovery : []));
const states = (events: BoardEvent[]) => events.flatMap((event) => (event.type === 'state' ? event.state : []));

describe.for(['native', 'opensourceris', 'openris'] as const)('%s', (driver) => {
  test('restores the pattern of an idle board that reboots', async () => {
    const { clock, emulator, events, apply, next } = await virtualRig({ driver, faults: { bootNoise: true } });
    const pattern = next();
    await apply(pattern);
    emulator.reboot();
    await clock.pass(1500);
    expect(emulator.cells()).toEqual(pattern);
    expect(states(events)).toEqual(['unknown', 'ready']);
  });

  test.for(['hang', 'unplug'] as const)(
    '%s: noticed within 1 s, and made good within 2 s of its end',
    async (fault) => {
      const lines: string[] = [];
      const log = (_: object, line: string) => lines.push(line);
      const context = { logger: { ...silentLogger, warn: log, info: log } };
      const { clock, emulator, board, events, apply, next } = await virtualRig({ driver }, { context });
      const pattern = next();
      await apply(pattern);
      emulator[fault]();
      await clock.pass(1000);
      expect(board.status()).toMatchObject({ state: 'unknown', cause: expect.stringContaining('emulator') });
      await clock.pass(120_000);
      emulator[fault](0);
      await clock.pass(2000);
      expect(board.status().state).toBe('ready');
      expect(board.status().reconnections).toBeGreaterThan(0);
      expect(emulator.cells()).toEqual(pattern);
      expect(events.length).toBeLessThan(10);
      expect(lines).toEqual([expect.stringContaining('state unknown'), expect.stringContaining('ready again')]);
    },
  );

  test('after an update fails, the board gets neither that pattern nor the one before', async () => {
    const { clock, emulator, board, apply, next } = await virtualRig({ driver });
    const [older, newer] = [next(), next()];
    await apply(older);
    emulator.hang(8000);
    const latched: Pattern[] = [];
    emulator.latches.subscribe((cells) => latched.push(cells));
    await expect(apply(newer)).rejects.toMatchObject({ code: 'timeout' });
    await clock.pass(5000);
    expect(latched).toEqual([]);
    expect(board.status()).toMatchObject({ state: 'unknown', cause: expect.stringContaining('given up') });
    await apply(older);
    expect(board.status().state).toBe('ready');
  });

  test('an update that is stopped in flight leaves the state unknown until the board has answered it', async () => {
    const { clock, emulator, board, next } = await virtualRig({ driver, baud: 115_200 });
    const [pattern, stop] = [next(), new AbortController()];
    clock.after(1, () => stop.abort());
    await expect(clock.run(board.apply(pattern, stop.signal))).rejects.toMatchObject({ code: 'stopped' });
    expect(board.status().state).toBe('unknown');
    await clock.pass(200);
    expect([board.status().state, emulator.cells()]).toEqual(['ready', pattern]);
  });

  test('an update that is given up during an outage is not latched after it', async () => {
    const { clock, emulator, board, apply, next } = await virtualRig({ driver });
    const older = next();
    await apply(older);
    emulator.unplug(7000);
    await clock.pass(100);
    await expect(apply(next())).rejects.toMatchObject({ code: 'timeout' });
    await clock.pass(5000);
    expect([board.status().state, emulator.cells()]).toEqual(['ready', older]);
  });

  test('a silent loss of power is noticed within a heartbeat and an answer, whenever it comes', async () => {
    const { clock, emulator, board, apply, next } = await virtualRig({ driver });
    for (let idleMs = 0; idleMs <= 1000; idleMs += 125) {
      emulator.hang(0);
      await apply(next());
      await clock.pass(idleMs);
      emulator.hang();
      const lostMs = clock.monotonicMs();
      expect(board.knownUntilMs()).toBeGreaterThanOrEqual(lostMs + 500);
      await clock.pass(driver === 'openris' ? 840 : 760);
      expect(board.status().state).toBe('unknown');
      expect(board.knownUntilMs()).toBeLessThanOrEqual(lostMs + 1000);
    }
  });
});

test('recovery escalates, and reports at its deadline', async () => {
  const { clock, emulator, events, apply, next } = await virtualRig(
    { driver: 'native' },
    { config: { recoveryTimeoutMs: 3000 } },
  );
  emulator.hang();
  await expect(apply(next())).rejects.toThrow(/did not recover within 3000 ms: emulator did not answer/);
  expect([...new Set(recoveries(events))]).toEqual(['resend', 'resynchronise', 'reopen', 'report']);
  expect(clock.monotonicMs()).toBeLessThan(3300);
});

test('an update made during an outage has its deadline from the call', async () => {
  const { clock, emulator, apply, next } = await virtualRig(
    { driver: 'native' },
    { config: { recoveryTimeoutMs: 1000 } },
  );
  emulator.hang();
  await clock.pass(4000);
  const startMs = clock.monotonicMs();
  await expect(apply(next())).rejects.toMatchObject({ code: 'timeout' });
  expect(clock.monotonicMs() - startMs).toBeCloseTo(1000);
});

test('reopening backs off', async () => {
  let openings = 0;
  const { clock, emulator } = await virtualRig(
    { driver: 'native' },
    { through: (connector) => ({ ...connector, open: (handlers) => (openings++, connector.open(handlers)) }) },
  );
  emulator.unplug();
  await clock.pass(10_000);
  expect(openings).toBeGreaterThan(20);
  expect(openings).toBeLessThan(35);
});

test('updates that overlap are latched in the order of the calls', async () => {
  const { clock, emulator, board, next } = await virtualRig({ driver: 'native', faults: { drop: 0.2, late: 0.2 } });
  const patterns = Array.from({ length: 20 }, next);
  const latched: Pattern[] = [];
  emulator.latches.subscribe((cells) => String(cells) === String(latched.at(-1)) || latched.push(cells));
  await clock.run(Promise.all(patterns.map((pattern) => board.apply(pattern))));
  expect(latched).toEqual(patterns);
});

test('an acknowledgement followed at once by a reboot does not count', async () => {
  let isArmed = false;
  const rig = await virtualRig(
    { driver: 'native', bootMs: 0 },
    {
      through: (connector) =>
        tapped(connector, {
          toHost(bytes, pass) {
            pass(bytes);
            if (isArmed && !(isArmed = false)) rig.emulator.reboot();
          },
        }),
    },
  );
  isArmed = true;
  const pattern = rig.next();
  expect((await rig.apply(pattern)).attempts).toBe(2);
  expect(rig.emulator.cells()).toEqual(pattern);
});

test('a board that comes back with another shape is never written to', async () => {
  const clock = new VirtualClock();
  const [first, second] = [8, 4].map((rows) => createEmulator({ driver: 'native', rows, columns: 12 - rows, clock }));
  let present = first;
  const connect = () => ({
    ...first.connector,
    open: ((handlers) => present.connector.open(handlers)) as typeof first.connector.open,
  });
  const { board } = await openForTest({ driver: 'native', url: UNUSED_URL }, { clock, connect });
  present = second;
  first.unplug();
  await expect(clock.run(board.apply(new Array(32).fill(1)))).rejects.toThrow(/now has 4 x 8 cells/);
  await clock.pass(5000);
  expect(second.cells()).not.toContain(1);
  expect(board.status().state).toBe('unknown');
});

test('a waiting update can be stopped, and closing ends the rest and every timer', async () => {
  const { clock, emulator, board, next } = await virtualRig({ driver: 'native' });
  emulator.hang();
  const stop = new AbortController();
  const outcomes = Promise.allSettled([board.apply(next()), board.apply(next(), stop.signal)]);
  await clock.pass(2000);
  stop.abort();
  await clock.run(board.close(), 0);
  expect(await outcomes).toMatchObject([{ reason: { code: 'stopped' } }, { reason: { code: 'stopped' } }]);
  await expect(board.apply(next())).rejects.toMatchObject({ code: 'stopped' });
  expect(clock.timersPending).toBe(0);
});

test('the queue has a bound', async () => {
  const { emulator, board, next } = await virtualRig({ driver: 'native' });
  emulator.hang();
  for (let i = 0; i < 256; i++) board.apply(next()).catch(() => undefined);
  await expect(board.apply(next())).rejects.toMatchObject({ code: 'conflict' });
});

test('a silent board fails the opening, with advice', async () => {
  const through = (connector: Parameters<typeof tapped>[0]) => tapped(connector, { toHost: () => undefined });
  await expect(virtualRig({ driver: 'native' }, { through })).rejects.toThrow(/did not answer a greeting. Check/);
});

test('opening waits for an Arduino that the opening has reset', async () => {
  const clock = new VirtualClock();
  const emulator = createEmulator({ driver: 'native', bootMs: 2000, faults: { bootNoise: true }, clock });
  const opening = openForTest({ driver: 'native', url: UNUSED_URL }, { clock, connect: () => emulator.connector });
  emulator.reboot();
  expect((await clock.run(opening)).board.status()).toEqual({ state: 'ready', retries: 0, reconnections: 0 });
});

test('a listener that throws does not end the recovery', async () => {
  const { board, emulator, apply, next } = await virtualRig({ driver: 'native' });
  board.onEvent(() => {
    throw new Error('disk full');
  });
  emulator.unplug(100);
  expect((await apply(next())).attempts).toBeGreaterThan(1);
});
