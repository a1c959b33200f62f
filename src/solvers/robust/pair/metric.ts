import type { Beam, Rows } from './rows.js';

/** Against the diagonal entry that it came from, a pivot this small is rounding. */
const LEAST_PIVOT = 1e-13;

/** A quadratic cost w^H A w on the beam, and the coordinates in which it is the squared norm. */
export class Metric {
  /** The upper triangle of A, as [re, im] pairs; after `factorise`, of the U with A = U^H U. */
  private readonly upper: Float64Array;

  constructor(private readonly antennas: number) {
    this.upper = new Float64Array(2 * antennas * antennas);
  }

  clear(): void {
    this.upper.fill(0);
  }

  /** Adds weight * |h w|^2, where the entries of h start at `from` and lie `stride` apart. */
  addRow(values: Float64Array, from: number, stride: number, weight: number): void {
    const { antennas, upper } = this;
    for (let i = 0; i < antennas; i++) {
      const re = weight * values[from + stride * i];
      const im = weight * values[from + stride * i + 1];
      for (let j = i, at = 2 * (i * antennas + i), k = from + stride * i; j < antennas; j++, at += 2, k += stride) {
        upper[at] += re * values[k] + im * values[k + 1];
        upper[at + 1] += re * values[k + 1] - im * values[k];
      }
    }
  }

  /** Adds floor * ||w||^2, and ends the adding. */
  factorise(floor: number): void {
    const { antennas, upper } = this;
    for (let i = 0; i < antennas; i++) {
      const diagonal = 2 * (i * antennas + i);
      const whole = (upper[diagonal] += floor);
      for (let k = 0; k < i; k++) {
        const above = 2 * (k * antennas + i);
        for (let step = 0; step < 2 * (antennas - i); step += 2) {
          upper[diagonal + step] -= upper[above] * upper[above + step] + upper[above + 1] * upper[above + step + 1];
          upper[diagonal + step + 1] -= upper[above] * upper[above + step + 1] - upper[above + 1] * upper[above + step];
        }
      }
      upper[diagonal] = Math.max(upper[diagonal], LEAST_PIVOT * whole);
      const root = Math.sqrt(upper[diagonal]);
      for (let step = 0; step < 2 * (antennas - i); step++) upper[diagonal + step] /= root;
    }
  }

  /** Writes rows U^-1 to `out`, with Eve's side also multiplied by `eveScale`. */
  whiten(rows: Rows, eveScale: number, out: Rows): Rows {
    const { antennas, upper } = this;
    for (let row = 0; row < rows.length; row += 4 * antennas) {
      for (let j = 0, at = row; j < antennas; j++, at += 4) {
        let a = rows[at];
        let b = rows[at + 1];
        let c = rows[at + 2] * eveScale;
        let d = rows[at + 3] * eveScale;
        let entry = 2 * j;
        for (let done = row; done < at; done += 4, entry += 2 * antennas) {
          a -= out[done] * upper[entry] - out[done + 1] * upper[entry + 1];
          b -= out[done] * upper[entry + 1] + out[done + 1] * upper[entry];
          c -= out[done + 2] * upper[entry] - out[done + 3] * upper[entry + 1];
          d -= out[done + 2] * upper[entry + 1] + out[done + 3] * upper[entry];
        }
        const inverse = 1 / upper[entry];
        out[at] = a * inverse;
        out[at + 1] = b * inverse;
        out[at + 2] = c * inverse;
        out[at + 3] = d * inverse;
      }
    }
    return out;
  }

  /** Turns a beam for whitened rows into the one for the rows themselves, in place. */
  restore(beam: Beam): Beam {
    const { antennas, upper } = this;
    for (let i = antennas - 1; i >= 0; i--) {
      const diagonal = 2 * (i * antennas + i);
      for (let j = 2 * i + 2, at = diagonal + 2; j < beam.length; j += 2, at += 2) {
        beam[2 * i] -= upper[at] * beam[j] - upper[at + 1] * beam[j + 1];
        beam[2 * i + 1] -= upper[at] * beam[j + 1] + upper[at + 1] * beam[j];
      }
      beam[2 * i] /= upper[diagonal];
      beam[2 * i + 1] /= upper[diagonal];
    }
    return beam;
  }
}
