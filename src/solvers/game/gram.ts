import type { Packed } from './pattern-search.js';

/**
 * A Hermitian matrix built from rows, d I + sum(weight * row^H row), and its Cholesky factor L.
 * It owns its workspace, since searches rebuild it for every pattern that they try.
 */
export class Gram {
  /** Only the lower triangles are kept. */
  private readonly matrix: Packed;
  private readonly lower: Packed;
  private readonly width: number;

  constructor(readonly size: number) {
    this.width = 2 * size;
    this.matrix = new Float64Array(size * this.width);
    this.lower = new Float64Array(size * this.width);
  }

  clear(): this {
    this.matrix.fill(0);
    return this;
  }

  /** Adds the row that starts at `start`, and gives its squared norm. */
  addRow(rows: Packed, start: number, weight: number): number {
    const { matrix, width } = this;
    let power = 0;
    for (let i = 0, line = 0; i < width; i += 2, line += width) {
      const re = rows[start + i];
      const im = rows[start + i + 1];
      power += re * re + im * im;
      for (let j = 0; j <= i; j += 2) {
        matrix[line + j] += weight * (re * rows[start + j] + im * rows[start + j + 1]);
        matrix[line + j + 1] += weight * (re * rows[start + j + 1] - im * rows[start + j]);
      }
    }
    return power;
  }

  /** Becomes weight * first - second. */
  setDifference(weight: number, first: Gram, second: Gram): this {
    for (let at = 0; at < this.matrix.length; at++) this.matrix[at] = weight * first.matrix[at] - second.matrix[at];
    return this;
  }

  /** Factors the matrix with `diagonal` as d. False unless it is positive definite. */
  factor(diagonal: number): boolean {
    const { matrix, lower, width } = this;
    for (let i = 0, a = 0; i < width; i += 2, a += width) {
      for (let j = 0, b = 0; j <= i; j += 2, b += width) {
        let re = matrix[a + j];
        let im = matrix[a + j + 1];
        for (let k = 0; k < j; k += 2) {
          re -= lower[a + k] * lower[b + k] + lower[a + k + 1] * lower[b + k + 1];
          im -= lower[a + k + 1] * lower[b + k] - lower[a + k] * lower[b + k + 1];
        }
        if (j === i && !(re + diagonal > 0)) return false;
        lower[a + j] = j === i ? Math.sqrt(re + diagonal) : re / lower[b + j];
        lower[a + j + 1] = j === i ? 0 : im / lower[b + j];
      }
    }
    return true;
  }

  get logDeterminant(): number {
    let sum = 0;
    for (let at = 0; at < this.lower.length; at += this.width + 2) sum += 2 * Math.log(this.lower[at]);
    return sum;
  }

  /** Each row times L^-H. Its squared norm is then row (L L^H)^-1 row^H. */
  whitened(rows: Packed): Packed {
    const { lower, width } = this;
    const out = rows.slice();
    for (let start = 0; start < out.length; start += width) {
      for (let j = 0, line = 0; j < width; j += 2, line += width) {
        let re = out[start + j];
        let im = out[start + j + 1];
        for (let k = 0; k < j; k += 2) {
          re -= out[start + k] * lower[line + k] + out[start + k + 1] * lower[line + k + 1];
          im -= out[start + k + 1] * lower[line + k] - out[start + k] * lower[line + k + 1];
        }
        out[start + j] = re / lower[line + j];
        out[start + j + 1] = im / lower[line + j];
      }
    }
    return out;
  }

  /** (L L^H)^-1 row^H. */
  solve(row: Packed): Packed {
    const { lower, width } = this;
    const x = this.whitened(row);
    for (let j = width - 2; j >= 0; j -= 2) {
      let re = x[j];
      let im = -x[j + 1];
      for (let k = j + 2; k < width; k += 2) {
        const at = k * this.size + j;
        re -= lower[at] * x[k] + lower[at + 1] * x[k + 1];
        im -= lower[at] * x[k + 1] - lower[at + 1] * x[k];
      }
      x[j] = re / lower[j * this.size + j];
      x[j + 1] = im / lower[j * this.size + j];
    }
    return x;
  }
}
