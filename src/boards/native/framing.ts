import { crc32 } from 'node:zlib';
import { IrsdError } from '../../core/errors.js';
import { readU16, readU32, u16, u32 } from './little-endian.js';

/** Every board takes at least this much in one frame, and none may take more than the cap. */
export const MIN_PAYLOAD_BYTES = 64;
export const MAX_PAYLOAD_BYTES = 1024;

const HEADER_BYTES = 7;
const CRC_BYTES = 4;
/** The COBS code of 254 bytes that no zero follows. */
const FULL_BLOCK = 0xff;

/** Ties a reply to its request. In a greeting, `session` is the host's nonce. */
export interface Tag {
  session: number;
  sequence: number;
}

export interface Frame extends Tag {
  code: number;
  payload: Uint8Array;
}

/** The bytes for the wire, both delimiters included. */
export function encodeFrame({ code, session, sequence, payload }: Frame): Uint8Array {
  if (payload.length > MAX_PAYLOAD_BYTES) {
    throw new IrsdError('too-large', `a frame carries at most ${MAX_PAYLOAD_BYTES} bytes, not ${payload.length}`);
  }
  const body = [code, ...u32(session), ...u16(sequence)];
  for (let i = 0; i < payload.length; i++) body.push(payload[i]);
  body.push(...u32(crc32(Uint8Array.from(body))));
  return stuff(body);
}

/** Consistent overhead byte stuffing, between two zeros. */
function stuff(body: readonly number[]): Uint8Array {
  const wire = [0, 1];
  let codeAt = 1;
  for (const byte of body) {
    if (wire[codeAt] === FULL_BLOCK) codeAt = wire.push(1) - 1;
    if (byte === 0) codeAt = wire.push(1) - 1;
    else wire[codeAt] = wire.push(byte) - codeAt;
  }
  wire.push(0);
  return new Uint8Array(wire);
}

/** Finds the intact frames in a byte stream, however it is split, and drops all else. Its memory is fixed. */
export class FrameReader {
  private readonly body: Uint8Array;
  /** Past the end of `body` once a frame has overflowed. */
  private length = 0;
  private leftInBlock = 0;
  private zeroFollows = false;

  constructor(
    private readonly onFrame: (frame: Frame) => void,
    maxPayloadBytes = MAX_PAYLOAD_BYTES,
  ) {
    this.body = new Uint8Array(HEADER_BYTES + maxPayloadBytes + CRC_BYTES);
  }

  push(bytes: Uint8Array): void {
    for (let i = 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (byte === 0) {
        this.endFrame();
      } else if (this.leftInBlock > 0) {
        this.leftInBlock--;
        this.append(byte);
      } else {
        if (this.zeroFollows) this.append(0);
        this.leftInBlock = byte - 1;
        this.zeroFollows = byte !== FULL_BLOCK;
      }
    }
  }

  /** Forgets any part of a frame. */
  reset(): void {
    this.length = 0;
    this.leftInBlock = 0;
    this.zeroFollows = false;
  }

  private append(byte: number): void {
    if (this.length < this.body.length) this.body[this.length] = byte;
    this.length++;
  }

  private endFrame(): void {
    const { body } = this;
    const crcAt = this.length - CRC_BYTES;
    const isWhole = this.leftInBlock === 0 && crcAt >= HEADER_BYTES && this.length <= body.length;
    this.reset();
    if (!isWhole || crc32(body.subarray(0, crcAt)) !== readU32(body, crcAt)) return;
    const payload = body.slice(HEADER_BYTES, crcAt);
    this.onFrame({ code: body[0], session: readU32(body, 1), sequence: readU16(body, 5), payload });
  }
}
