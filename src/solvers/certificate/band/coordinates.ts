import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { addScaled, realDot } from '../../../math/real-vector.js';
import { mean } from '../../../math/statistics.js';
import type { Codebook } from '../../../model/codebook.js';
import type { Norm } from '../norms.js';

/** A fixed codebook needs two at most. One that varies across the band may need more. */
const MAX_DIMENSIONS = 4;
/** Of the widest dimension. A thinner one is left to the margins. */
const THINNEST = 1e-4;

/** Each state as a point in the unit ball, so that what it reflects is linear in the point: one list for each dimension. */
export function coordinatesOf(codebooks: readonly Codebook[]): Float64Array[] {
  const centred = codebooks
    .flatMap(({ re, im }) => [[...re], [...im]])
    .map((part) => {
      const centre = mean(part);
      return part.map((x) => x - centre);
    });
  const { diagonal, rightSingularVectors } = new SingularValueDecomposition(new Matrix(centred), {
    autoTranspose: true,
  });
  const axes = diagonal
    .slice(0, MAX_DIMENSIONS)
    .filter((width) => width > THINNEST * diagonal[0])
    .map((width, k) => Float64Array.from(rightSingularVectors.getColumn(k), (x) => width * x));
  const radius = Math.max(...centred[0].map((_, state) => Math.hypot(...axes.map((axis) => axis[state]))));
  return axes.map((axis) => axis.map((x) => x / (radius * (1 + 1e-12))));
}

/** A norm's vector as an affine function of the unknowns, which are each element's coordinates in turn. */
export interface LinearNorm {
  base: Float64Array;
  /** For each entry of the vector: its slope in each unknown. */
  rows: Float64Array[];
  /** With all that the coordinates leave out. */
  margin: number;
  /** No pattern's norm, with the margin, is greater. */
  most: number;
}

export function inCoordinates({ sums, reach, margin }: Norm, coordinates: readonly Float64Array[]): LinearNorm {
  const { elements, levels, base, steps } = sums;
  const rows = Array.from(base, () => new Float64Array(elements * coordinates.length));
  const [own, missed] = [new Float64Array(levels), new Float64Array(levels)];
  const sizes = coordinates.map((axis) => realDot(axis, axis));
  let leftOut = 0;
  for (let n = 0; n < elements && rows.length > 0; n++) {
    missed.fill(0);
    for (let i = 0; i < rows.length; i++) {
      for (let state = 0; state < levels; state++) own[state] = steps[(n * levels + state) * base.length + i];
      for (let k = 0; k < coordinates.length; k++) {
        const slope = (rows[i][n * coordinates.length + k] = realDot(own, coordinates[k]) / sizes[k]);
        addScaled(own, -slope, coordinates[k]);
      }
      for (let state = 0; state < levels; state++) missed[state] += own[state] ** 2;
    }
    leftOut += Math.sqrt(missed.reduce((most, square) => Math.max(most, square)));
  }
  const greatest = Math.sqrt(realDot(base, base)) + reach;
  const rounding = 8 * Number.EPSILON * (elements + base.length + 16) * greatest;
  return { base, rows, margin: margin + leftOut + rounding, most: greatest + margin };
}
