import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { innerProduct, multiply, rowOf, squaredNorm, toVector, zeroMatrix, zeroVector } from './complex.js';
import type { ComplexMatrix, ComplexVector } from './complex.js';

export interface Eigenpair {
  value: number;
  /** Of unit norm. */
  vector: ComplexVector;
}

/** F F^H. */
export function outerGram(factor: ComplexMatrix): ComplexMatrix {
  const { rows, columns, re, im } = factor;
  const gram = zeroMatrix(rows, rows);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j <= i; j++) {
      let [sumRe, sumIm] = [0, 0];
      for (let k = 0, a = i * columns, b = j * columns; k < columns; k++, a++, b++) {
        sumRe += re[a] * re[b] + im[a] * im[b];
        sumIm += im[a] * re[b] - re[a] * im[b];
      }
      gram.re[i * rows + j] = gram.re[j * rows + i] = sumRe;
      gram.im[i * rows + j] = sumIm;
      gram.im[j * rows + i] = -sumIm;
    }
  }
  return gram;
}

export function adjoint(matrix: ComplexMatrix): ComplexMatrix {
  const result = zeroMatrix(matrix.columns, matrix.rows);
  for (let row = 0, at = 0; row < matrix.rows; row++) {
    for (let column = 0; column < matrix.columns; column++, at++) {
      result.re[column * matrix.rows + row] = matrix.re[at];
      result.im[column * matrix.rows + row] = -matrix.im[at];
    }
  }
  return result;
}

export function product(a: ComplexMatrix, b: ComplexMatrix): ComplexMatrix {
  const result = zeroMatrix(a.rows, b.columns);
  const { rows, columns: inner, re: aRe, im: aIm } = a;
  const { columns, re: bRe, im: bIm } = b;
  const { re, im } = result;
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      let sumRe = 0;
      let sumIm = 0;
      for (let k = 0, left = row * inner, right = column; k < inner; k++, left++, right += columns) {
        sumRe += aRe[left] * bRe[right] - aIm[left] * bIm[right];
        sumIm += aRe[left] * bIm[right] + aIm[left] * bRe[right];
      }
      re[row * columns + column] = sumRe;
      im[row * columns + column] = sumIm;
    }
  }
  return result;
}

/** x^H A x, which is real for a Hermitian A. */
export function quadraticForm(matrix: ComplexMatrix, vector: ComplexVector): number {
  return innerProduct(vector, multiply(matrix, vector)).re;
}

/** The unit u for which I - 2 u u^H clears `column` below its subdiagonal; zero if it is clear already. */
function householder(matrix: ComplexMatrix, column: number): ComplexVector {
  const { rows } = matrix;
  const first = column + 1;
  const u = zeroVector(rows);
  for (let row = first; row < rows; row++) {
    u.re[row] = matrix.re[row * rows + column];
    u.im[row] = matrix.im[row * rows + column];
  }
  const norm = Math.sqrt(squaredNorm(u));
  if (norm < 1e-140) return zeroVector(rows);
  const phase = Math.atan2(u.im[first], u.re[first]);
  u.re[first] += norm * Math.cos(phase);
  u.im[first] += norm * Math.sin(phase);
  const length = Math.sqrt(squaredNorm(u));
  return { re: u.re.map((x) => x / length), im: u.im.map((x) => x / length) };
}

/** A <- H A H for H = I - 2 u u^H, on the rows and columns from `first`, which are all that change. */
function reflectBothSides(matrix: ComplexMatrix, u: ComplexVector, first: number): void {
  const { rows, re, im } = matrix;
  const w = zeroVector(rows);
  for (let i = first; i < rows; i++) {
    let [sumRe, sumIm] = [0, 0];
    for (let j = first, at = i * rows + first; j < rows; j++, at++) {
      sumRe += re[at] * u.re[j] - im[at] * u.im[j];
      sumIm += re[at] * u.im[j] + im[at] * u.re[j];
    }
    w.re[i] = sumRe;
    w.im[i] = sumIm;
  }
  const along = innerProduct(u, w).re;
  for (let i = first; i < rows; i++) {
    w.re[i] = 2 * (w.re[i] - along * u.re[i]);
    w.im[i] = 2 * (w.im[i] - along * u.im[i]);
  }
  for (let i = first; i < rows; i++) {
    const [uRe, uIm, wRe, wIm] = [u.re[i], u.im[i], w.re[i], w.im[i]];
    for (let j = first, at = i * rows + first; j < rows; j++, at++) {
      re[at] -= uRe * w.re[j] + uIm * w.im[j] + wRe * u.re[j] + wIm * u.im[j];
      im[at] -= uIm * w.re[j] - uRe * w.im[j] + wIm * u.re[j] - wRe * u.im[j];
    }
  }
}

/** x <- (I - 2 u u^H) x, where u is zero before `first`. */
function reflect(x: ComplexVector, u: ComplexVector, first: number): void {
  let [re, im] = [0, 0];
  for (let i = first; i < x.re.length; i++) {
    re += 2 * (u.re[i] * x.re[i] + u.im[i] * x.im[i]);
    im += 2 * (u.re[i] * x.im[i] - u.im[i] * x.re[i]);
  }
  for (let i = first; i < x.re.length; i++) {
    x.re[i] -= re * u.re[i] - im * u.im[i];
    x.im[i] -= re * u.im[i] + im * u.re[i];
  }
}

/**
 * The eigenpairs whose value exceeds `above`, largest first. ml-matrix is real only, so the matrix is first turned
 * into a real tridiagonal one of the same size: the usual real embedding has eight times the work, and doubles every pair.
 */
export function hermitianEigenpairs(hermitian: ComplexMatrix, above = -Infinity): Eigenpair[] {
  const size = hermitian.rows;
  const work = { ...hermitian, ...toVector(hermitian) };
  const reflectors = Array.from({ length: Math.max(0, size - 2) }, (_, column) => {
    const u = householder(work, column);
    reflectBothSides(work, u, column);
    return u;
  });
  const tridiagonal = Matrix.zeros(size, size).set(0, 0, work.re[0]);
  const phases = new Float64Array(size);
  for (let i = 1, at = size; i < size; i++, at += size + 1) {
    const magnitude = Math.hypot(work.re[at], work.im[at]);
    tridiagonal.set(i, i, work.re[at + 1]);
    tridiagonal.set(i, i - 1, magnitude).set(i - 1, i, magnitude);
    phases[i] = phases[i - 1] + Math.atan2(work.im[at], work.re[at]);
  }
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(tridiagonal, { assumeSymmetric: true });
  const [cosines, sines] = [phases.map(Math.cos), phases.map(Math.sin)];
  const pairs = realEigenvalues.flatMap((value, index) => {
    if (value <= above) return [];
    const real = eigenvectorMatrix.getColumn(index);
    const vector = { re: cosines.map((x, i) => x * real[i]), im: sines.map((x, i) => x * real[i]) };
    for (let column = size - 3; column >= 0; column--) reflect(vector, reflectors[column], column + 1);
    return [{ value, vector }];
  });
  return pairs.sort((a, b) => b.value - a.value);
}

/** The matrix with these rows, of which there must be one at least. */
export function stackRows(rows: readonly ComplexVector[]): ComplexMatrix {
  const matrix = zeroMatrix(rows.length, rows[0].re.length);
  rows.forEach((row, index) => {
    rowOf(matrix, index).re.set(row.re);
    rowOf(matrix, index).im.set(row.im);
  });
  return matrix;
}

export function conjugate<T extends ComplexVector>(values: T): T {
  return { ...values, im: values.im.map((x) => -x) };
}
