import type { Grid } from '../../model/grouping.js';
import { encodeFrame, type Frame, type Tag } from './framing.js';
import { readU16, readU32, u16, u32 } from './little-endian.js';
import { digestOf } from './packing.js';

export const PROTOCOL_VERSION = 1;
/** The host greets again rather than pass it. */
export const MAX_SEQUENCE = 0xffff;
const MAX_NAME_BYTES = 32;
/** What the offset of a `write`, and the digest of a `read`'s reply, take from the payload. */
const WRITE_OVERHEAD_BYTES = 2;
export const READ_OVERHEAD_BYTES = 4;

const REQUEST_CODES = {
  hello: 1,
  status: 2,
  set: 3,
  write: 4,
  commit: 5,
  store: 6,
  select: 7,
  read: 8,
} as const;
/** A reply's code is its request's with this bit set. */
export const REPLY_BIT = 0x80;
const BOOTED_CODE = 0x80;
const ERROR_CODE = 0xff;
const READ_BACK_FLAG = 1;
const NAME_AT = 24;

/** In the order of their codes, from 1. */
export const REFUSALS = [
  'no-session',
  'stale',
  'unsupported',
  'bad-length',
  'out-of-range',
  'bad-state',
  'mismatch',
  'hardware',
] as const;
export type Refusal = (typeof REFUSALS)[number];

export type Request =
  | { type: 'hello' }
  | { type: 'status' }
  | { type: 'set'; bytes: Uint8Array }
  | { type: 'write'; offset: number; bytes: Uint8Array }
  | { type: 'commit'; digest: number }
  | { type: 'store'; slot: number; digest: number }
  | { type: 'select'; slot: number; digest: number }
  | { type: 'read'; offset: number; length: number };

/** The requests that a plain acknowledgement answers. */
const ACKNOWLEDGED = ['status', 'set', 'write', 'commit', 'store', 'select'] as const;

export interface Greeting extends Grid {
  version: number;
  readBack: boolean;
  /** For the requests that follow. */
  session: number;
  bootId: number;
  levels: number;
  maxPayloadBytes: number;
  slots: number;
  digest: number;
  firmware: string;
}

/** Every `digest` is that of the pattern on the cells. */
export type Reply =
  | { type: 'booted'; bootId: number }
  | { type: 'greeting'; greeting: Greeting }
  /** A greeting in another version of the protocol, of which nothing more can be read. */
  | { type: 'other-version'; version: number }
  | { type: 'ack'; of: (typeof ACKNOWLEDGED)[number]; digest: number }
  | { type: 'data'; digest: number; bytes: Uint8Array }
  /** A number is a code that this version does not define. */
  | { type: 'error'; refusal: Refusal | number };

function joined(head: readonly number[], tail: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(head.length + tail.length);
  bytes.set(head);
  bytes.set(tail, head.length);
  return bytes;
}

function requestPayload(request: Request): Uint8Array {
  switch (request.type) {
    case 'hello':
    case 'status':
      return new Uint8Array();
    case 'set':
      return request.bytes;
    case 'write':
      return joined(u16(request.offset), request.bytes);
    case 'commit':
      return new Uint8Array(u32(request.digest));
    case 'store':
    case 'select':
      return new Uint8Array([...u16(request.slot), ...u32(request.digest)]);
    case 'read':
      return new Uint8Array([...u16(request.offset), ...u16(request.length)]);
  }
}

export function encodeRequest({ session, sequence }: Tag, request: Request): Uint8Array {
  return encodeFrame({ code: REQUEST_CODES[request.type], session, sequence, payload: requestPayload(request) });
}

/** The request in a frame, or why a board must refuse it. */
export function decodeRequest({ code, payload }: Frame): Request | 'unsupported' | 'bad-length' {
  const { length } = payload;
  switch (code) {
    case REQUEST_CODES.hello:
      return { type: 'hello' };
    case REQUEST_CODES.status:
      return length === 0 ? { type: 'status' } : 'bad-length';
    case REQUEST_CODES.set:
      return length > 0 ? { type: 'set', bytes: payload } : 'bad-length';
    case REQUEST_CODES.write:
      return length > 2 ? { type: 'write', offset: readU16(payload, 0), bytes: payload.slice(2) } : 'bad-length';
    case REQUEST_CODES.commit:
      return length === 4 ? { type: 'commit', digest: readU32(payload, 0) } : 'bad-length';
    case REQUEST_CODES.store:
    case REQUEST_CODES.select: {
      const type = code === REQUEST_CODES.store ? 'store' : 'select';
      return length === 6 ? { type, slot: readU16(payload, 0), digest: readU32(payload, 2) } : 'bad-length';
    }
    case REQUEST_CODES.read:
      return length === 4 ? { type: 'read', offset: readU16(payload, 0), length: readU16(payload, 2) } : 'bad-length';
    default:
      return 'unsupported';
  }
}

