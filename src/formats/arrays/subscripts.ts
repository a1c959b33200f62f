import { quoted, refuse } from '../refusal.js';
import { gather, mapParts, shapeText, squeezed, stridesOf, type NumericArray } from './array.js';

const SUBSCRIPTED = /^([^()]+(?:\(\d+\)[^()]+)*)\(([^()]*)\)$/;
const INDEX = /^(\d+|end)$/;

export interface Subscripted {
  name: string;
  subscripts: string[];
}

/** "Hd(2,:)" as its name and its subscripts. */
export function splitSubscripts(text: string): Subscripted | undefined {
  const [, name, inner] = SUBSCRIPTED.exec(text) ?? [];
  return name ? { name: name.trim(), subscripts: inner.split(',').map((each) => each.trim()) } : undefined;
}

/** Counted from 0. */
interface Range {
  start: number;
  step: number;
  count: number;
}

function rangeOf(subscript: string, length: number, place: string): Range {
  if (subscript === ':') return { start: 0, step: 1, count: length };
  const parts = subscript.split(':').map((part) => part.trim());
  const numbers = parts.map((part) => (part === 'end' ? length : Number(part)));
  const [first, last, step] = [numbers[0], numbers[numbers.length - 1], parts.length === 3 ? numbers[1] : 1];
  if (parts.length > 3 || !parts.every((part) => INDEX.test(part)) || step < 1) {
    refuse(place, `found the subscript ${quoted(subscript)}, expected one such as 2, :, 2:4, 1:2:end or end`);
  }
  if (first < 1 || last > length || last < first) {
    refuse(
      place,
      `found the subscript ${quoted(subscript)} on an axis of ${length}, expected 1 to ${length}, as in MATLAB`,
    );
  }
  return { start: first - 1, step, count: Math.floor((last - first) / step) + 1 };
}

/** As in MATLAB, but axes after the last subscript stay apart, so that they can still hold realisations. */
export function subscripted(array: NumericArray, subscripts: readonly string[], place: string): NumericArray {
  const isVector = squeezed(array.shape).length <= 1;
  if (subscripts.length === 1 && !isVector) {
    const example = ['1', ...array.shape.slice(1).map(() => ':')].join(',');
    refuse(
      place,
      `found ${shapeText(array.shape)} values and one subscript, expected one for each axis, as in (${example})`,
    );
  }
  // NumPy's flat array is MATLAB's row.
  const own = subscripts.length === 1 ? [array.re.length] : array.shape.length < 2 ? [1, array.re.length] : array.shape;
  const lengths = Array.from({ length: Math.max(own.length, subscripts.length) }, (_, axis) => own[axis] ?? 1);
  const ranges = lengths.map((length, axis) => rangeOf(subscripts[axis] ?? ':', length, place));
  const strides = stridesOf(lengths);
  const start = ranges.reduce((sum, range, axis) => sum + range.start * strides[axis], 0);
  const shape = ranges.map(({ count }) => count);
  const steps = ranges.map(({ step }, axis) => step * strides[axis]);
  return mapParts(array, shape, (part) => gather(part, shape, steps, start));
}
