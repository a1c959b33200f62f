import { crc32 } from 'node:zlib';
import { FrameReader, type Frame } from '../../boards/native/framing.js';
import { u32 } from '../../boards/native/little-endian.js';
import {
  decodeRequest,
  encodeReply,
  PROTOCOL_VERSION,
  READ_OVERHEAD_BYTES,
  REPLY_BIT,
  type Refusal,
  type Reply,
  type Request,
} from '../../boards/native/messages.js';
import { digestOf, packedSize, unpackPattern, unpackStates } from '../../boards/native/packing.js';
import type { Grid } from '../../model/grouping.js';
import type { Device, DeviceWiring } from './device.js';

export interface NativeDeviceOptions extends Grid {
  levels: number;
  /** From 64 to 1024, which is the default. */
  maxPayloadBytes?: number;
  /** Patterns in the stored table; 64 by default. */
  slots?: number;
  /** True by default. */
  readBack?: boolean;
  /** Of the first boot, 1 by default; each reboot adds one. */
  bootId?: number;
  firmware?: string;
}

type Change = Exclude<Request, { type: 'hello' | 'status' | 'read' }>;

const NOTHING = new Uint8Array();

/** The cells, the staged bytes and the table. Its methods give a refusal, or undefined once done. */
class PatternMemory {
  held: Uint8Array = NOTHING;
  digest = 0;
  private staged: Uint8Array = NOTHING;
  private readonly table = new Map<number, Uint8Array>();
  private readonly cells: number;
  private readonly blank: Uint8Array;

  constructor(
    private readonly options: Required<NativeDeviceOptions>,
    private readonly wiring: DeviceWiring,
  ) {
    this.cells = options.rows * options.columns;
    this.blank = new Uint8Array(packedSize(this.cells, options.levels));
  }

  clear(): void {
    this.staged = NOTHING;
    this.table.clear();
    this.latch(this.blank);
  }

  change(request: Change): Refusal | undefined {
    const { staged } = this;
    this.staged = NOTHING;
    if (request.type === 'write') return this.stage(request.offset === 0 ? NOTHING : staged, request);
    if (request.type === 'set') {
      return request.bytes.length === this.blank.length ? this.latch(request.bytes) : 'bad-length';
    }
    if (request.type !== 'commit' && request.slot >= this.options.slots) return 'out-of-range';
    const source = request.type === 'select' ? (this.table.get(request.slot) ?? this.blank) : staged;
    if (source.length !== this.blank.length || digestOf(source) !== request.digest) return 'mismatch';
    if (request.type !== 'store') return this.latch(source);
    this.table.set(request.slot, source);
    return undefined;
  }

  private stage(earlier: Uint8Array, { offset, bytes }: { offset: number; bytes: Uint8Array }): Refusal | undefined {
    if (offset !== earlier.length || offset + bytes.length > this.blank.length) return 'out-of-range';
    const staged = Buffer.concat([earlier, bytes]);
    if (!unpackStates(staged, this.cells, this.options.levels)) return 'bad-state';
    this.staged = staged;
    return undefined;
  }

  private latch(packed: Uint8Array): Refusal | undefined {
    const pattern = unpackPattern(packed, this.cells, this.options.levels);
    if (!pattern) return 'bad-state';
    this.held = packed;
    this.digest = digestOf(packed);
    this.wiring.latched(pattern);
    return undefined;
  }
}

interface Session {
  id: number;
  nonce: number;
  lastSequence: number;
  lastRefusal?: Refusal;
}

class NativeDevice implements Device {
  readonly rows: number;
  readonly columns: number;
  readonly levels: number;
  private readonly memory: PatternMemory;
  private readonly reader: FrameReader;
  private bootId: number;
  private sessionCount = 0;
  private session: Session | undefined;

  constructor(
    private readonly options: Required<NativeDeviceOptions>,
    private readonly wiring: DeviceWiring,
  ) {
    ({ rows: this.rows, columns: this.columns, levels: this.levels } = options);
    this.bootId = options.bootId - 1;
    this.memory = new PatternMemory(options, wiring);
    this.reader = new FrameReader((frame) => {
      if (frame.code < REPLY_BIT) wiring.send(encodeReply(frame, this.answer(frame)));
    }, options.maxPayloadBytes);
  }

  powerOn(): void {
    this.bootId = (this.bootId + 1) >>> 0;
    this.sessionCount = 0;
    this.session = undefined;
    this.reader.reset();
    this.memory.clear();
    this.wiring.send(encodeReply({ session: 0, sequence: 0 }, { type: 'booted', bootId: this.bootId }));
  }

  receive(bytes: Uint8Array): void {
    this.reader.push(bytes);
  }

  private answer(frame: Frame): Reply {
    const request = decodeRequest(frame);
    if (typeof request !== 'string' && request.type === 'hello') return this.greet(frame.session);
    const { session } = this;
    if (session?.id !== frame.session) return { type: 'error', refusal: 'no-session' };
    if (frame.sequence === 0 || frame.sequence < session.lastSequence) return { type: 'error', refusal: 'stale' };

    const isNew = frame.sequence > session.lastSequence;
    const reply: Reply =
      typeof request === 'string' ? { type: 'error', refusal: request } : this.perform(request, isNew, session);
    if (isNew) {
      session.lastSequence = frame.sequence;
      session.lastRefusal = reply.type === 'error' ? (reply.refusal as Refusal) : undefined;
    }
    return reply;
  }

  private perform(request: Exclude<Request, { type: 'hello' }>, isNew: boolean, session: Session): Reply {
    if (request.type === 'read') return this.read(request.offset, request.length);
    if (request.type !== 'status') {
      const refusal = isNew ? this.memory.change(request) : session.lastRefusal;
      if (refusal) return { type: 'error', refusal };
    }
    return { type: 'ack', of: request.type, digest: this.memory.digest };
  }

  private read(offset: number, length: number): Reply {
    const { held, digest } = this.memory;
    if (!this.options.readBack) return { type: 'error', refusal: 'unsupported' };
    if (length === 0 || length > this.options.maxPayloadBytes - READ_OVERHEAD_BYTES || offset + length > held.length) {
      return { type: 'error', refusal: 'out-of-range' };
    }
    return { type: 'data', digest, bytes: held.subarray(offset, offset + length) };
  }

  private greet(nonce: number): Reply {
    const { bootId } = this;
    if (this.session?.nonce !== nonce) {
      const id = crc32(Uint8Array.from([bootId, ++this.sessionCount, nonce].flatMap(u32))) || 1;
      this.session = { id, nonce, lastSequence: 0 };
    }
    const state = { version: PROTOCOL_VERSION, session: this.session.id, bootId, digest: this.memory.digest };
    return { type: 'greeting', greeting: { ...this.options, ...state } };
  }
}

/** A board that speaks the protocol of firmware-protocol/README.md. Call `powerOn` first. */
export function createNativeDevice(options: NativeDeviceOptions, wiring: DeviceWiring): Device {
  const { rows, columns, levels, maxPayloadBytes = 1024, slots = 64, readBack = true } = options;
  const { bootId = 1, firmware = 'irsd emulator' } = options;
  return new NativeDevice({ rows, columns, levels, maxPayloadBytes, slots, readBack, bootId, firmware }, wiring);
}
