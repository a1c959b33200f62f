import { randomInt } from 'node:crypto';
import { hasCode } from '../../core/errors.js';
import type { NativeProtocol } from '../drivers/native.js';
import { encodeFrame, type Tag } from '../native/framing.js';
import {
  encodeRequest,
  transferRequests,
  type Greeting,
  type Refusal,
  type Reply,
  type Request,
} from '../native/messages.js';
import { digestOf, packPattern } from '../native/packing.js';
import { demand, type Check } from './result.js';

const UNKNOWN_CODE = 0x7f;
const STATUS: Request = { type: 'status' };

const describe = (reply: Reply): string => (reply.type === 'error' ? `the error ${reply.refusal}` : `an ${reply.type}`);

/** A fresh session in which the rules can be broken on purpose. */
export class Probe {
  private sequence = 0;

  constructor(
    private readonly protocol: NativeProtocol,
    readonly greeting: Greeting,
  ) {}

  nextTag(): Tag {
    return { session: this.greeting.session, sequence: ++this.sequence };
  }

  send(request: Request, tag = this.nextTag()): Promise<Reply> {
    return this.sendBytes(tag, encodeRequest(tag, request));
  }

  sendBytes(tag: Tag, bytes: Uint8Array): Promise<Reply> {
    return this.protocol.transmit(tag, bytes, { answerBytes: 70 });
  }

  /** Every cell in one state. */
  packed(state: number): Uint8Array {
    const { rows, columns, levels } = this.greeting;
    return packPattern(new Array<number>(rows * columns).fill(state), levels);
  }

  /** Sends all of a transfer but the request that latches, and returns that. */
  async prepare(state: number): Promise<Request> {
    const requests = transferRequests(this.packed(state), this.greeting.maxPayloadBytes);
    for (const request of requests.slice(0, -1)) await this.send(request);
    return requests[requests.length - 1];
  }

  async expectHeld(state: number): Promise<void> {
    const reply = await this.send(STATUS);
    demand(reply.type === 'ack', `STATUS got ${describe(reply)}`);
    demand(reply.digest === digestOf(this.packed(state)), `the cells should all be in state ${state}, and are not`);
  }

  async expectRefusal(answer: Promise<Reply>, refusal: Refusal): Promise<void> {
    const reply = await answer;
    demand(
      reply.type === 'error' && reply.refusal === refusal,
      `expected the error ${refusal}, got ${describe(reply)}`,
    );
    await this.expectHeld(0);
  }

  async expectSilence(tag: Tag, bytes: Uint8Array): Promise<void> {
    const reply = await this.sendBytes(tag, bytes).catch((error: unknown) => {
      if (!hasCode(error, 'timeout')) throw error;
    });
    demand(!reply, 'the board answered, and should have kept silent');
  }
}

/** The rules that a well-behaved host never tests. Each check starts with every cell in state 0. */
export const NATIVE_CHECKS: Record<string, Check<Probe>> = {
  async 'a repeated HELLO keeps the session, and the cells'(probe) {
    await probe.send(await probe.prepare(1));
    const tag = { session: randomInt(1, 2 ** 32), sequence: 0 };
    const [first, second] = [await probe.send({ type: 'hello' }, tag), await probe.send({ type: 'hello' }, tag)];
    demand(first.type === 'greeting' && second.type === 'greeting', 'HELLO was not answered with a greeting');
    demand(first.greeting.session !== probe.greeting.session, 'a new nonce did not open a new session');
    demand(first.greeting.session === second.greeting.session, 'the same nonce opened another session');
    demand(second.greeting.digest === digestOf(probe.packed(1)), 'HELLO changed the cells');
  },
  async 'a resend is acknowledged and not run again'(probe) {
    const [request, tag] = [await probe.prepare(1), probe.nextTag()];
    await probe.send(STATUS, tag);
    const reply = await probe.send(request, tag);
    demand(reply.type === 'ack', `the resend got ${describe(reply)}`);
    await probe.expectHeld(0);
  },
  async 'an old sequence number is refused'(probe) {
    const [request, old] = [await probe.prepare(1), probe.nextTag()];
    await probe.send(STATUS);
    await probe.expectRefusal(probe.send(request, old), 'stale');
  },
  async "another session's request is refused"(probe) {
    const request = await probe.prepare(1);
    const tag = { ...probe.nextTag(), session: (probe.greeting.session ^ 0x5a5a) >>> 0 };
    await probe.expectRefusal(probe.send(request, tag), 'no-session');
  },
  async 'a frame with a wrong CRC is ignored'(probe) {
    const [request, tag] = [await probe.prepare(1), probe.nextTag()];
    const bytes = encodeRequest(tag, request);
    const last = bytes.length - 2;
    bytes[last] = (bytes[last] % 255) + 1;
    await probe.expectSilence(tag, bytes);
    await probe.expectHeld(0);
  },
  async 'half a frame does not spoil the next'(probe) {
    const [request, tag] = [await probe.prepare(1), probe.nextTag()];
    await probe.expectSilence(tag, encodeRequest(tag, request).subarray(0, -5));
    await probe.expectHeld(0);
  },
  async 'a frame may arrive in pieces'(probe) {
    const [request, tag] = [await probe.prepare(1), probe.nextTag()];
    const bytes = encodeRequest(tag, request);
    await probe.expectSilence(tag, bytes.subarray(0, 6));
    await probe.sendBytes(tag, bytes.subarray(6));
    await probe.expectHeld(1);
  },
  async 'bytes past the size cap are dropped'(probe) {
    await probe.expectSilence(probe.nextTag(), new Uint8Array(2 * probe.greeting.maxPayloadBytes).fill(0x55));
    await probe.expectHeld(0);
  },
  async 'an unknown request is refused'(probe) {
    const tag = probe.nextTag();
    const frame = encodeFrame({ ...tag, code: UNKNOWN_CODE, payload: new Uint8Array() });
    await probe.expectRefusal(probe.sendBytes(tag, frame), 'unsupported');
  },
  async 'a pattern of the wrong length is refused'(probe) {
    const bytes = new Uint8Array(probe.packed(0).length === 1 ? 2 : 1);
    await probe.expectRefusal(probe.send({ type: 'set', bytes }), 'bad-length');
  },
  async 'a state that the board lacks is refused'(probe) {
    if (Number.isInteger(Math.log2(probe.greeting.levels))) return 'every bit pattern is a state';
    return probe.expectRefusal(probe.send({ type: 'write', offset: 0, bytes: Uint8Array.of(0xff) }), 'bad-state');
  },
  async 'a transfer latches nothing without its digest'(probe) {
    const requests = transferRequests(probe.packed(1), probe.greeting.maxPayloadBytes, 0);
    for (const request of requests.slice(0, -1)) await probe.send(request);
    await probe.expectRefusal(probe.send({ type: 'commit', digest: ~digestOf(probe.packed(1)) >>> 0 }), 'mismatch');
  },
  async 'the last slot works, and there is none after it'(probe) {
    const { slots, maxPayloadBytes } = probe.greeting;
    const digest = digestOf(probe.packed(1));
    await probe.expectRefusal(probe.send({ type: 'select', slot: slots, digest }), 'out-of-range');
    if (slots === 0) return;
    for (const request of transferRequests(probe.packed(1), maxPayloadBytes, slots - 1)) await probe.send(request);
    await probe.expectHeld(0);
    await probe.send({ type: 'select', slot: slots - 1, digest });
    await probe.expectHeld(1);
  },
};
