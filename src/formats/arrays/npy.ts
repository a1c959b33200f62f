import { refuse } from '../refusal.js';
import { checkedCount, countOf, fromColumnMajor, mapParts, refuseTruncated, toNumericArray } from './array.js';
import type { ArrayValue, NumericArray, Variable } from './array.js';
import { doublesToBytes, isScalarType, readScalars, sizeOf } from './scalars.js';

const MAGIC = '\x93NUMPY';
const MAX_HEADER_BYTES = 65_535;
const HEADER_ALIGNMENT = 64;
const KIND_NAMES: Partial<Record<string, string>> = { f: 'float', i: 'int', u: 'uint', c: 'complex' };

interface Header {
  /** Such as "<c16". Absent for records. */
  descriptor?: string;
  fortranOrder: boolean;
  shape: number[];
  data: Buffer;
}

export const isNpy = (bytes: Buffer): boolean => bytes.toString('latin1', 0, MAGIC.length) === MAGIC;

/** The header is a Python literal. It is matched, never evaluated. */
function headerOf(bytes: Buffer, place: string): Header {
  const start = bytes[MAGIC.length] === 1 ? 10 : 12;
  if (bytes.length < start) refuseTruncated(place);
  const major = bytes[MAGIC.length];
  if (isNpy(bytes) && (major < 1 || major > 3)) refuse(place, `found version ${major} of .npy, expected 1 to 3`);
  const length = start === 10 ? bytes.readUInt16LE(8) : bytes.readUInt32LE(8);
  if (start + length > bytes.length) refuseTruncated(place);
  const text = bytes.toString('latin1', start, start + Math.min(length, MAX_HEADER_BYTES));
  const order = /['"]fortran_order['"]: ?(True|False)/.exec(text)?.[1];
  const lengths = /['"]shape['"]: ?\(([\dL, ]{0,999})\)/.exec(text)?.[1];
  if (!isNpy(bytes) || order === undefined || lengths === undefined) refuse(place, 'the NumPy header is damaged');
  return {
    descriptor: /['"]descr['"]: ?['"]([^'"]{2,20})['"]/.exec(text)?.[1],
    fortranOrder: order === 'True',
    shape: (lengths.match(/\d+/g) ?? []).map(Number),
    data: bytes.subarray(start + length),
  };
}

function textVariable({ shape }: Header, data: Buffer, wide: boolean, littleEndian: boolean, place: string): Variable {
  const read = (): string => {
    checkedCount([data.length / (wide ? 4 : 1)], place);
    const codes = readScalars(data, { type: wide ? 'u4' : 'u1', littleEndian });
    const width = codes.length / countOf(shape);
    const character = (code: number, at: number): string =>
      (at > 0 && at % width === 0 ? '\n' : '') + (code ? String.fromCodePoint(Math.min(code, 0x10ffff)) : '');
    return Array.from(codes, character).join('');
  };
  if (countOf(shape) === 1) return { type: 'text', shape, read };
  // A line for each, like the rows of a MATLAB character array.
  return shape.length === 1 ? { type: 'list of texts', shape, read } : { type: 'list of texts', shape };
}

export function parseNpy(bytes: Buffer, place: string): Variable {
  const header = headerOf(bytes, place);
  const { descriptor, shape, fortranOrder } = header;
  // Loading a pickle would run code from the file.
  if (descriptor?.[1] === 'O') return { type: 'pickled objects (never loaded)', shape };
  const [, order, kind, digits] = /^([<>|=])([a-zA-Z])(\d+)$/.exec(descriptor ?? '') ?? [];
  if (!kind) return { type: descriptor ?? 'records', shape };
  const [littleEndian, stride] = [order !== '>', Number(digits) * (kind === 'U' ? 4 : 1)];
  if (header.data.length < countOf(shape) * stride) refuseTruncated(place);
  const data = header.data.subarray(0, countOf(shape) * stride);
  if (kind === 'U' || kind === 'S') return textVariable(header, data, kind === 'U', littleEndian, place);
  const name = kind === 'b' ? 'bool' : `${KIND_NAMES[kind] ?? kind}${8 * stride}`;
  const type = kind === 'c' ? `f${stride / 2}` : `${kind === 'b' ? 'u' : kind}${stride}`;
  if (!isScalarType(type)) return { type: name, shape };
  const read = (): NumericArray => {
    checkedCount(shape, place);
    const part = (offset: number): Float64Array => readScalars(data, { type, littleEndian, offset, stride });
    const parts = { re: part(0), im: kind === 'c' ? part(sizeOf(type)) : undefined };
    return mapParts(parts, shape, (values) => (fortranOrder ? fromColumnMajor(values, shape) : values));
  };
  return { type: name, shape, read };
}

function contentOf(value: ArrayValue): { descriptor: string; shape: readonly number[]; data: Buffer } {
  if (typeof value === 'boolean') return { descriptor: '|b1', shape: [], data: Buffer.of(Number(value)) };
  if (typeof value === 'string') {
    const characters = Array.from(value || '\0');
    const data = Buffer.alloc(4 * characters.length);
    characters.forEach((character, at) => data.writeUInt32LE(character.codePointAt(0) ?? 0, 4 * at));
    return { descriptor: `<U${characters.length}`, shape: [], data };
  }
  const { shape, re, im } = toNumericArray(value);
  if (im) return { descriptor: '<c16', shape, data: doublesToBytes(re, im) };
  // Python cannot index with a float, so states must stay whole numbers.
  const whole = typeof value === 'object' && 're' in value && value.re instanceof Int32Array;
  if (!whole) return { descriptor: '<f8', shape, data: doublesToBytes(re) };
  const data = Buffer.alloc(4 * re.length);
  re.forEach((number, at) => data.writeInt32LE(number, 4 * at));
  return { descriptor: '<i4', shape, data };
}

export function encodeNpy(value: ArrayValue): Buffer {
  const { descriptor, shape, data } = contentOf(value);
  const lengths = shape.map((length) => `${length},`).join(' ');
  const literal = `{'descr': '${descriptor}', 'fortran_order': False, 'shape': (${lengths}), }`;
  const start = Buffer.from(`${MAGIC}\x01\x00\x00\x00`, 'latin1');
  const length = Math.ceil((start.length + literal.length + 1) / HEADER_ALIGNMENT) * HEADER_ALIGNMENT - start.length;
  start.writeUInt16LE(length, 8);
  return Buffer.concat([start, Buffer.from(`${literal.padEnd(length - 1)}\n`), data]);
}
