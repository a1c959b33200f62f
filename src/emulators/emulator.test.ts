import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { surfaceConfig } from '../../test-support/boards.js';
import { VirtualClock } from '../../test-support/virtual-clock.js';
import { silentLogger } from '../core/logger.js';
import { openAnyBoard } from './any-board.js';
import { createEmulator, serveEmulator, type EmulatorOptions } from './emulator.js';
import { openSimulatedBoard } from './simulated-board.js';

/** Talks to an emulator with no driver in between. */
async function terminal(options: EmulatorOptions) {
  const clock = new VirtualClock();
  const emulator = createEmulator({ ...options, clock });
  const heard: string[] = [];
  const link = await emulator.connector.open({
    onData: (bytes) => heard.push(Buffer.from(bytes).toString('latin1')),
    onClose: () => heard.push('<closed>'),
  });
  const say = (text: string) => (link.write(Buffer.from(text, 'latin1')), heard.splice(0).join(''));
  return { clock, emulator, heard, say };
}

describe('OpenSourceRIS', () => {
  const driver = 'opensourceris';
  const SET = `!0x${'ab'.repeat(32)}`;

  test.for([
    [[`${SET.toUpperCase()}\n`, '?pattern\n'], `#OK\n#0X${'AB'.repeat(32)}\n`],
    [['?Vext\n', '?SerialNo\n'], '#09.14 V\n#SerNo:  12\n'],
    [[`${SET}\r\n`], ''],
    [[`${SET}0\n`, '?Help\n'], ''],
    [['!0x12', `${SET}\n`], ''],
    [['!0x12', ` \n${SET}\n`], '#OK\n'],
    [[`${SET}\n?Vext\n`], '#OK\n'],
  ] as const)('answers %j with %j', async ([writes, answer]) => {
    const { say } = await terminal({ driver, serialNumber: 12 });
    expect(writes.map(say).join('')).toBe(answer);
  });

  test('a reset clears the cells, loses input, and prints the banner after half a second', async () => {
    const { clock, emulator, heard, say } = await terminal({ driver, serialNumber: 12 });
    expect([`${SET}\n`, '!Reset\n', `${SET}\n`].map(say)).toEqual(['#OK\n', '', '']);
    await clock.pass(501);
    const banner =
      '\nOpen Source RIS\nFirmware version: 1.1\nSerial no.:  12\nRow count: 16\nColumn count: 16\n\n#READY!\n';
    expect(heard).toEqual([banner]);
    expect(emulator.cells()).not.toContain(1);
  });

  test('firmware 1.0 has no reset and no serial number', async () => {
    const { say } = await terminal({ driver, firmware: '1.0' });
    expect(['!Reset\n', '?SerialNo\n', '?Vext\n'].map(say)).toEqual(['', '', '#09.14 V\n']);
  });

  test('a space and a newline resynchronise it after any bytes', async () => {
    const { say } = await terminal({ driver });
    const junk = fc.array(fc.oneof(fc.constantFrom('!', '?', '\n', '0x', SET), fc.string({ unit: 'binary-ascii' })));
    fc.assert(fc.property(junk, (parts) => (say(parts.join('')), say(' \n?Vext\n') === '#09.14 V\n')));
  });

  test('pacing takes ten bits a byte in each direction', async () => {
    const { clock, heard, say } = await terminal({ driver, baud: 115_200 });
    say(`${SET}\n`);
    await clock.pass(6.24);
    expect(heard).toEqual([]);
    await clock.pass(0.02);
    expect(heard).toEqual(['#OK\n']);
  });

  test.for(['drop', 'corrupt', 'split', 'noise', 'late', 'reboot', 'hang', 'unplug'] as const)(
    'the %s switch spoils a command',
    async (fault) => {
      const { emulator, say } = await terminal({ driver });
      emulator.setFaults({ [fault]: 1 });
      expect(say('?Pattern\n')).not.toBe(`#0X${'0'.repeat(64)}\n`);
    },
  );

  test('the same seed gives the same faults', async () => {
    const run = async (seed: number) => {
      const { say } = await terminal({ driver, seed, faults: { corrupt: 0.5 } });
      return Array.from({ length: 20 }, () => say(' \n?Pattern\n'));
    };
    expect(await run(1)).toEqual(await run(1));
    expect(await run(1)).not.toEqual(await run(2));
  });
});

describe('OpenRIS', () => {
  const driver = 'openris';
  const BITS = new Array(512).fill(1).join(' ');

  test('drops a request that arrives in pieces', async () => {
    const { say } = await terminal({ driver });
    expect(['01', BITS, `01${BITS}`].map(say)).toEqual(['', '', 'a']);
  });

  test('hangs up on too few digits, and lives', async () => {
    const { emulator, say } = await terminal({ driver });
    expect(say('011'.padEnd(1025))).toBe('b<closed>');
    await expect(emulator.connector.open({ onData() {}, onClose() {} })).resolves.toBeDefined();
  });

  test.for([`04${BITS}`, `01x${BITS.slice(1)}`])('dies of a bad tile or digit', async (request) => {
    const { emulator, say } = await terminal({ driver });
    expect(say(request)).toBe('<closed>');
    await expect(emulator.connector.open({ onData() {}, onClose() {} })).rejects.toThrow(/down/);
  });
});

test.for<[object, string]>([
  [{ driver: 'opensourceris', rows: 8 }, 'rows: found 8'],
  [{ driver: 'opensourceris', firmware: '2' }, 'expected 1.0 or 1.1'],
  [{ driver: 'native', faults: { drop: 0.6, late: 0.6 } }, 'add up to 1 at most'],
  [{ driver: 'native', faults: { drpo: 0.1 } }, 'Did you mean "drop"'],
])('%j is refused', ([options, message]) => {
  expect(() => createEmulator(options as EmulatorOptions)).toThrow(message);
});

test('a simulated board is the real driver on an emulator, and starts no timer for an update', async () => {
  const clock = new VirtualClock();
  const config = surfaceConfig({ driver: 'simulated', rows: 1, columns: 3, levels: 5 });
  const { board, emulator } = await openSimulatedBoard(config, { clock, logger: silentLogger });
  const { timersStarted } = clock;
  await board.apply([4, 0, 3]);
  expect([emulator.cells(), clock.timersStarted]).toEqual([[4, 0, 3], timersStarted]);
  await board.close();
});

test('a TCP reset kills a served OpenRIS', async () => {
  const emulator = createEmulator({ driver: 'openris' });
  const served = await serveEmulator(emulator, 'tcp://127.0.0.1:0');
  onTestFinished(() => served.close());
  const incident = new Promise((resolve) => emulator.incidents.subscribe(resolve));
  const socket = connect(Number(new URL(served.url).port), '127.0.0.1');
  socket.write(`01${new Array(512).fill(1).join(' ')}`);
  await once(socket, 'data');
  socket.resetAndDestroy();
  expect(await incident).toBe('crash: the client reset the connection');
});

test("the library's openBoard fills in defaults, and checks its settings", async () => {
  const board = await openAnyBoard({ driver: 'simulated', rows: 1, columns: 3 });
  onTestFinished(() => board.close());
  await board.apply([3, 0, 2]);
  expect(await board.read()).toEqual([3, 0, 2]);
  await expect(openAnyBoard({ driver: 'native' })).rejects.toThrow('surface: url: found nothing');
});
