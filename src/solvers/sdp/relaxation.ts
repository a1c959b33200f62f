import { rowOf, squaredNorm, type ComplexMatrix, type ComplexVector } from '../../math/complex.js';
import { adjoint, hermitianEigenpairs, outerGram, product, stackRows } from '../../math/hermitian.js';

/** A semidefinite relaxation over Hermitian X >= 0 with unit diagonal, solved. Its optimum lies from `value` to `bound`. */
export interface Relaxation {
  /** V, with rows of unit norm: X = V V^H. */
  factor: ComplexMatrix;
  /** The objective at X. */
  value: number;
  /** The objective at a feasible point of the dual. */
  bound: number;
}

/** The two relaxations that the paper's methods solve. A row a stands for the form conj(a) a^T, as in |sum a_n x_n|^2. */
export interface RelaxationSolver {
  /** Maximises tr(A^H A X), the power summed over the rows of A. */
  gain(rows: ComplexMatrix): Relaxation;
  /** Maximises (1 + tr(B X)) / (1 + tr(E X)), for the forms of the two rows. */
  ratio(numerator: ComplexVector, denominator: ComplexVector): Relaxation;
}

export function relativeGap({ value, bound }: Relaxation): number {
  return bound > 0 ? Math.max(0, (bound - value) / bound) : 0;
}

/** sum a_n v_n over the rows of V. Its squared norm is tr(conj(a) a^T V V^H). */
export function throughFactor(row: ComplexVector, factor: ComplexMatrix): ComplexVector {
  return product({ ...row, rows: 1, columns: factor.rows }, factor);
}

export function ratioAt(numerator: ComplexVector, denominator: ComplexVector, factor: ComplexMatrix): number {
  return (1 + squaredNorm(throughFactor(numerator, factor))) / (1 + squaredNorm(throughFactor(denominator, factor)));
}

/** In place. A row of zeros belongs to an element that does not matter, and becomes the first unit vector. */
export function normaliseRows(factor: ComplexMatrix): ComplexMatrix {
  const { rows, columns, re, im } = factor;
  for (let start = 0; start < rows * columns; start += columns) {
    let power = 0;
    for (let at = start; at < start + columns; at++) power += re[at] * re[at] + im[at] * im[at];
    const scale = power > 1e-290 ? 1 / Math.sqrt(power) : 0;
    for (let at = start; at < start + columns; at++) {
      re[at] *= scale;
      im[at] *= scale;
    }
    if (scale === 0) re[start] = 1;
  }
  return factor;
}

/** The same X, less the directions that carry under a millionth of its trace: those are the solver's rounding. */
export function withLeastRank(factor: ComplexMatrix): ComplexMatrix {
  const kept = hermitianEigenpairs(outerGram(adjoint(factor)), 1e-6 * squaredNorm(factor));
  const basis = stackRows(kept.map(({ vector }) => ({ re: vector.re, im: vector.im.map((x) => -x) })));
  return normaliseRows(product(factor, adjoint(basis)));
}

export function rowNorms(matrix: ComplexMatrix): Float64Array {
  return Float64Array.from({ length: matrix.rows }, (_, row) => Math.sqrt(squaredNorm(rowOf(matrix, row))));
}
