import { describe, expect, test } from 'vitest';
import { openForTest, swappablePorts, virtualRig } from '../../test-support/boards.js';
import { VirtualClock } from '../../test-support/virtual-clock.js';
import { silentLogger } from '../core/logger.js';
import { createEmulator, type EmulatorOptions } from '../emulators/emulator.js';
import type { Connector, Link, LinkHandlers } from '../transports/link.js';
import { startRelay } from '../transports/relay.js';
import type { UsbDevice } from '../transports/usb.js';
import { toSameDevice } from './bridge.js';
import { BoardRoll } from './roll.js';

type Pair = (EmulatorOptions & { usb?: UsbDevice })[];

const PATTERNS = [0, 1].map((owner) => Array.from({ length: 256 }, (_, cell) => Number(cell % 2 === owner)));
const NUMBERED: Pair = [12, 13].map((serialNumber) => ({ driver: 'opensourceris', serialNumber }));
const ALIKE: Pair = [{ driver: 'native' }, { driver: 'native' }];
const onUsb = (usb: (at: number) => Partial<UsbDevice>): Pair =>
  ALIKE.map((board, at) => ({ ...board, usb: { id: '0403:6015', ...usb(at) } }));

function plugIn(pair: Pair) {
  const clock = new VirtualClock();
  const strays: number[] = [];
  const emulators = pair.map(({ usb, ...options }, at) => {
    const emulator = createEmulator({ ...options, clock });
    const { open } = { ...emulator.connector };
    emulator.connector.open = async (handlers) => ({ ...(await open(handlers)), usb });
    emulator.latches.subscribe((cells) => String(cells) === String(PATTERNS[1 - at]) && strays.push(at));
    return emulator;
  });
  return { clock, emulators, strays, ...swappablePorts(emulators) };
}

async function twoBoards(pair: Pair, urlOf = (at: number) => `serial://COM${at}`) {
  const bench = plugIn(pair);
  const { clock, connectors } = bench;
  const roll = new BoardRoll();
  const open = async (at: number) => {
    const context = { clock, roll, connect: () => connectors[at] };
    return (await clock.run(openForTest({ driver: pair[at].driver, url: urlOf(at) }, context))).board;
  };
  const boards = [await open(0), await open(1)];
  for (const [at, board] of boards.entries()) await clock.run(board.apply(PATTERNS[at]));
  return { ...bench, roll, open, boards, states: () => boards.map((board) => board.status().state) };
}

test.for<[string, Pair, string]>([
  ['serial numbers', NUMBERED, 'now has serial number 13, and had serial number 12'],
  ['one serial number', [{ driver: 'opensourceris', firmware: '1.0' }, NUMBERED[1]], 'and had no serial number'],
  ['names', ['A', 'B'].map((firmware) => ({ driver: 'native', firmware })), 'now calls itself "B", and was "A"'],
  ['USB serial numbers', onUsb((at) => ({ serialNumber: `DK${at}` })), 'USB device 0403:6015 with serial number DK1'],
  ['USB sockets', onUsb((at) => ({ socket: `1-${at}` })), 'in socket 1-1'],
  ['nothing', ALIKE, 'port 0 cannot be told from port 1'],
])('boards told apart by %s get no pattern after a swap', async ([, pair, cause]) => {
  const { clock, boards, swap, strays, states } = await twoBoards(pair);
  swap();
  await expect(clock.run(boards[0].apply(PATTERNS[0]))).rejects.toThrow(cause);
  await clock.pass(5000);
  expect([strays, states()]).toEqual([[], ['unknown', 'unknown']]);
  expect(boards[0].status().cause).toContain('irsd ctl accept-boards');
});

test('the right boards are taken back with no help', async () => {
  const { clock, emulators, swap, states } = await twoBoards(NUMBERED);
  swap();
  await clock.pass(3000);
  swap();
  await clock.pass(3000);
  expect([states(), emulators.map((emulator) => emulator.cells())]).toEqual([['ready', 'ready'], PATTERNS]);
});

describe('boards that look alike', () => {
  test('recover one at a time', async () => {
    const { clock, emulators, states } = await twoBoards(ALIKE);
    for (const emulator of emulators) {
      emulator.unplug(100);
      await clock.pass(2000);
    }
    expect([states(), emulators.map((emulator) => emulator.cells())]).toEqual([['ready', 'ready'], PATTERNS]);
  });

  test('are not vouched for by a twin whose loss has yet to be noticed', async () => {
    const { clock, emulators, states } = await twoBoards(ALIKE);
    emulators[1].hang();
    emulators[0].unplug(0);
    await clock.pass(8000);
    expect([states()[0], emulators[0].cells().includes(1)]).toEqual(['unknown', false]);
  });

  test.for(['tcp://127.0.0.1:1', 'serial:///dev/serial/by-path/usb-0:'])('recover together at %s', async (stem) => {
    const { clock, emulators, states } = await twoBoards(ALIKE, (at) => stem + at);
    for (const emulator of emulators) emulator.unplug(100);
    await clock.pass(2000);
    expect(states()).toEqual(['ready', 'ready']);
  });
});

test('a swap while the bench is closed is refused until the boards are accepted', async () => {
  const { clock, boards, swap, open, roll } = await twoBoards(NUMBERED);
  await Promise.all(boards.map((board) => board.close()));
  swap();
  await clock.pass(1000);
  await expect(open(0)).rejects.toThrow('now has serial number 13');
  roll.forget();
  expect((await open(0)).identity.serialNumber).toBe('13');
});

test.for([NUMBERED, ALIKE])("tiles that change places get no part of each other's pattern", async (pair) => {
  const { clock, connectors, swap, emulators } = plugIn(pair);
  const tiles = [[{ url: 'serial://COM0' }], [{ url: 'serial://COM1' }]];
  const connect = (url?: string) => connectors[Number(url?.at(-1))];
  const { board } = await clock.run(openForTest({ driver: pair[0].driver, tiles }, { clock, connect }));
  await clock.run(board.apply(PATTERNS.flat()));
  swap();
  await clock.pass(5000);
  expect(board.status().state).toBe('unknown');
  expect(emulators.flatMap((emulator) => emulator.cells())).not.toContain(1);
});

test.for([NUMBERED, onUsb((at) => ({ serialNumber: `DK${at}` }))])(
  'a swap behind the bridge, between two heartbeats, lets no pattern through',
  async (pair) => {
    const { clock, connectors, swap, strays } = plugIn(pair);
    const ends: LinkHandlers[] = [];
    const network = (at: number): Connector => ({
      label: 'broker',
      isPrivate: true,
      open: async (handlers): Promise<Link> => {
        ends[at] = handlers;
        return { write: (bytes) => ends[1 - at]?.onData(bytes), close: async () => undefined };
      },
    });
    await startRelay(toSameDevice(connectors[0]), network(0), { clock, logger: silentLogger });
    const config = { driver: pair[0].driver, url: 'mqtt://127.0.0.1/bob', heartbeatMs: 60_000 };
    const { board } = await clock.run(openForTest(config, { clock, connect: () => network(1) }));
    swap();
    await clock.pass(2000);
    await expect(clock.run(board.apply(PATTERNS[0]))).rejects.toMatchObject({ code: 'timeout' });
    expect(strays).toEqual([]);
  },
);

test("the config's serial number is checked at the first opening", async () => {
  expect((await virtualRig(NUMBERED[0], { config: { serialNumber: 12 } })).board.identity.serialNumber).toBe('12');
  await expect(virtualRig(NUMBERED[1], { config: { serialNumber: '12' } })).rejects.toThrow(
    "has serial number 13, and the config's serialNumber is 12",
  );
});
