import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { goldenVectors, Transcript } from '../../../test-support/native-transcript.js';
import { FrameReader } from '../../boards/native/framing.js';
import { decodeReply, encodeRequest, transferRequests } from '../../boards/native/messages.js';
import { packPattern } from '../../boards/native/packing.js';
import { seededRandom } from '../../math/random.js';
import type { Pattern } from '../../model/grouping.js';
import { createNativeDevice, type NativeDeviceOptions } from './native.js';

function startDevice(options: NativeDeviceOptions) {
  const seen = { session: 0, latched: [] as Pattern[] };
  const reader = new FrameReader((frame) => {
    const reply = decodeReply(frame);
    if (reply?.type === 'greeting') seen.session = reply.greeting.session;
  });
  const device = createNativeDevice(options, {
    send: (bytes) => reader.push(bytes),
    latched: (cells) => seen.latched.push(cells),
    hangUp: () => expect.unreachable(),
  });
  device.powerOn();
  return { device, seen };
}

const hello = (nonce: number): Uint8Array => encodeRequest({ session: nonce, sequence: 0 }, { type: 'hello' });

describe('the native device', () => {
  it('passes the golden vectors', () => {
    const expected = goldenVectors();
    const transcript = new Transcript();
    for (const line of expected) if (!/^[<=]/.test(line)) transcript.play(line);
    expect(transcript.lines).toEqual(expected);
  });

  it('takes the largest surface in the smallest frames, with one latch', () => {
    const { device, seen } = startDevice({ rows: 128, columns: 128, levels: 200, maxPayloadBytes: 64 });
    const pattern = seededRandom(1).pattern(128 * 128, 200);
    device.receive(hello(1));
    transferRequests(packPattern(pattern, 200), 64).forEach((request, index) =>
      device.receive(encodeRequest({ session: seen.session, sequence: index + 1 }, request)),
    );
    expect(seen.latched.slice(1)).toEqual([pattern]);
  });

  it('never applies an old command after a newer one, whatever the network delays or repeats', () => {
    const step = fc.tuple(fc.constantFrom('send', 'hold', 'replay', 'replay', 'restart host', 'reboot'), fc.nat());
    fc.assert(
      fc.property(fc.array(step, { minLength: 20, maxLength: 200 }), (steps) => {
        // The one cell's state is the number of the command.
        const { device, seen } = startDevice({ rows: 1, columns: 1, levels: 256 });
        const everSent: Uint8Array[] = [];
        const tag = { session: 0, sequence: 0 };
        const send = (frame: Uint8Array, isHeld = false): void => {
          everSent.push(frame);
          if (!isHeld) device.receive(frame);
        };
        const set = (state: number): Uint8Array =>
          encodeRequest({ ...tag, sequence: ++tag.sequence }, { type: 'set', bytes: Uint8Array.of(state) });
        const restartHost = (): void => {
          send(hello(everSent.length));
          Object.assign(tag, { session: seen.session, sequence: 0 });
        };
        restartHost();
        steps.forEach(([action, choice], index) => {
          if (action === 'reboot') device.powerOn();
          else if (action === 'restart host') restartHost();
          else if (action === 'replay') device.receive(everSent[choice % everSent.length]);
          else send(set(index + 1), action === 'hold');
        });
        restartHost();
        send(set(255));
        device.powerOn();
        for (const frame of everSent) device.receive(frame);

        const applied = seen.latched.flat().filter((state) => state !== 0);
        expect(applied).toEqual([...new Set(applied)].sort((a, b) => a - b));
        expect(applied.at(-1)).toBe(255);
      }),
    );
  });
});
