import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromHex, goldenVectors, toHex } from '../../../test-support/native-transcript.js';
import { encodeFrame, FrameReader, type Frame } from './framing.js';
import { decodeReply, decodeRequest, encodeReply, encodeRequest, transferRequests } from './messages.js';
import { packedSize, packPattern, unpackPattern } from './packing.js';

const byte = fc.integer({ min: 0, max: 255 });
const anyPayload = fc.oneof(
  fc.uint8Array({ maxLength: 40 }),
  fc.uint8Array({ max: 1, maxLength: 1024, size: 'max' }),
  // Without zeros, around the length of a full COBS block.
  fc.uint8Array({ min: 1, minLength: 240, maxLength: 260 }),
  fc.uint8Array({ min: 1, minLength: 1000, maxLength: 1024 }),
);
const frameOf = (code: fc.Arbitrary<number>, payload: fc.Arbitrary<Uint8Array>): fc.Arbitrary<Frame> =>
  fc.record({ code, payload, session: fc.integer({ min: 0, max: 2 ** 32 - 1 }), sequence: fc.nat(0xffff) });
const anyFrame = frameOf(byte, anyPayload);

function framesIn(...chunks: Uint8Array[]): Frame[] {
  const frames: Frame[] = [];
  const reader = new FrameReader((frame) => frames.push(frame));
  for (const chunk of chunks) reader.push(chunk);
  return frames;
}

describe('framing', () => {
  it('finds every frame among noise, however the stream is split', () => {
    const piece = fc.tuple(fc.uint8Array({ maxLength: 1500, size: 'max' }), anyFrame, fc.nat());
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 4 }), (pieces) => {
        const chunks = pieces.flatMap(([noise, frame, cut]) => {
          const wire = encodeFrame(frame);
          return [noise, wire.subarray(0, cut % wire.length), wire.subarray(cut % wire.length)];
        });
        expect(framesIn(...chunks)).toEqual(pieces.map(([, frame]) => frame));
      }),
    );
  });

  it('never turns a damaged frame into a different one', () => {
    const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 }));
    fc.assert(
      fc.property(anyFrame, fc.array(edit, { minLength: 1, maxLength: 3 }), (frame, edits) => {
        const wire = [...encodeFrame(frame)];
        for (const [at, removed, added] of edits) wire.splice(at % wire.length, removed, ...added);
        const found = framesIn(Uint8Array.from(wire), Uint8Array.of(0));
        expect(found).toEqual(found.length === 0 ? [] : [frame]);
      }),
      { numRuns: 500 },
    );
  });

  it('refuses to send more than the cap', () => {
    expect(() => encodeFrame({ code: 3, session: 1, sequence: 1, payload: new Uint8Array(1025) })).toThrow(/1024/);
  });
});

describe('packing', () => {
  it.each([
    [2, [1, 0, 0, 0, 0, 0, 0, 1, 1], '81 80'],
    [5, [4, 0, 3, 1, 2], '81 94'],
    [256, [7, 200], '07 C8'],
  ])("gives the specification's example for %i levels", (levels, states, packed) => {
    expect(toHex(packPattern(states, levels))).toBe(packed);
  });

  it('is undone by unpacking, at any number of levels', () => {
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 256 }), fc.array(fc.nat(), { minLength: 1 }), (levels, values) => {
        const states = values.map((value) => value % levels);
        expect(unpackPattern(packPattern(states, levels), states.length, levels)).toEqual(states);
      }),
      { numRuns: 500 },
    );
  });

  it('accepts only the one packing of each pattern, so that digests can be compared', () => {
    const bytes = fc.uint8Array({ minLength: 6, maxLength: 6 });
    fc.assert(
      fc.property(fc.integer({ min: 2, max: 256 }), fc.integer({ min: 1, max: 6 }), bytes, (levels, cells, all) => {
        const packed = all.slice(0, packedSize(cells, levels));
        const states = unpackPattern(packed, cells, levels);
        if (states) expect(packPattern(states, levels)).toEqual(packed);
      }),
      { numRuns: 1000 },
    );
  });

  it.each([5, -1, 0.5, NaN])('refuses state %d of 5 levels', (state) => {
    expect(() => packPattern([0, state], 5)).toThrow(`cell 1 has state ${state}; expected 0 to 4`);
  });
});

describe('messages', () => {
  it('decodes and re-encodes every reply and request of the golden vectors', () => {
    const types = new Set<string>();
    for (const line of goldenVectors().filter((line) => /^[<>]/.test(line))) {
      const frames = framesIn(fromHex(line.slice(2)));
      if (frames.length !== 1) continue;
      const [frame] = frames;
      const request = decodeRequest(frame);
      if (line.startsWith('<')) {
        const reply = decodeReply(frame)!;
        expect(toHex(encodeReply(frame, reply))).toBe(line.slice(2));
        types.add(reply.type);
      } else if (typeof request !== 'string' && !(request.type === 'hello' && frame.payload.length > 0)) {
        expect(toHex(encodeRequest(frame, request))).toBe(line.slice(2));
        types.add(request.type);
      }
    }
    expect([...types].sort().join(' ')).toBe(
      'ack booted commit data error greeting hello read select set status store write',
    );
  });

  it('takes no frame for both a request and a reply, and throws on none', () => {
    const code = fc.oneof(fc.nat(9), fc.integer({ min: 0x80, max: 0x89 }), fc.constant(0xff));
    fc.assert(
      fc.property(frameOf(code, fc.uint8Array({ maxLength: 8 })), (frame) => {
        const reply = decodeReply(frame);
        if (reply) expect(decodeRequest(frame)).toBe('unsupported');
        if (reply && reply.type !== 'other-version') expect(encodeReply(frame, reply)).toEqual(encodeFrame(frame));
      }),
      { numRuns: 2000 },
    );
  });

  it('tells another version apart, and keeps control characters out of a name', () => {
    const greeting = (payload: number[]) =>
      decodeReply({ code: 0x81, session: 1, sequence: 0, payload: Uint8Array.from(payload) });
    expect(greeting([2])).toEqual({ type: 'other-version', version: 2 });
    expect(greeting([1, ...new Array<number>(23).fill(0), 0x1b, 0x41])).toMatchObject({ greeting: { firmware: '?A' } });
  });

  it('sends a pattern in one frame exactly when it fits', () => {
    const typesFor = (size: number, slot?: number) =>
      transferRequests(new Uint8Array(size), 64, slot).map(({ type }) => type);
    expect(typesFor(64)).toEqual(['set']);
    expect(typesFor(65)).toEqual(['write', 'write', 'commit']);
    expect(typesFor(62, 0)).toEqual(['write', 'store']);
  });
});
