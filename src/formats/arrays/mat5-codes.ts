import type { ScalarType } from './scalars.js';

export const HEADER_BYTES = 128;
export const TAG_BYTES = 8;

/** The types of data element that hold no plain numbers, or that irsd writes. */
export const MI = {
  int8: 1,
  uint8: 2,
  int32: 5,
  uint32: 6,
  double: 9,
  matrix: 14,
  compressed: 15,
  utf8: 16,
  utf16: 17,
};

export const SCALAR_TYPES: Partial<Record<number, ScalarType>> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
  17: 'u2',
  18: 'u4',
};

export const NUMERIC_CLASSES = 'double single int8 uint8 int16 uint16 int32 uint32 int64 uint64'.split(' ');

/** Indexed by the low byte of an array's flags. */
export const CLASSES = ['', 'cell', 'struct', 'object', 'char', 'sparse', ...NUMERIC_CLASSES, 'function', 'opaque'];

export const COMPLEX_FLAG = 0x800;
export const LOGICAL_FLAG = 0x200;

/** Elements start on multiples of eight bytes. */
export const padded = (bytes: number): number => Math.ceil(bytes / TAG_BYTES) * TAG_BYTES;
