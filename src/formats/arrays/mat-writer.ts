import { constants, deflateSync } from 'node:zlib';
import { quoted, refuse } from '../refusal.js';
import { toColumnMajor, toNumericArray, type ArrayValue } from './array.js';
import { CLASSES, COMPLEX_FLAG, HEADER_BYTES, LOGICAL_FLAG, MI, padded } from './mat5-codes.js';
import { doublesToBytes } from './scalars.js';

/** A list of texts becomes a column of cells. */
export type MatValue = ArrayValue | readonly string[];

const VARIABLE_NAME = /^[a-z]\w{0,62}$/i;

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, at) => bytes.writeUInt32LE(value, 4 * at));
  return bytes;
}

function element(type: number, data: Buffer): Buffer {
  return Buffer.concat([words(type, data.length), data, Buffer.alloc(padded(data.length) - data.length)]);
}

function matrix(name: string, kind: string, flags: number, shape: readonly number[], contents: Buffer[]): Buffer {
  const heading = [
    element(MI.uint32, words(CLASSES.indexOf(kind) | flags, 0)),
    element(MI.int32, words(...shape)),
    element(MI.int8, Buffer.from(name)),
  ];
  return element(MI.matrix, Buffer.concat(heading.concat(contents)));
}

function textMatrix(name: string, original: string): Buffer {
  // MATLAB counts a character beyond U+FFFF as two and scipy as one, so that no shape would suit both.
  const text = original.replace(/[\u{D800}-\u{DFFF}\u{10000}-\u{10FFFF}]/gu, '\uFFFD');
  const ascii = Buffer.byteLength(text) === text.length;
  const data = ascii ? element(MI.utf8, Buffer.from(text)) : element(MI.utf16, Buffer.from(text, 'utf16le'));
  return matrix(name, 'char', 0, [text === '' ? 0 : 1, text.length], [data]);
}

const isTextList = (value: MatValue): value is readonly string[] =>
  Array.isArray(value) && typeof value[0] === 'string';

function variable(name: string, value: MatValue): Buffer {
  if (!VARIABLE_NAME.test(name)) refuse('MAT file', `${quoted(name)} is not a name that MATLAB allows`);
  if (typeof value === 'string') return textMatrix(name, value);
  if (typeof value === 'boolean') {
    return matrix(name, 'uint8', LOGICAL_FLAG, [1, 1], [element(MI.uint8, Buffer.of(Number(value)))]);
  }
  if (isTextList(value)) {
    const cells = value.map((text) => textMatrix('', text));
    return matrix(name, 'cell', 0, [value.length, 1], cells);
  }
  const { shape, re, im } = toNumericArray(value);
  const parts = (im ? [re, im] : [re]).map((part) => element(MI.double, doublesToBytes(toColumnMajor(part, shape))));
  return matrix(name, 'double', im ? COMPLEX_FLAG : 0, shape.length < 2 ? [1, re.length] : shape, parts);
}

/** Version 7, which MATLAB, Octave and scipy all read, and whose compression adds a checksum. */
export function encodeMat(variables: Record<string, MatValue>): Buffer {
  const header = 'MATLAB 5.0 MAT-file, written by irsd'.padEnd(HEADER_BYTES - 12) + '\0'.repeat(8) + '\x00\x01IM';
  const elements = Object.entries(variables).flatMap(([name, value]) => {
    const packed = deflateSync(variable(name, value), { level: constants.Z_BEST_SPEED });
    return [words(MI.compressed, packed.length), packed];
  });
  return Buffer.concat([Buffer.from(header, 'latin1'), ...elements]);
}
