import { Bfgs, type Objective } from '../../math/bfgs.js';
import { innerProduct, scaled, squaredMagnitude, squaredNorm, toVector } from '../../math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../../math/complex.js';
import { adjoint, conjugate, hermitianEigenpairs, outerGram, quadraticForm, stackRows } from '../../math/hermitian.js';
import type { Eigenpair } from '../../math/hermitian.js';
import { normaliseRows } from '../sdp/relaxation.js';

/** Eve's Charnes-Cooper variables: the paper's Theta-tilde is scale * matrix, and its lambda-2 is the scale. */
export interface Lifted {
  /** Positive semidefinite, with unit diagonal. */
  matrix: ComplexMatrix;
  scale: number;
}

/** A pair (Theta-tilde, lambda-2) that need not be feasible, in multiples of `unit`, which keeps its entries near 1. */
export interface LiftedTarget {
  matrix: ComplexMatrix;
  scale: number;
  unit: number;
}

const DUAL_LIMITS = { iterations: 40, tolerance: 1e-7, reach: Infinity };

/** 1 + tr(conj(row) row^T X). */
export function liftedPower(row: ComplexVector, matrix: ComplexMatrix): number {
  return 1 + Math.max(0, quadraticForm(matrix, conjugate(row)));
}

/** matrix + weight * conj(row) row^T. */
export function plusForm(matrix: ComplexMatrix, weight: number, row: ComplexVector): ComplexMatrix {
  const sum = { ...matrix, ...toVector(matrix) };
  for (let i = 0, at = 0; i < matrix.rows; i++) {
    for (let j = 0; j < matrix.rows; j++, at++) {
      sum.re[at] += weight * (row.re[i] * row.re[j] + row.im[i] * row.im[j]);
      sum.im[at] += weight * (row.re[i] * row.im[j] - row.im[i] * row.re[j]);
    }
  }
  return sum;
}

/** The positive part of target + diag(y) + nu H, for multipliers (y, nu). */
function positivePart(target: ComplexMatrix, row: ComplexVector, multipliers: Float64Array): Eigenpair[] {
  const { rows } = target;
  const shifted = plusForm(target, multipliers[rows], row);
  for (let i = 0; i < rows; i++) shifted.re[i * rows + i] += multipliers[i];
  return hermitianEigenpairs(shifted, 0);
}

/**
 * The nearest point, in the Frobenius norm, of the paper's set for Eve: Theta >= 0, diag(Theta) = lambda and
 * tr(H Theta) + lambda = 1, where H is the form of `bobRow`. Its dual is smooth, with one multiplier for each equation.
 * Whatever error the dual is left with, the point returned is exactly feasible.
 */
export function projectLifted(target: LiftedTarget, bobRow: ComplexVector): Lifted {
  const size = target.matrix.rows;
  // The last equation is divided by this, to weigh as much as the others.
  const weight = 1 + squaredNorm(bobRow);
  const row = scaled(bobRow, 1 / Math.sqrt(weight));
  const probe = conjugate(row);
  const required = 1 / (target.unit * weight);
  let best = { value: Infinity, pairs: [] as Eigenpair[] };
  const dual: Objective = (multipliers, gradient) => {
    const pairs = positivePart(target.matrix, row, multipliers);
    const diagonalSum = multipliers.subarray(0, size).reduce((sum, y) => sum + y, 0);
    const scale = Math.max(0, target.scale - diagonalSum + multipliers[size] / weight);
    let value = (scale * scale) / 2 - multipliers[size] * required;
    gradient.fill(-scale);
    gradient[size] = scale / weight - required;
    for (const { value: eigenvalue, vector } of pairs) {
      value += (eigenvalue * eigenvalue) / 2;
      for (let i = 0; i < size; i++) gradient[i] += eigenvalue * (vector.re[i] ** 2 + vector.im[i] ** 2);
      gradient[size] += eigenvalue * squaredMagnitude(innerProduct(probe, vector));
    }
    if (value < best.value && pairs.length > 0) best = { value, pairs };
    gradient.forEach((slope, i) => (gradient[i] = -slope));
    return -value;
  };
  new Bfgs(size + 1).maximise(dual, new Float64Array(size + 1), DUAL_LIMITS);
  const columns = best.pairs.map(({ value, vector }) => conjugate(scaled(vector, Math.sqrt(value))));
  const matrix = outerGram(normaliseRows(adjoint(stackRows(columns))));
  return { matrix, scale: 1 / liftedPower(bobRow, matrix) };
}
