import { randomInt } from 'node:crypto';
import { IrsdError } from '../../core/errors.js';
import type { Pattern } from '../../model/grouping.js';
import { MAX_CELLS, MAX_LEVELS } from '../../model/limits.js';
import type { Driver, Protocol } from '../driver.js';
import { FrameReader, MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES, type Frame, type Tag } from '../native/framing.js';
import {
  decodeReply,
  encodeRequest,
  MAX_SEQUENCE,
  PROTOCOL_VERSION,
  READ_OVERHEAD_BYTES,
  transferRequests,
  type Greeting,
  type Reply,
  type Request,
} from '../native/messages.js';
import { digestOf, packedSize, packPattern, unpackPattern } from '../native/packing.js';
import { PatternLost, Refused, type ExchangeOptions, type Wire } from '../wire.js';

const RESENDS = 2;
const ACKNOWLEDGEMENT_BYTES = 18;
const GREETING_BYTES = 70;
/** A session is renewed between transfers, with room for the longest one. */
const RENEW_AT_SEQUENCE = MAX_SEQUENCE - 1024;
/** Refusals that a new session, and starting the transfer again, can cure. */
const CURABLE: readonly unknown[] = ['stale', 'out-of-range', 'mismatch'];

function isPlausible({ rows, columns, levels, maxPayloadBytes }: Greeting): boolean {
  const within = (value: number, least: number, most: number): boolean => value >= least && value <= most;
  return (
    within(rows * columns, 1, MAX_CELLS) &&
    within(levels, 2, MAX_LEVELS) &&
    within(maxPayloadBytes, MIN_PAYLOAD_BYTES, MAX_PAYLOAD_BYTES)
  );
}

/** The host's side of firmware-protocol/README.md. */
export class NativeProtocol implements Protocol {
  private readonly reader = new FrameReader((frame) => this.onFrame(frame));
  private awaited: (Tag & { answer(reply: Reply): void }) | undefined;
  private greeting: Greeting | undefined;
  /** Kept until it is answered, so that a slow board's answer to an earlier try still counts. */
  private nonce: number | undefined;
  private sequence = 0;
  private readonly slotOfDigest = new Map<number, number>();
  private storing: { patterns: readonly Pattern[]; left: Uint8Array[] } | undefined;

  constructor(private readonly wire: Wire) {}

  receive(bytes: Uint8Array): void {
    this.reader.push(bytes);
  }

  async greet(resends = 0): Promise<Greeting> {
    const { label } = this.wire;
    this.nonce ??= randomInt(1, 2 ** 32);
    const reply = await this.exchange({ session: this.nonce, sequence: 0 }, { type: 'hello' }, resends);
    this.nonce = undefined;
    if (reply.type === 'other-version') {
      throw new Refused(`${label} speaks version ${reply.version} of the protocol, and this irsd ${PROTOCOL_VERSION}`);
    }
    if (reply.type !== 'greeting' || !isPlausible(reply.greeting)) {
      throw new Refused(`${label} sent a greeting outside the protocol's limits. Check its firmware`);
    }
    if (reply.greeting.bootId !== this.greeting?.bootId) this.forgetTable();
    this.sequence = 0;
    return (this.greeting = reply.greeting);
  }

  async set(pattern: Pattern): Promise<void> {
    if (this.sequence >= RENEW_AT_SEQUENCE) await this.renew();
    const packed = packPattern(pattern, this.board.levels);
    const digest = digestOf(packed);
    const slot = this.slotOfDigest.get(digest);
    const requests: Request[] =
      slot === undefined ? transferRequests(packed, this.board.maxPayloadBytes) : [{ type: 'select', slot, digest }];
    let held: number | undefined;
    for (const request of requests) held = (await this.ask(request)).digest;
    if (held !== digest) throw new IrsdError('board', `${this.wire.label} latched another pattern than it was sent`);
  }

  async holds(pattern: Pattern | undefined): Promise<boolean> {
    if (this.sequence >= RENEW_AT_SEQUENCE) await this.renew();
    const { digest } = await this.ask({ type: 'status' });
    return pattern === undefined || digest === digestOf(packPattern(pattern, this.board.levels));
  }

