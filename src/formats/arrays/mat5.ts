import { constants, inflateSync } from 'node:zlib';
import { MAX_DEPTH, MAX_LISTED_ENTRIES } from '../limits.js';
import { refuse, refuseSize, shown } from '../refusal.js';
import { addVariable, checkedCount, countOf, fromColumnMajor, refuseTruncated, textOfCodes } from './array.js';
import type { NumericArray, Variable, Variables } from './array.js';
import { CLASSES, COMPLEX_FLAG, HEADER_BYTES, LOGICAL_FLAG, MI, NUMERIC_CLASSES } from './mat5-codes.js';
import { padded, SCALAR_TYPES, TAG_BYTES } from './mat5-codes.js';
import { readScalars, sizeOf } from './scalars.js';
import { refuseDamaged, unpack, UnpackBudget } from './unpack.js';

/** Enough of a deflate stream to hold its code tables and first tag. */
const PEEK_BYTES = 512;

interface Element {
  type: number;
  data: Buffer;
}

/** Gives the next of a run of elements, or refuses the file when there is none. */
type NextElement = () => Element;

export function isMat5(bytes: Buffer): boolean {
  return ['\x00\x01IM', '\x01\x00MI'].includes(bytes.toString('latin1', HEADER_BYTES - 4, HEADER_BYTES));
}

/** Versions 5, 6 and 7 share this layout. Version 7 compresses each variable. */
class Mat5Reader {
  private readonly variables: Variables = new Map();
  private readonly littleEndian: boolean;

  constructor(
    private readonly bytes: Buffer,
    private readonly source: string,
  ) {
    this.littleEndian = bytes.toString('latin1', HEADER_BYTES - 2, HEADER_BYTES) === 'IM';
  }

  read(): Variables {
    const budget = new UnpackBudget(this.source);
    const pending: (() => Element)[] = [];
    for (let at = HEADER_BYTES; at < this.bytes.length;) {
      const { element, end } = this.elementAt(this.bytes, at);
      pending.push(element.type === MI.compressed ? this.unpacker(element.data, budget) : () => element);
      at = end;
    }
    for (const element of pending) this.addMatrix(element(), undefined, 0);
    return this.variables;
  }

  private word(bytes: Buffer, at: number): number {
    if (at + 4 > bytes.length) refuseTruncated(this.source);
    return this.littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }

  private elementAt(bytes: Buffer, at: number): { element: Element; end: number } {
    const first = this.word(bytes, at);
    // Up to four bytes of data share the tag, whose first word then holds their count in its upper half.
    const small = first > 0xffff;
    const [type, size] = small ? [first & 0xffff, first >>> 16] : [first, this.word(bytes, at + 4)];
    const start = at + (small ? 4 : TAG_BYTES);
    if (start + size > bytes.length || (small && size > 4)) refuseTruncated(this.source);
    const end = small ? at + TAG_BYTES : start + (type === MI.compressed ? size : padded(size));
    return { element: { type, data: bytes.subarray(start, start + size) }, end };
  }

  private unpacker(packed: Buffer, budget: UnpackBudget): () => Element {
    const peek = (start: Buffer): Buffer => inflateSync(start, { finishFlush: constants.Z_SYNC_FLUSH });
    const head = unpack(peek, packed.subarray(0, PEEK_BYTES), 0, this.source);
    if (head.length < TAG_BYTES) refuseDamaged(this.source);
    const statedBytes = TAG_BYTES + padded(this.word(head, 4));
    budget.reserve(statedBytes);
    // Octave 7 overstates the size of small character arrays. The stream's checksum shows that nothing is missing.
    return () => ({
      type: this.word(head, 0),
      data: unpack(inflateSync, packed, statedBytes, this.source).subarray(TAG_BYTES),
    });
  }

  private elementsOf(bytes: Buffer): NextElement {
    let at = 0;
    return () => {
      const { element, end } = this.elementAt(bytes, at);
      at = end;
      return element;
    };
  }

  private damaged(cause: string): never {
    return refuse(this.source, `the file is damaged: ${cause}`);
  }

  private numbers({ type, data }: Element, most = Infinity): Float64Array {
    if (type === MI.utf8) return Float64Array.from(data.toString('utf8'), (character) => character.charCodeAt(0));
    const scalar = SCALAR_TYPES[type] ?? this.damaged(`found data of the unknown type ${type}`);
    if (data.length > most * sizeOf(scalar)) this.damaged('an array has more values than its shape allows');
    return readScalars(data, { type: scalar, littleEndian: this.littleEndian });
  }

  /** `path` is given for what lies inside a struct or cell, which has no name of its own. */
  private addMatrix({ type, data }: Element, path: string | undefined, depth: number): void {
    if (type !== MI.matrix) this.damaged(`found an element of type ${type} in place of a variable`);
    if (depth > MAX_DEPTH) refuseSize(this.source, 'structs or cells nested too deeply', MAX_DEPTH);
    if (data.length === 0) return;
    const next = this.elementsOf(data);
    const flags = this.word(next().data, 0);
    const kind = CLASSES[flags & 0xff] || this.damaged(`found an array of the unknown class ${flags & 0xff}`);
    // An opaque value, such as a string or a table, has no dimensions.
    const shape = kind === 'opaque' ? [] : Array.from(this.numbers(next(), MAX_DEPTH));
    if (shape.some((length) => !Number.isInteger(length) || length < 0)) this.damaged('found an impossible shape');
    const ownName = next().data.toString('utf8', 0, 256);
    const name = path ?? ownName;
    // MATLAB keeps its own workspace data under an empty name.
    if (name === '') return;
    const readable = kind === 'char' || NUMERIC_CLASSES.includes(kind);
    const variable = readable ? this.array(kind, flags, shape, next, name) : { type: kind, shape };
    addVariable(this.variables, name, variable, this.source);
    const count = countOf(shape);
    if (count > MAX_LISTED_ENTRIES) return;
    if (kind === 'struct') this.addFields(next, name, count, depth);
    for (let at = 1; kind === 'cell' && at <= count; at++) this.addMatrix(next(), `${name}{${at}}`, depth + 1);
  }

  private addFields(next: NextElement, name: string, count: number, depth: number): void {
    const width = this.word(next().data, 0);
    const names = next().data;
    for (let entry = 1; entry <= count; entry++) {
      for (let at = 0; width > 0 && at < names.length; at += width) {
        const field = names.toString('utf8', at, at + Math.min(width, 256)).split('\0', 1)[0];
        this.addMatrix(next(), `${count === 1 ? name : `${name}(${entry})`}.${field}`, depth + 1);
      }
    }
  }

  private array(kind: string, flags: number, shape: number[], next: NextElement, name: string): Variable {
    const [real, imaginary] = flags & COMPLEX_FLAG ? [next(), next()] : [next()];
    const part = (element: Element): Float64Array => {
      const count = checkedCount(shape, `${this.source}: ${shown(name)}`);
      const values = this.numbers(element, count);
      if (values.length !== count) this.damaged(`${shown(name)} has ${values.length} values, expected ${count}`);
      return fromColumnMajor(values, shape);
    };
    const read = (): NumericArray | string => {
      if (kind === 'char') return real.data.length === 0 ? '' : textOfCodes({ shape, re: part(real) });
      return { shape, re: part(real), im: imaginary && part(imaginary) };
    };
    return { type: flags & LOGICAL_FLAG ? 'logical' : imaginary ? `complex ${kind}` : kind, shape, read };
  }
}

export const parseMat5 = (bytes: Buffer, source: string): Variables => new Mat5Reader(bytes, source).read();
