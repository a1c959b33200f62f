// The least of a concave quadratic with each element's coordinates in the unit ball.
import { addScaled, rangeDot, realDot } from '../../../math/real-vector.js';
import type { Moments, Quadratic } from './quadratic.js';

/** The multipliers of a relaxation that has not quite converged must be raised by some such share. */
const SLACKS = [0.002, 0.006, 0.015, 0.04, 0.1, 0.3, 1];

export function meanOf({ constant, linear, squares }: Quadratic, moments: Moments): number {
  let mean = constant + realDot(linear, moments[0]);
  for (const { offset, row } of squares)
    for (let k = 0; k < moments.length; k++) mean -= ((k > 0 ? 0 : offset) + realDot(row, moments[k])) ** 2;
  return mean;
}

/** Lowers the quadratic's mean, with each element in the unit ball, and returns the multipliers of those constraints. */
export function sweep({ linear, squares }: Quadratic, moments: Moments, dimensions: number): Float64Array {
  const pulls = moments.map((vector, k) => {
    const pull = k > 0 ? new Float64Array(linear.length) : linear.map((slope) => -slope / 2);
    for (const { offset, row } of squares) addScaled(pull, (k > 0 ? 0 : offset) + realDot(row, vector), row);
    return pull;
  });
  return new Float64Array(linear.length / dimensions).map((_, n) => {
    const at = n * dimensions;
    const size = Math.sqrt(pulls.reduce((sum, pull) => sum + rangeDot(pull, at, pull, at, dimensions), 0));
    for (let k = 0; k < moments.length && size > 0; k++)
      for (let i = at; i < at + dimensions; i++) moments[k][i] = pulls[k][i] / size;
    return size;
  });
}

/** pull' (diag(diagonal) - gram)^-1 pull, by a Cholesky factor, or Infinity unless that matrix is positive definite. */
function inverseForm(gram: readonly Float64Array[], diagonal: Float64Array, pull: Float64Array): number {
  const [factor, solved] = [new Array<Float64Array>(), pull.slice()];
  for (let i = 0; i < gram.length; i++) {
    const row = gram[i].map((entry) => -entry);
    for (let j = 0; j < i; j++) row[j] = (row[j] - rangeDot(row, 0, factor[j], 0, j)) / factor[j][j];
    const pivot = diagonal[i] + row[i] - rangeDot(row, 0, row, 0, i);
    if (!(pivot > 0)) return Infinity;
    row[i] = Math.sqrt(pivot);
    factor.push(row);
    solved[i] = (solved[i] - rangeDot(row, 0, solved, 0, i)) / row[i];
  }
  return realDot(solved, solved);
}

/** No pattern gives less. With D - G positive definite, x' G x + 2 p . x <= sum(multipliers) + p' (D - G)^-1 p. */
export function provenLeast({ constant, linear, squares, magnitude }: Quadratic, multipliers: Float64Array): number {
  const dimensions = linear.length / multipliers.length;
  const columns = Array.from(linear, (_, i) => Float64Array.from(squares, ({ row }) => row[i]));
  const offsets = Float64Array.from(squares, ({ offset }) => offset);
  const gram = columns.map((column, i) => new Float64Array(i + 1).map((_, j) => realDot(column, columns[j])));
  const pull = linear.map((slope, i) => realDot(columns[i], offsets) - slope / 2);
  const usual = multipliers.reduce((sum, size) => sum + size, 1e-12) / multipliers.length;
  let loss = Infinity;
  for (const slack of SLACKS) {
    const diagonal = linear.map((_, i) => multipliers[Math.floor(i / dimensions)] * (1 + slack) + (slack * usual) / 8);
    const next = diagonal.reduce((sum, size) => sum + size) / dimensions + inverseForm(gram, diagonal, pull);
    if (next > loss) break;
    if (next < loss) loss = next;
  }
  loss += realDot(offsets, offsets);
  const operations = (linear.length + squares.length + 16) * (linear.length + 1);
  return constant - loss - 8 * Number.EPSILON * operations * (magnitude + dimensions * loss);
}