  async read(): Promise<Pattern | undefined> {
    if (this.sequence >= RENEW_AT_SEQUENCE) await this.renew();
    const { readBack, rows, columns, levels, maxPayloadBytes } = this.board;
    if (!readBack) return undefined;
    const [size, step] = [packedSize(rows * columns, levels), maxPayloadBytes - READ_OVERHEAD_BYTES];
    const parts: { digest: number; bytes?: Uint8Array }[] = [];
    for (let offset = 0; offset < size; offset += step) {
      parts.push(await this.ask({ type: 'read', offset, length: Math.min(step, size - offset) }));
    }
    const packed = Buffer.concat(parts.flatMap(({ bytes }) => bytes ?? []));
    const digest = digestOf(packed);
    const pattern = unpackPattern(packed, rows * columns, levels);
    if (pattern && parts.every((part) => part.digest === digest)) return pattern;
    throw new IrsdError('board', `${this.wire.label} read back bytes that are not the pattern it names`);
  }

  async storeNext(patterns: readonly Pattern[]): Promise<boolean> {
    if (this.sequence >= RENEW_AT_SEQUENCE) await this.renew();
    if (this.storing?.patterns !== patterns) this.storing = { patterns, left: this.makeRoom(patterns) };
    const { left } = this.storing;
    if (left.length === 0) return false;
    const taken = new Set(this.slotOfDigest.values());
    let slot = 0;
    while (taken.has(slot)) slot++;
    for (const request of transferRequests(left[0], this.board.maxPayloadBytes, slot)) await this.ask(request);
    this.slotOfDigest.set(digestOf(left[0]), slot);
    left.shift();
    return left.length > 0;
  }

  /** Sends any bytes, and resolves with whatever reply carries the tag. */
  transmit(tag: Tag, bytes: Uint8Array, options?: ExchangeOptions): Promise<Reply> {
    const listen = (answer: (reply: Reply) => void): void => {
      this.awaited = { session: tag.session, sequence: tag.sequence, answer };
    };
    return this.wire.exchange(bytes, listen, options);
  }

  private exchange(tag: Tag, request: Request, resends = RESENDS): Promise<Reply> {
    const dataBytes = request.type === 'read' ? request.length : 0;
    const answerBytes = request.type === 'hello' ? GREETING_BYTES : ACKNOWLEDGEMENT_BYTES + dataBytes;
    return this.transmit(tag, encodeRequest(tag, request), { answerBytes, resends });
  }

  private get board(): Greeting {
    if (!this.greeting) throw new IrsdError('conflict', `${this.wire.label} has not been greeted`);
    return this.greeting;
  }

  private async renew(): Promise<void> {
    const { bootId } = this.board;
    if ((await this.greet(RESENDS)).bootId !== bootId) throw new PatternLost(`${this.wire.label} rebooted`);
  }

  private async ask(request: Request): Promise<{ digest: number; bytes?: Uint8Array }> {
    const reply = await this.exchange({ session: this.board.session, sequence: ++this.sequence }, request);
    if (reply.type === 'ack' ? reply.of === request.type : reply.type === 'data' && request.type === 'read') {
      return reply as { digest: number };
    }
    const { label } = this.wire;
    const refusal = reply.type === 'error' ? reply.refusal : `an answer of type ${reply.type}`;
    if (refusal === 'no-session') throw new PatternLost(`${label} rebooted, or another host has greeted it`);
    const message = `${label} refused ${request.type.toUpperCase()}: ${refusal}`;
    if (!CURABLE.includes(refusal)) throw new Refused(message);
    this.forgetTable();
    throw new IrsdError('board', message);
  }

  private onFrame(frame: Frame): void {
    const reply = decodeReply(frame);
    const { awaited } = this;
    if (reply?.type === 'booted') {
      if (reply.bootId !== this.greeting?.bootId) this.wire.disturb(new PatternLost(`${this.wire.label} rebooted`));
    } else if (reply && awaited?.session === frame.session && awaited.sequence === frame.sequence) {
      awaited.answer(reply);
    }
  }

  private forgetTable(): void {
    this.slotOfDigest.clear();
    this.storing = undefined;
  }

  /** Frees the slots of other patterns, and returns those of these that fit and are not yet stored. */
  private makeRoom(patterns: readonly Pattern[]): Uint8Array[] {
    const kept = new Map<number, Uint8Array>();
    for (const pattern of patterns) {
      if (kept.size === this.board.slots) break;
      const packed = packPattern(pattern, this.board.levels);
      kept.set(digestOf(packed), packed);
    }
    for (const digest of this.slotOfDigest.keys()) if (!kept.has(digest)) this.slotOfDigest.delete(digest);
    return [...kept].filter(([digest]) => !this.slotOfDigest.has(digest)).map(([, packed]) => packed);
  }
}

export const native: Driver = {
  schemes: ['serial', 'tcp', 'mqtt', 'mqtts'],
  resynchronisations: 3,
  start: (wire) => new NativeProtocol(wire),
};
