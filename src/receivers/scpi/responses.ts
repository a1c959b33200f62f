import { IrsdError } from '../../core/errors.js';

/** Room for 100,001 complex points as text, several times over. */
export const MAX_RESPONSE_BYTES = 16 * 1024 * 1024;

const NEWLINE = 0x0a;
const HASH = 0x23;

export interface Response {
  /** An IEEE 488.2 definite-length block, as opposed to a line. */
  isBlock: boolean;
  /** Without the block's header or the line's newline. */
  bytes: Buffer;
}

type State =
  | { in: 'gap' }
  | { in: 'line' }
  /** `#`, a digit, then that many digits of length. */
  | { in: 'header'; digits: string }
  | { in: 'block'; length: number };

/** Splits an instrument's bytes into responses. A block may hold newlines, and may or may not be followed by one. */
export class ResponseReader {
  private state: State = { in: 'gap' };
  private parts: Uint8Array[] = [];
  private length = 0;

  constructor(private readonly onResponse: (response: Response) => void) {}

  get isMidResponse(): boolean {
    return this.state.in !== 'gap';
  }

  /** Throws on bytes that cannot be split, after which the reader is of no more use. */
  push(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length;) at += this.take(bytes.subarray(at));
  }

  /** Returns how many of the bytes it has used. */
  private take(bytes: Uint8Array): number {
    switch (this.state.in) {
      case 'gap':
        if (bytes[0] <= 0x20) return 1;
        this.state = bytes[0] === HASH ? { in: 'header', digits: '' } : { in: 'line' };
        return bytes[0] === HASH ? 1 : 0;
      case 'header':
        this.readHeader(this.state.digits + String.fromCharCode(bytes[0]));
        return 1;
      case 'line': {
        const end = bytes.indexOf(NEWLINE);
        this.keep(end < 0 ? bytes : bytes.subarray(0, end));
        if (end >= 0) this.finish();
        return end < 0 ? bytes.length : end;
      }
      case 'block': {
        const part = bytes.subarray(0, this.state.length - this.length);
        this.keep(part);
        if (this.length === this.state.length) this.finish();
        return part.length;
      }
    }
  }

  private readHeader(digits: string): void {
    if (digits === '0') {
      throw new IrsdError('receiver', 'a block of indefinite length (#0), whose end a socket cannot show; use text');
    }
    if (!/^\d+$/.test(digits)) throw new IrsdError('receiver', `a bad block header, ${JSON.stringify(`#${digits}`)}`);
    this.state = { in: 'header', digits };
    if (digits.length <= Number(digits[0])) return;
    const length = Number(digits.slice(1));
    checkLength(length);
    this.state = { in: 'block', length };
    if (length === 0) this.finish();
  }

  private keep(part: Uint8Array): void {
    checkLength((this.length += part.length));
    this.parts.push(part);
  }

  private finish(): void {
    const response = { isBlock: this.state.in === 'block', bytes: Buffer.concat(this.parts) };
    this.state = { in: 'gap' };
    this.parts = [];
    this.length = 0;
    this.onResponse(response);
  }
}

function checkLength(length: number): void {
  if (length > MAX_RESPONSE_BYTES) throw new IrsdError('receiver', `a response of over ${MAX_RESPONSE_BYTES} bytes`);
}
