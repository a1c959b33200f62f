import { zeroMatrix, type ComplexMatrix } from '../../math/complex.js';
import { levelsOf } from '../../model/codebook.js';
import type { Layout } from './paths.js';

/** out += j^turn * matrix * vector, for a real matrix and one complex block of each. */
function addProduct(matrix: Float64Array, rows: number, vector: Float64Array, out: Float64Array, turn: number): void {
  const columns = vector.length / 2;
  for (let row = 0; row < rows; row += 2) {
    // Two rows at a time halve the loads. The matrix is padded to an even number.
    let [re0, im0, re1, im1] = [0, 0, 0, 0];
    for (let n = 0, at = row * columns; n < columns; n++, at++) {
      const re = vector[n];
      const im = vector[columns + n];
      re0 += matrix[at] * re;
      im0 += matrix[at] * im;
      re1 += matrix[at + columns] * re;
      im1 += matrix[at + columns] * im;
    }
    out[row] += turn ? -im0 : re0;
    out[rows + row] += turn ? re0 : im0;
    if (row + 1 === rows) break;
    out[row + 1] += turn ? -im1 : re1;
    out[rows + row + 1] += turn ? re1 : im1;
  }
}

/** The adjoint of `addProduct`. */
function addAdjoint(matrix: Float64Array, rows: number, vector: Float64Array, out: Float64Array, turn: number): void {
  const columns = out.length / 2;
  for (let row = 0; row < rows; row += 2) {
    const next = Math.min(row + 1, rows - 1);
    const re0 = turn ? vector[rows + row] : vector[row];
    const im0 = turn ? -vector[row] : vector[rows + row];
    const re1 = turn ? vector[rows + next] : vector[next];
    const im1 = turn ? -vector[next] : vector[rows + next];
    for (let n = 0, at = row * columns; n < columns; n++, at++) {
      const upper = matrix[at];
      const lower = matrix[at + columns];
      out[n] += upper * re0 + lower * re1;
      out[columns + n] += upper * im0 + lower * im1;
    }
  }
}

/**
 * X, patterns by paths: the feature of each path's state, and 1 for path 0. It maps path gains to the gain at each
 * pattern. Both are stored in blocks, real parts then imaginary parts, and a vector may hold any number of blocks.
 */
export class PatternMatrix {
  readonly rows: number;
  readonly paths: number;
  /** The real part and, unless every surface has two states, the imaginary part. */
  private readonly parts: Float64Array[];

  constructor(layout: Layout, patterns: readonly Uint8Array[]) {
    const [rows, paths] = ([this.rows, this.paths] = [patterns.length, layout.paths]);
    const real = layout.surfaces.every(({ codebook }) => levelsOf(codebook) === 2);
    this.parts = (real ? (['re'] as const) : (['re', 'im'] as const)).map((part) => {
      const values = new Float64Array((rows + (rows % 2)) * paths);
      patterns.forEach((states, row) => {
        values[row * paths] = part === 're' ? 1 : 0;
        for (const { features, firstPath, grouping } of layout.surfaces) {
          const [feature, end] = [features[part], firstPath + grouping.elements];
          for (let path = firstPath; path < end; path++) values[row * paths + path] = feature[states[path]];
        }
      });
      return values;
    });
  }

  times(unknowns: Float64Array): Float64Array {
    return this.blockwise(addProduct, unknowns, 2 * this.paths, 2 * this.rows);
  }

  adjointTimes(gains: Float64Array): Float64Array {
    return this.blockwise(addAdjoint, gains, 2 * this.rows, 2 * this.paths);
  }

  /** The lower triangle of X^H diag(weights) X. */
  gram(weights: ArrayLike<number>): ComplexMatrix {
    const { rows, paths, parts } = this;
    const gram = zeroMatrix(paths, paths);
    const columns = parts.map((part) => {
      const transposed = new Float64Array(rows * paths);
      for (let row = 0; row < rows; row++) {
        const scale = Math.sqrt(weights[row]);
        for (let path = 0; path < paths; path++) transposed[path * rows + row] = scale * part[row * paths + path];
      }
      return transposed;
    });
    const [re, im] = columns;
    addCrossProducts(gram.re, 1, re, re, paths);
    if (im) {
      addCrossProducts(gram.re, 1, im, im, paths);
      addCrossProducts(gram.im, 1, re, im, paths);
      addCrossProducts(gram.im, -1, im, re, paths);
    }
    return gram;
  }

  private blockwise(kernel: typeof addProduct, input: Float64Array, from: number, to: number): Float64Array {
    const blocks = input.length / from;
    const out = new Float64Array(blocks * to);
    for (let block = 0; block < blocks; block++) {
      const [source, target] = [
        input.subarray(block * from, (block + 1) * from),
        out.subarray(block * to, (block + 1) * to),
      ];
      for (let turn = 0; turn < this.parts.length; turn++) kernel(this.parts[turn], this.rows, source, target, turn);
    }
    return out;
  }
}

/** The lower triangle of out += sign * A B^T, for matrices of `size` rows. */
function addCrossProducts(out: Float64Array, sign: number, a: Float64Array, b: Float64Array, size: number): void {
  const length = a.length / size;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j += 2) {
      const gap = j < i ? length : 0;
      let first = 0;
      let second = 0;
      for (let p = i * length, q = j * length, end = p + length; p < end; p++, q++) {
        first += a[p] * b[q];
        second += a[p] * b[q + gap];
      }
      out[i * size + j] += sign * first;
      if (gap) out[i * size + j + 1] += sign * second;
    }
  }
}
