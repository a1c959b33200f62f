import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { FrameReader, type Tag } from '../src/boards/native/framing.js';
import {
  decodeReply,
  encodeRequest,
  transferRequests,
  type Reply,
  type Request,
} from '../src/boards/native/messages.js';
import { digestOf, packPattern } from '../src/boards/native/packing.js';
import { seededRandom } from '../src/math/random.js';
import { until } from '../test-support/wait.js';
import { startAvr, type Avr } from './support/avr.js';

/** A host with no recovery, so that any fault in the firmware shows. */
async function connectTo(board: Avr) {
  const socket = connect({ port: board.port, host: '127.0.0.1', noDelay: true });
  onTestFinished(() => void socket.destroy());
  await once(socket, 'connect');
  let deliver: (reply: Reply) => void = () => undefined;
  const reader = new FrameReader((frame) => deliver(decodeReply(frame)!));
  let wireBytes = 0;
  socket.on('data', (bytes) => {
    wireBytes += bytes.length;
    reader.push(bytes);
  });
  const send = (tag: Tag, request: Request) =>
    new Promise<Reply>((resolve) => {
      deliver = (reply) => reply.type !== 'booted' && resolve(reply);
      const frame = encodeRequest(tag, request);
      wireBytes += frame.length;
      socket.write(frame);
    });
  const tag = { session: 0, sequence: 0 };
  return {
    tag,
    send,
    wireBytes: () => wireBytes,
    ask: (request: Request) => send({ ...tag, sequence: ++tag.sequence }, request),
    async greet(nonce: number) {
      const reply = await send({ session: nonce, sequence: 0 }, { type: 'hello' });
      if (reply.type !== 'greeting') throw new Error(`expected a greeting, not ${reply.type}`);
      Object.assign(tag, { session: reply.greeting.session, sequence: 0 });
      return reply.greeting;
    },
  };
}

describe('the ATmega328P firmware, in avr8js', () => {
  it.each([
    { rows: 16, columns: 16, levels: 2, readBack: true, slots: 34 },
    { rows: 3, columns: 7, levels: 5, readBack: true, slots: 142 },
    { rows: 18, columns: 32, levels: 200, readBack: true, slots: 0 },
    { rows: 128, columns: 128, levels: 256, readBack: false, slots: 0 },
  ])('puts $rows x $columns cells of $levels levels on its pins, at once', async (expected) => {
    const { rows, columns, levels } = expected;
    const board = await startAvr({ rows, columns, levels });
    const host = await connectTo(board);
    const blank = new Array<number>(rows * columns).fill(0);
    const greeting = await host.greet(7);
    expect(greeting).toMatchObject({ ...expected, digest: digestOf(packPattern(blank, levels)) });

    const pattern = seededRandom(1).pattern(rows * columns, levels);
    const packed = packPattern(pattern, levels);
    const requests = transferRequests(packed, greeting.maxPayloadBytes);
    // An abandoned transfer leaves bits in the chain, which must not reach the pins.
    await host.ask({ type: 'write', offset: 0, bytes: packed.subarray(0, 3) });
    let reply: Reply | undefined;
    for (const request of requests) reply = await host.ask(request);
    expect(reply).toMatchObject({ type: 'ack', digest: digestOf(packed) });
    expect(board.latched).toEqual([blank, pattern]);
    expect(await host.ask({ type: 'read', offset: 1, length: 5 })).toMatchObject(
      expected.readBack ? { bytes: packed.slice(1, 6) } : { refusal: 'unsupported' },
    );
    expect(board.chip.spareRamBytes).toBeGreaterThan(100);
    expect(Math.abs(board.chip.baudRate / 115_200 - 1)).toBeLessThan(0.025);
  });

  it('keeps every slot of its table apart', async () => {
    const board = await startAvr();
    const host = await connectTo(board);
    const { slots, maxPayloadBytes } = await host.greet(7);
    const random = seededRandom(2);
    const patterns = Array.from({ length: slots }, () => random.pattern(256, 2));
    for (const [slot, pattern] of patterns.entries()) {
      for (const request of transferRequests(packPattern(pattern, 2), maxPayloadBytes, slot)) await host.ask(request);
    }
    for (const [slot, pattern] of patterns.entries()) {
      await host.ask({ type: 'select', slot, digest: digestOf(packPattern(pattern, 2)) });
    }
    expect(board.latched.slice(1)).toEqual(patterns);
  });

  it('refuses a whole conversation replayed after a reset', async () => {
    const board = await startAvr({ rows: 1, columns: 8, levels: 2 });
    const host = await connectTo(board);
    const before = await host.greet(7);
    const set: Request = { type: 'set', bytes: Uint8Array.of(0xc1) };
    await host.ask(set);
    const oldTag = { ...host.tag };
    expect(board.cells()).toEqual([1, 1, 0, 0, 0, 0, 0, 1]);

    await board.reset();
    expect((await host.greet(7)).bootId).toBe((before.bootId + 1) >>> 0);
    expect(await host.send(oldTag, set)).toEqual({ type: 'error', refusal: 'no-session' });
    expect(board.cells()).toEqual([0, 0, 0, 0, 0, 0, 0, 0]);
  });

  it('keeps the wire busy for over 85% of an update, counted in its own clock cycles', async () => {
    const board = await startAvr();
    const host = await connectTo(board);
    const awakeAfter = async (action: () => Promise<unknown>) => {
      const { awakeMs } = board.chip;
      await action();
      await until('the firmware to sleep', () => board.chip.awakeMs > awakeMs);
      return { ms: board.chip.awakeMs, bytes: host.wireBytes() };
    };
    const start = await awakeAfter(() => host.greet(7));
    const end = await awakeAfter(() =>
      host.ask({ type: 'set', bytes: packPattern(seededRandom(3).pattern(256, 2), 2) }),
    );
    const byteMs = 10_000 / board.chip.baudRate;
    // The firmware sleeps while its last byte is still on the wire.
    const updateMs = end.ms - start.ms + byteMs;
    console.info(`one update: ${updateMs.toFixed(2)} ms; spare RAM: ${board.chip.spareRamBytes} bytes`);
    expect(end.bytes - start.bytes).toBe(64);
    expect((64 * byteMs) / updateMs).toBeGreaterThan(0.85);
  });
});
