import { MAX_DEPTH } from '../limits.js';
import { refuse, shown } from '../refusal.js';
import { checkedCount, shapeText, type NumericArray } from './array.js';

export type Nested = number | Nested[];

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function describe(value: unknown): string {
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (isMapping(value)) return 'a mapping';
  return typeof value === 'number' ? String(value) : shown(JSON.stringify(value) ?? 'nothing');
}

function realArray(nested: unknown, place: string): NumericArray {
  const shape: number[] = [];
  for (let inner = nested; Array.isArray(inner) && shape.length < MAX_DEPTH; inner = inner[0]) shape.push(inner.length);
  const re = new Float64Array(checkedCount(shape, place));
  const index: number[] = [];
  let filled = 0;
  const fail = (value: unknown, depth: number, expected: string): never => {
    const indices = index.slice(0, depth).map((at) => `[${at}]`);
    return refuse(place + indices.join(''), `found ${describe(value)}, expected ${expected}`);
  };
  const fill = (value: unknown, depth: number): void => {
    if (depth === shape.length) {
      re[filled++] = typeof value === 'number' ? value : fail(value, depth, depth ? 'a number' : 'a list of numbers');
    } else if (Array.isArray(value) && value.length === shape[depth]) {
      for (index[depth] = 0; index[depth] < value.length; index[depth]++) fill(value[index[depth]], depth + 1);
    } else {
      fail(value, depth, `a list of ${shape[depth]}, like the first`);
    }
  };
  fill(nested, 0);
  return { shape, re };
}

/** Joins two real arrays of one shape. */
export function complexArray(re: NumericArray, im: NumericArray, place: string): NumericArray {
  if (String(re.shape) !== String(im.shape)) {
    refuse(place, `found ${shapeText(im.shape)} values in im, expected ${shapeText(re.shape)} as in re`);
  }
  return { ...re, im: im.re };
}

/** From {"re": ..., "im": ...}, each a number or nested lists of numbers. */
export function complexFromJson(value: unknown, place: string): NumericArray {
  if (!isMapping(value)) refuse(place, `found ${describe(value)}, expected {"re": ..., "im": ...}`);
  return complexArray(realArray(value.re, `${place}.re`), realArray(value.im, `${place}.im`), place);
}

function nest(values: Float64Array, [length, ...inner]: readonly number[]): Nested[] {
  if (inner.length === 0) return Array.from(values);
  const step = values.length / length;
  return Array.from({ length }, (_, at) => nest(values.subarray(at * step, (at + 1) * step), inner));
}

export function complexToJson({ shape, re, im }: NumericArray): { re: Nested[]; im: Nested[] } {
  return { re: nest(re, shape), im: nest(im ?? new Float64Array(re.length), shape) };
}
