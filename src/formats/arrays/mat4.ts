import { refuse, shown } from '../refusal.js';
import { addVariable, checkedCount, fromColumnMajor, refuseTruncated, textOfCodes } from './array.js';
import type { NumericArray, Variables } from './array.js';
import { readScalars, sizeOf, type ScalarType } from './scalars.js';

const HEADER_BYTES = 20;
const PRECISIONS: readonly ScalarType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const KINDS = ['double', 'char', 'sparse'];

interface Header {
  littleEndian: boolean;
  type: ScalarType;
  kind: string;
  shape: number[];
  complex: boolean;
  nameBytes: number;
}

/** The first number's decimal digits give the byte order, a zero, the precision and the kind. */
function headerAt(bytes: Buffer, at: number): Header | undefined {
  if (at + HEADER_BYTES > bytes.length) return undefined;
  const littleEndian = bytes.readUInt32LE(at) < 1000;
  const numbers = readScalars(bytes.subarray(at, at + HEADER_BYTES), { type: 'u4', littleEndian });
  const [code, rows, columns, imaginary, nameBytes] = numbers;
  const digits = littleEndian ? code : code - 1000;
  const [type, kind] = [PRECISIONS[Math.floor(digits / 10)], KINDS[digits % 10]];
  if (!type || !kind || imaginary > 1 || nameBytes === 0) return undefined;
  return { littleEndian, type, kind, shape: [rows, columns], complex: imaginary === 1, nameBytes };
}

/** Version 4 has no signature, only a plausible first header. */
export const isMat4 = (bytes: Buffer): boolean => headerAt(bytes, 0) !== undefined;

export function parseMat4(bytes: Buffer, source: string): Variables {
  const variables: Variables = new Map();
  for (let at = 0; at < bytes.length;) {
    const header = headerAt(bytes, at) ?? refuse(source, `the file is truncated or damaged at byte ${at}`);
    const { kind, shape, complex } = header;
    const start = at + HEADER_BYTES + header.nameBytes;
    const partBytes = shape[0] * shape[1] * sizeOf(header.type);
    const end = start + partBytes * (complex ? 2 : 1);
    if (end > bytes.length) refuseTruncated(source);
    const name = bytes.toString('latin1', at + HEADER_BYTES, start).split('\0', 1)[0];
    const part = (from: number): Float64Array =>
      fromColumnMajor(readScalars(bytes.subarray(from, from + partBytes), header), shape);
    const read = (): NumericArray | string => {
      checkedCount(shape, `${source}: ${shown(name)}`);
      const array = { shape, re: part(start), im: complex ? part(start + partBytes) : undefined };
      return kind === 'char' ? textOfCodes(array) : array;
    };
    const type = complex ? `complex ${kind}` : kind;
    addVariable(variables, name, kind === 'sparse' ? { type, shape } : { type, shape, read }, source);
    at = end;
  }
  return variables;
}
