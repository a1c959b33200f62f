function float16(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 0x1f, (bits & 0x3ff) / 0x400];
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction);
}

/** Named as in NumPy: a letter for the kind, then the size in bytes. */
const READERS = {
  f2: (view, at, little) => float16(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
  i1: (view, at) => view.getInt8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u1: (view, at) => view.getUint8(at),
  u2: (view, at, little) => view.getUint16(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
} satisfies Record<string, (view: DataView, at: number, little: boolean) => number>;

export type ScalarType = keyof typeof READERS;

export const isScalarType = (name: string): name is ScalarType => Object.hasOwn(READERS, name);

export const sizeOf = (type: ScalarType): number => Number(type[1]);

export interface ScalarLayout {
  type: ScalarType;
  littleEndian: boolean;
  /** In bytes, for values that alternate with others. */
  offset?: number;
  stride?: number;
}

export function readScalars(bytes: Uint8Array, layout: ScalarLayout): Float64Array {
  const { type, littleEndian, offset = 0, stride = sizeOf(type) } = layout;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const read = READERS[type];
  const values = new Float64Array(Math.floor(bytes.length / stride));
  for (let at = 0; at < values.length; at++) values[at] = read(view, offset + at * stride, littleEndian);
  return values;
}

/** Little-endian doubles, taken from each part in turn. */
export function doublesToBytes(...parts: Float64Array[]): Buffer {
  const bytes = Buffer.alloc(8 * parts.length * parts[0].length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  parts.forEach((part, turn) => {
    for (let at = 0; at < part.length; at++) view.setFloat64(8 * (at * parts.length + turn), part[at], true);
  });
  return bytes;
}