function greetingPayload(greeting: Greeting): Uint8Array {
  const { version, readBack, session, bootId, rows, columns, levels, maxPayloadBytes, slots, digest } = greeting;
  const sizes = [rows, columns, levels, maxPayloadBytes, slots].flatMap(u16);
  const head = [version, readBack ? READ_BACK_FLAG : 0, ...u32(session), ...u32(bootId), ...sizes, ...u32(digest)];
  return joined(head, Buffer.from(greeting.firmware, 'latin1').subarray(0, MAX_NAME_BYTES));
}

function decodeGreeting(payload: Uint8Array): Reply | undefined {
  const [version, flags] = payload;
  if (payload.length > 0 && version !== PROTOCOL_VERSION) return { type: 'other-version', version };
  if (payload.length < NAME_AT) return undefined;
  const [rows, columns, levels, maxPayloadBytes, slots] = [10, 12, 14, 16, 18].map((at) => readU16(payload, at));
  const name = String.fromCharCode(...payload.subarray(NAME_AT, NAME_AT + MAX_NAME_BYTES));
  const greeting: Greeting = {
    version,
    readBack: (flags & READ_BACK_FLAG) !== 0,
    session: readU32(payload, 2),
    bootId: readU32(payload, 6),
    rows,
    columns,
    levels,
    maxPayloadBytes,
    slots,
    digest: readU32(payload, 20),
    // The name ends up in terminals and logs.
    firmware: name.replace(/[^ -~]/g, '?'),
  };
  return { type: 'greeting', greeting };
}

function replyContent(reply: Reply): [code: number, payload: Uint8Array] {
  switch (reply.type) {
    case 'booted':
      return [BOOTED_CODE, new Uint8Array(u32(reply.bootId))];
    case 'greeting':
      return [REPLY_BIT | REQUEST_CODES.hello, greetingPayload(reply.greeting)];
    case 'other-version':
      return [REPLY_BIT | REQUEST_CODES.hello, Uint8Array.of(reply.version)];
    case 'ack':
      return [REPLY_BIT | REQUEST_CODES[reply.of], new Uint8Array(u32(reply.digest))];
    case 'data':
      return [REPLY_BIT | REQUEST_CODES.read, joined(u32(reply.digest), reply.bytes)];
    case 'error': {
      const { refusal } = reply;
      return [ERROR_CODE, Uint8Array.of(typeof refusal === 'number' ? refusal : REFUSALS.indexOf(refusal) + 1)];
    }
  }
}

export function encodeReply({ session, sequence }: Tag, reply: Reply): Uint8Array {
  const [code, payload] = replyContent(reply);
  return encodeFrame({ code, session, sequence, payload });
}

/** Undefined for a frame that a host must ignore: an echoed request, an unknown code or a wrong length. */
export function decodeReply({ code, payload }: Frame): Reply | undefined {
  const { length } = payload;
  switch (code) {
    case BOOTED_CODE:
      return length === 4 ? { type: 'booted', bootId: readU32(payload, 0) } : undefined;
    case REPLY_BIT | REQUEST_CODES.hello:
      return decodeGreeting(payload);
    case REPLY_BIT | REQUEST_CODES.read:
      return length > 4 ? { type: 'data', digest: readU32(payload, 0), bytes: payload.slice(4) } : undefined;
    case ERROR_CODE:
      return length === 1 ? { type: 'error', refusal: REFUSALS[payload[0] - 1] ?? payload[0] } : undefined;
    default: {
      const of = ACKNOWLEDGED.find((type) => (REPLY_BIT | REQUEST_CODES[type]) === code);
      return of && length === 4 ? { type: 'ack', of, digest: readU32(payload, 0) } : undefined;
    }
  }
}

/** The requests that put a packed pattern on the cells or, given a `slot`, in the table. Send them in order. */
export function transferRequests(packed: Uint8Array, maxPayloadBytes: number, slot?: number): Request[] {
  if (slot === undefined && packed.length <= maxPayloadBytes) return [{ type: 'set', bytes: packed }];
  const step = maxPayloadBytes - WRITE_OVERHEAD_BYTES;
  const requests: Request[] = [];
  for (let offset = 0; offset < packed.length; offset += step) {
    requests.push({ type: 'write', offset, bytes: packed.subarray(offset, offset + step) });
  }
  const digest = digestOf(packed);
  return [...requests, slot === undefined ? { type: 'commit', digest } : { type: 'store', slot, digest }];
}
