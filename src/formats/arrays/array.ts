import { MAX_ARRAY_VALUES, MAX_VARIABLES } from '../limits.js';
import { refuse, refuseSize, shown } from '../refusal.js';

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

/** What lies inside another variable is named as in MATLAB: "csi.G", "trials(3).G" or "G{3}". */
export type Variables = Map<string, Variable>;

export interface ArrayFile {
  /** For people, as in "MAT version 7.3". */
  container: string;
  variables: Variables;
}

export function addVariable(variables: Variables, name: string, variable: Variable, source: string): void {
  if (variables.has(name)) refuse(source, `the variable ${shown(name)} appears twice`);
  if (variables.set(name, variable).size > MAX_VARIABLES) refuseSize(source, 'too many variables', MAX_VARIABLES);
}

/** What can be written. A list, or an array with no shape, is a row in MAT and has one axis in NumPy. */
export type ArrayValue =
  | number
  | boolean
  | string
  | readonly number[]
  | Float64Array
  | { shape?: readonly number[]; re: ArrayLike<number>; im?: ArrayLike<number> };

export function toNumericArray(value: Exclude<ArrayValue, string>): NumericArray {
  if (typeof value !== 'object') return { shape: [], re: Float64Array.of(Number(value)) };
  if (!('re' in value)) return { shape: [value.length], re: Float64Array.from(value) };
  const { re, im, shape = [re.length] } = value;
  if (countOf(shape) !== re.length || (im && im.length !== re.length)) {
    throw new RangeError(`${re.length} values do not fill the shape ${shapeText(shape)}`);
  }
  return { shape, re: Float64Array.from(re), im: im && Float64Array.from(im) };
}

export function refuseTruncated(place: string): never {
  return refuse(place, 'the file is truncated or damaged: some data runs past its end');
}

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
  if (typeof value === 'object') return value;
  const remedy = /sparse|diagonal|range/.test(variable.type) ? '. Save it as full(x)' : '';
  return refuse(place, `found the type ${variable.type}, expected numbers${remedy}`);
}

/** How far apart neighbours along each axis lie in row-major values. */
export const stridesOf = (shape: readonly number[]): number[] => shape.map((_, axis) => countOf(shape.slice(axis + 1)));

/** Row-major values of `shape`, picked from `start` with a stride for each axis. */
export function gather(
  values: Float64Array,
  shape: readonly number[],
  strides: readonly number[],
  start = 0,
): Float64Array {
  const index = shape.map(() => 0);
  const result = new Float64Array(countOf(shape));
  for (let to = 0, from = start; to < result.length; to++) {
    result[to] = values[from];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++index[axis] < shape[axis]) break;
      from -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return result;
}

/** Reverses the order of the axes: column-major values of `shape` become row-major. */
export function fromColumnMajor(values: Float64Array, shape: readonly number[]): Float64Array {
  const lengths = squeezed(shape);
  return lengths.length < 2 ? values : gather(values, lengths, stridesOf(lengths.toReversed()).toReversed());
}

/** One entry along the first axis, sharing its values. */
export function entryOf<T extends NumericArray>(array: T, index: number): T {
  const shape = array.shape.slice(1);
  const count = countOf(shape);
  return mapParts(array, shape, (part) => part.subarray(index * count, (index + 1) * count)) as T;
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

/** A MATLAB character array, with a line for each row. */
export function textOfCodes({ shape, re }: NumericArray): string {
  const units = Uint16Array.from(re);
  const width = units.length / shape[0];
  const rowAt = (row: number): string => Buffer.from(units.buffer, 2 * row * width, 2 * width).toString('utf16le');
  return units.length === 0 ? '' : Array.from({ length: shape[0] }, (_, row) => rowAt(row)).join('\n');
}
