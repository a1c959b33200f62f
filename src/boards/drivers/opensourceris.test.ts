import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tapped, virtualRig } from '../../../test-support/boards.js';
import type { Connector } from '../../transports/link.js';
import { measuredReflections } from './opensourceris-reflection.js';

const driver = 'opensourceris';
const where = (isOn: (cell: number) => boolean) => Array.from({ length: 256 }, (_, cell) => Number(isOn(cell)));
const text = (bytes: Uint8Array) => Buffer.from(bytes).toString('latin1');

async function rigWithTap() {
  const tap = {
    sent: [] as string[],
    inject: (() => undefined) as (line: string) => void,
    change: (line: string) => line,
  };
  const through = (connector: Connector) =>
    tapped(connector, {
      toBoard(bytes, pass) {
        tap.sent.push(text(bytes));
        tap.inject = (line) => pass(Buffer.from(line));
        pass(bytes);
      },
      toHost: (bytes, pass) => pass(Buffer.from(tap.change(text(bytes)), 'latin1')),
    });
  return { tap, ...(await virtualRig({ driver }, { through })) };
}

test.for([
  ['top left', where((cell) => cell === 0), '8'.padEnd(64, '0')],
  ['top right', where((cell) => cell === 15), '0001'.padEnd(64, '0')],
  ['left half', where((cell) => cell % 16 < 8), 'FF00'.repeat(16)],
] as const)('sends the published bytes for the %s', async ([, pattern, hex]) => {
  const { tap, apply, emulator } = await rigWithTap();
  await apply(pattern);
  expect(tap.sent.slice(-2)).toEqual([`!0x${hex}\n`, '?Pattern\n']);
  expect(emulator.cells()).toEqual(pattern);
});

test('tells the two firmware versions apart', async () => {
  const newer = await virtualRig({ driver, serialNumber: 12 });
  const older = await virtualRig({ driver, firmware: '1.0' });
  expect(newer.board.identity).toMatchObject({ firmware: '1.1', serialNumber: '12' });
  expect(older.board.identity).toMatchObject({ firmware: '1.0', serialNumber: undefined });
});

test('puts back a pattern that was changed over Bluetooth', async () => {
  const { tap, clock, emulator, events, apply, next } = await rigWithTap();
  const pattern = next();
  await apply(pattern);
  tap.inject(`!0x${'F'.repeat(64)}\n`);
  expect(emulator.cells()).not.toContain(0);
  await clock.pass(600);
  expect(emulator.cells()).toEqual(pattern);
  expect(events).toContainEqual(expect.objectContaining({ recovery: 'restore' }));
});

test('a banner is acted on without waiting for the heartbeat', async () => {
  const { clock, emulator, apply, next } = await virtualRig({ driver }, { config: { heartbeatMs: 60_000 } });
  const pattern = next();
  await apply(pattern);
  emulator.reboot();
  await clock.pass(510);
  expect(emulator.cells()).toEqual(pattern);
});

test('half a frame costs one retry', async () => {
  const { tap, apply, next } = await rigWithTap();
  tap.inject('!0x12');
  expect((await apply(next())).attempts).toBe(2);
});

test('a damaged digit in a read-back is not passed on', async () => {
  const { tap, clock, board } = await rigWithTap();
  tap.change = (line) => ((tap.change = (later) => later), line.replace('X0', 'X1'));
  expect(await clock.run(board.read())).not.toContain(1);
});

test('arbitrary lines between the answers change nothing', async () => {
  const { tap, emulator, events, apply, next } = await rigWithTap();
  await fc.assert(
    fc.asyncProperty(fc.uint8Array({ maxLength: 600, size: 'max' }), fc.boolean(), async (junk, hasReturn) => {
      tap.change = (line) => `${text(junk)}${hasReturn ? line.replace('\n', '\r\n') : line}`;
      const pattern = next();
      await apply(pattern);
      expect([emulator.cells(), events]).toEqual([pattern, []]);
    }),
  );
});

test.for([
  [5.15e9, 105],
  [5.53e9, 180],
  [5.5475e9, 173],
  [5.875e9, 92],
])('at %d Hz the states are %d degrees apart', async ([frequencyHz, expected]) => {
  const { re, im } = (await virtualRig({ driver }, { config: { frequencyHz } })).board.codebook;
  const apart = Math.abs(Math.atan2(im[1] * re[0] - re[1] * im[0], re[1] * re[0] + im[1] * im[0]));
  expect(Math.abs((apart * 180) / Math.PI - expected)).toBeLessThan(2);
});

test('state 0 is the measured off state', () => {
  expect(measuredReflections(5.1e9)).toEqual([
    { magnitudeDb: -1.52, phaseDeg: -53.4 },
    { magnitudeDb: -6.34, phaseDeg: 58.1 },
  ]);
});

test('late answers from an earlier time do not vouch for a command that was lost', async () => {
  const late: string[] = [];
  const through = (connector: Connector) =>
    tapped(connector, {
      toBoard: (bytes, pass) => pass(late.length > 0 ? Buffer.from('?Vext\n') : bytes),
      toHost: (bytes, pass) => pass(late.length > 0 ? Buffer.from(late.shift()!) : bytes),
    });
  const { emulator, apply } = await virtualRig({ driver }, { through });
  const readBack = `#0X${'F'.repeat(64)}\n`;
  late.push('\n', readBack, '#OK\n', readBack);
  await apply(where(() => true));
  expect(emulator.cells()).not.toContain(0);
});

test('a debug build is given time for the line after its #OK, and another build is not', async () => {
  const latencies = async (debugLines: boolean) => {
    // At this rate the read-back is asked for and gone before the debug line has ended.
    const { apply, events, next } = await virtualRig({ driver, debugLines, baud: 115_200 });
    const acknowledgements = [await apply(next()), await apply(next()), await apply(next())];
    expect(events).toEqual([]);
    return acknowledgements.map(({ latencyMs }) => Math.round(latencyMs));
  };
  expect(await latencies(false)).toEqual([13, 13, 13]);
  expect(Math.max(...(await latencies(true)))).toBeLessThan(50);
});
