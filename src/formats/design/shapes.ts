import type { ComplexList } from '../../math/complex.js';
import { shapeText, squeezed, toColumnMajor, mapParts, type NumericArray } from '../arrays/array.js';
import { complexList } from '../arrays/finder.js';
import { refuse } from '../refusal.js';

export interface Weights {
  /** Subcarrier after subcarrier. */
  beamformer: ComplexList;
  subcarriers: number;
}

/** [M], or [F][M]. Where `subcarriers` is known, also flat or, if the sizes settle it, [M][F]. */
export function weightsFromArray(array: NumericArray, subcarriers: number | undefined, place: string): Weights {
  const shape = squeezed(array.shape);
  const count = subcarriers ?? (shape.length === 2 ? shape[0] : 1);
  const fits = shape.length === 2 ? shape.includes(count) : shape.length < 2 && array.re.length % count === 0;
  if (!fits) {
    const expected =
      subcarriers === undefined
        ? 'one for each antenna, or subcarriers x antennas'
        : `a row for each of ${count} subcarriers`;
    refuse(place, `found ${shapeText(array.shape)} values, expected ${expected}`);
  }
  const isTurned = shape.length === 2 && shape[0] !== count;
  return {
    beamformer: complexList(isTurned ? mapParts(array, shape, (part) => toColumnMajor(part, shape)) : array),
    subcarriers: count,
  };
}
