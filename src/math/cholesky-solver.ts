import type { ComplexMatrix } from './complex.js';
import { rangeDot } from './real-vector.js';

/** Leaves L in the lower triangle and L^H in the upper, so that both substitutions run along rows. */
function factor({ rows: size, re, im }: ComplexMatrix, complex: boolean): void {
  for (let i = 0; i < size; i++) {
    for (let j = 0, a = i * size, b = 0; j <= i; j++, b += size) {
      const restRe = re[a + j] - rangeDot(re, a, re, b, j) - (complex ? rangeDot(im, a, im, b, j) : 0);
      re[a + j] = re[b + i] = i === j ? Math.sqrt(restRe) : restRe / re[b + j];
      if (!complex || i === j) continue;
      im[a + j] = (im[a + j] - rangeDot(im, a, re, b, j) + rangeDot(re, a, im, b, j)) / re[b + j];
      im[b + i] = -im[a + j];
    }
  }
}

/**
 * Factors a Hermitian positive definite matrix in place, reading only its lower triangle, and returns a function that
 * solves A x = b in place. It runs in every control cycle, where ml-matrix's real embedding would double the work.
 */
export function choleskySolver(matrix: ComplexMatrix): (re: Float64Array, im: Float64Array) => void {
  const { rows: size } = matrix;
  const complex = matrix.im.some((value) => value !== 0);
  factor(matrix, complex);
  return (re, im) => {
    const substitute = (i: number, from: number, length: number): void => {
      const at = i * size + from;
      let knownRe = rangeDot(matrix.re, at, re, from, length);
      let knownIm = rangeDot(matrix.re, at, im, from, length);
      if (complex) {
        knownRe -= rangeDot(matrix.im, at, im, from, length);
        knownIm += rangeDot(matrix.im, at, re, from, length);
      }
      re[i] = (re[i] - knownRe) / matrix.re[i * size + i];
      im[i] = (im[i] - knownIm) / matrix.re[i * size + i];
    };
    for (let i = 0; i < size; i++) substitute(i, 0, i);
    for (let i = size - 1; i >= 0; i--) substitute(i, i + 1, size - 1 - i);
  };
}
