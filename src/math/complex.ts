export interface Complex {
  re: number;
  im: number;
}

export interface ComplexVector {
  re: Float64Array;
  im: Float64Array;
}

/** Row-major. */
export interface ComplexMatrix extends ComplexVector {
  rows: number;
  columns: number;
}

/** The form that JSON carries. */
export interface ComplexList {
  re: number[];
  im: number[];
}

export function zeroVector(length: number): ComplexVector {
  return { re: new Float64Array(length), im: new Float64Array(length) };
}

export function zeroMatrix(rows: number, columns: number): ComplexMatrix {
  return { rows, columns, ...zeroVector(rows * columns) };
}

/** Always a copy. */
export function toVector(values: { re: ArrayLike<number>; im: ArrayLike<number> }): ComplexVector {
  return { re: Float64Array.from(values.re), im: Float64Array.from(values.im) };
}

export function toList(vector: ComplexVector): ComplexList {
  return { re: Array.from(vector.re), im: Array.from(vector.im) };
}

/** A view, not a copy. */
export function rowOf(matrix: ComplexMatrix, row: number): ComplexVector {
  const [start, end] = [row * matrix.columns, (row + 1) * matrix.columns];
  return { re: matrix.re.subarray(start, end), im: matrix.im.subarray(start, end) };
}

export function scaled<T extends ComplexVector>(values: T, factor: number): T {
  return { ...values, re: values.re.map((x) => x * factor), im: values.im.map((x) => x * factor) };
}

export function squaredMagnitude(value: Complex): number {
  return value.re * value.re + value.im * value.im;
}

export function squaredNorm(vector: ComplexVector): number {
  let sum = 0;
  for (let i = 0; i < vector.re.length; i++) sum += vector.re[i] * vector.re[i] + vector.im[i] * vector.im[i];
  return sum;
}

/** sum a_i b_i, with no conjugation: a channel row applied to a beamformer. */
export function dot(a: ComplexVector, b: ComplexVector): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.re.length; i++) {
    re += a.re[i] * b.re[i] - a.im[i] * b.im[i];
    im += a.re[i] * b.im[i] + a.im[i] * b.re[i];
  }
  return { re, im };
}

/** sum conj(a_i) b_i. */
export function innerProduct(a: ComplexVector, b: ComplexVector): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.re.length; i++) {
    re += a.re[i] * b.re[i] + a.im[i] * b.im[i];
    im += a.re[i] * b.im[i] - a.im[i] * b.re[i];
  }
  return { re, im };
}

/** target += (re + j im) * matrix[row]. */
export function addScaledRow(target: ComplexVector, matrix: ComplexMatrix, row: number, re: number, im: number): void {
  for (let m = 0, at = row * matrix.columns; m < matrix.columns; m++, at++) {
    target.re[m] += re * matrix.re[at] - im * matrix.im[at];
    target.im[m] += re * matrix.im[at] + im * matrix.re[at];
  }
}

/** matrix * vector, with no conjugation. */
export function multiply(
  matrix: ComplexMatrix,
  vector: ComplexVector,
  out: ComplexVector = zeroVector(matrix.rows),
): ComplexVector {
  for (let row = 0, at = 0; row < matrix.rows; row++) {
    let re = 0;
    let im = 0;
    for (let m = 0; m < matrix.columns; m++, at++) {
      re += matrix.re[at] * vector.re[m] - matrix.im[at] * vector.im[m];
      im += matrix.re[at] * vector.im[m] + matrix.im[at] * vector.re[m];
    }
    out.re[row] = re;
    out.im[row] = im;
  }
  return out;
}
