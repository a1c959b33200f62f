import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tapped, virtualRig } from '../../../test-support/boards.js';
import type { Connector } from '../../transports/link.js';
import { FrameReader } from '../native/framing.js';
import { decodeReply, encodeReply, type Reply } from '../native/messages.js';

const SELECT_BYTES = 20;

/** A board whose firmware gets its replies wrong. */
const rewriting = (change: (reply: Reply) => Reply) => (connector: Connector) =>
  tapped(connector, {
    toHost: (bytes, pass) =>
      new FrameReader((frame) => pass(encodeReply(frame, change(decodeReply(frame)!)))).push(bytes),
  });

test('any shape is set and read back, in one frame or several', () =>
  fc.assert(
    fc.asyncProperty(
      fc.record({
        rows: fc.integer({ min: 1, max: 20 }),
        columns: fc.integer({ min: 1, max: 20 }),
        levels: fc.integer({ min: 2, max: 256 }),
      }),
      async (shape) => {
        const { board, emulator, apply, next } = await virtualRig({ driver: 'native', ...shape, maxPayloadBytes: 64 });
        const pattern = next();
        await apply(pattern);
        expect([emulator.cells(), await board.read()]).toEqual([pattern, pattern]);
      },
    ),
    { numRuns: 25 },
  ));

test('preloaded patterns go by index, and again once a reboot has emptied the table', async () => {
  const { clock, board, emulator, apply, next } = await virtualRig({ driver: 'native', slots: 3 });
  const cost = async (pattern: number[]) => {
    const { bytesIn } = emulator.traffic;
    await apply(pattern);
    expect(emulator.cells()).toEqual(pattern);
    return emulator.traffic.bytesIn - bytesIn;
  };
  const [a, b, c, d, e] = Array.from({ length: 5 }, next);
  await board.preload([a, b, c, d]);
  expect(emulator.cells()).not.toContain(1);
  expect([await cost(c), await cost(a), await cost(d)]).toEqual([SELECT_BYTES, SELECT_BYTES, 46]);
  await board.preload([e, c]);
  expect([await cost(c), await cost(e), await cost(a)]).toEqual([SELECT_BYTES, SELECT_BYTES, 46]);
  emulator.reboot();
  await clock.pass(700);
  expect([await cost(c), await cost(e)]).toEqual([SELECT_BYTES, SELECT_BYTES]);
});

test('runs past the last sequence number with no fault and no timer', async () => {
  const { clock, board, events } = await virtualRig({ driver: 'native', rows: 1, columns: 1 });
  const { timersStarted } = clock;
  for (let update = 0; update < 66_000; update++) await board.apply([update % 2]);
  expect([events, clock.timersStarted]).toEqual([[], timersStarted]);
});

test('a resend after a lost answer does not latch twice', async () => {
  let toLose = 0;
  const through = (connector: Connector) =>
    tapped(connector, { toHost: (bytes, pass) => void (toLose-- > 0 || pass(bytes)) });
  const { emulator, apply, next } = await virtualRig({ driver: 'native' }, { through });
  let latches = 0;
  emulator.latches.subscribe(() => latches++);
  toLose = 1;
  expect([(await apply(next())).attempts, latches]).toEqual([2, 1]);
});

test('an acknowledgement that names another pattern does not count', async () => {
  const through = rewriting((reply) => (reply.type === 'ack' ? { ...reply, digest: 1 } : reply));
  const { apply, next } = await virtualRig({ driver: 'native' }, { through });
  await expect(apply(next())).rejects.toThrow(/latched another pattern/);
});

test('a hardware error is reported at once', async () => {
  const through = rewriting((reply) => (reply.type === 'ack' ? { type: 'error', refusal: 'hardware' } : reply));
  const { clock, board, apply, next } = await virtualRig({ driver: 'native' }, { through });
  await expect(apply(next())).rejects.toMatchObject({ code: 'board', message: 'emulator refused SET: hardware' });
  expect([clock.monotonicMs(), board.status().state]).toEqual([0, 'unknown']);
});

test('a pattern changed on the board is noticed by the heartbeat', async () => {
  const through = rewriting((reply) =>
    reply.type === 'ack' && reply.of === 'status' ? { ...reply, digest: 1 } : reply,
  );
  const { clock, events, apply, next } = await virtualRig({ driver: 'native' }, { through });
  await apply(next());
  await clock.pass(600);
  expect(events).toContainEqual({ type: 'fault', recovery: 'restore', cause: 'emulator no longer holds its pattern' });
});

test('a greeting of another version, or past the limits, is refused', async () => {
  const newer = rewriting(() => ({ type: 'other-version', version: 2 }));
  await expect(virtualRig({ driver: 'native' }, { through: newer })).rejects.toThrow(/speaks version 2/);
  const tiny = rewriting((reply) =>
    reply.type === 'greeting' ? { ...reply, greeting: { ...reply.greeting, maxPayloadBytes: 2 } } : reply,
  );
  await expect(virtualRig({ driver: 'native' }, { through: tiny })).rejects.toThrow(/outside the protocol's limits/);
});

test('a board with no read-back says so', async () => {
  const { board } = await virtualRig({ driver: 'native', readBack: false });
  expect(await board.read()).toBeUndefined();
});
