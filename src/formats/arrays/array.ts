import { MAX_ARRAY_VALUES } from '../limits.js';
import { refuse, refuseSize } from '../refusal.js';

/** Row-major, whatever order the file used. A scalar has the shape []. */
export interface NumericArray {
  shape: readonly number[];
  re: Float64Array;
  im?: Float64Array;
}

/** One entry of a MAT or NumPy file. Its values are converted only when asked for. */
export interface Variable {
  /** In the file's own terms, such as "complex double" or "cell". */
  type: string;
  shape: readonly number[];
  /** Absent for a type that irsd does not read. */
  read?: () => NumericArray | string;
}

/** A field of a struct is named "struct.field". */
export type Variables = Map<string, Variable>;

export const countOf = (shape: readonly number[]): number => shape.reduce((count, length) => count * length, 1);

export const shapeText = (shape: readonly number[]): string => shape.join(' x ') || '1';

/** Without the axes of length 1, so that rows, columns and flat lists are alike. */
export const squeezed = (shape: readonly number[]): number[] => shape.filter((length) => length !== 1);

export function checkedCount(shape: readonly number[], place: string): number {
  const count = countOf(shape);
  if (count > MAX_ARRAY_VALUES) refuseSize(place, `${shapeText(shape)} values`, MAX_ARRAY_VALUES);
  return count;
}

export function readNumeric(variable: Variable, place: string): NumericArray {
  const value = variable.read?.();
  return typeof value === 'object' ? value : refuse(place, `found the type ${variable.type}, expected numbers`);
}

/** Reverses the order of the axes: column-major values of `shape` become row-major. */
export function fromColumnMajor(values: Float64Array, shape: readonly number[]): Float64Array {
  const lengths = squeezed(shape);
  if (lengths.length < 2) return values;
  const strides = lengths.map((_, axis) => countOf(lengths.slice(0, axis)));
  const index = lengths.map(() => 0);
  const result = new Float64Array(values.length);
  for (let to = 0, from = 0; to < result.length; to++) {
    result[to] = values[from];
    for (let axis = lengths.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++index[axis] < lengths[axis]) break;
      from -= strides[axis] * lengths[axis];
      index[axis] = 0;
    }
  }
  return result;
}

export const toColumnMajor = (values: Float64Array, shape: readonly number[]): Float64Array =>
  fromColumnMajor(values, shape.toReversed());

/** Applies `change` to the real part and to the imaginary part, if there is one. */
export function mapParts(
  { re, im }: Omit<NumericArray, 'shape'>,
  shape: readonly number[],
  change: (part: Float64Array) => Float64Array,
): NumericArray {
  return im ? { shape, re: change(re), im: change(im) } : { shape, re: change(re) };
}
