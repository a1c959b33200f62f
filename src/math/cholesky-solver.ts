import type { ComplexMatrix } from './complex.js';

/**
 * Overwrites the lower triangle of a Hermitian positive definite matrix with its Cholesky factor, and returns a
 * function that solves A x = b in place. Rows are contiguous, which ml-matrix's real embedding would make 4 times slower.
 */
export function choleskySolver(matrix: ComplexMatrix): (re: Float64Array, im: Float64Array) => void {
  const { rows: size, re: lowerRe, im: lowerIm } = matrix;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      let re = lowerRe[i * size + j];
      let im = lowerIm[i * size + j];
      for (let a = i * size, b = j * size, end = b + j; b < end; a++, b++) {
        re -= lowerRe[a] * lowerRe[b] + lowerIm[a] * lowerIm[b];
        im -= lowerIm[a] * lowerRe[b] - lowerRe[a] * lowerIm[b];
      }
      lowerRe[i * size + j] = i === j ? Math.sqrt(re) : re / lowerRe[j * size + j];
      lowerIm[i * size + j] = i === j ? 0 : im / lowerRe[j * size + j];
    }
  }
  return (re, im) => {
    for (let i = 0; i < size; i++) {
      let sumRe = re[i];
      let sumIm = im[i];
      for (let j = 0, at = i * size; j < i; j++, at++) {
        sumRe -= lowerRe[at] * re[j] - lowerIm[at] * im[j];
        sumIm -= lowerRe[at] * im[j] + lowerIm[at] * re[j];
      }
      re[i] = sumRe / lowerRe[i * size + i];
      im[i] = sumIm / lowerRe[i * size + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      const solvedRe = (re[i] /= lowerRe[i * size + i]);
      const solvedIm = (im[i] /= lowerRe[i * size + i]);
      for (let j = 0, at = i * size; j < i; j++, at++) {
        re[j] -= lowerRe[at] * solvedRe + lowerIm[at] * solvedIm;
        im[j] -= lowerRe[at] * solvedIm - lowerIm[at] * solvedRe;
      }
    }
  };
}
