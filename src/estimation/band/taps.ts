import { addScaledRow, innerProduct, rowOf, scaled, zeroMatrix, zeroVector } from '../../math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../../math/complex.js';
import { hermitianEigenpairs, outerGram, stackRows } from '../../math/hermitian.js';
import { addTimes, blocksOf, spectraOf } from './vectors.js';

/** With fewer spectra than this for each tap, their principal directions are mostly those of the noise. */
const SPECTRA_PER_TAP = 4;

/**
 * The shapes across the band of which every gain is a sum. A fit sees each tap of each antenna as an antenna of its
 * own, tap after tap. The shapes are orthogonal and have a mean power of 1, so a tap has 1/F of a subcarrier's noise.
 */
export class Taps {
  /** @param shapes Taps by subcarriers. With none, each subcarrier is a tap of its own. */
  private constructor(
    readonly subcarriers: number,
    private readonly shapes?: ComplexMatrix,
  ) {}

  static eachAlone(subcarriers: number): Taps {
    return new Taps(subcarriers);
  }

  /** With the span of the orthonormal `axes`. Enough `spectra` turn them so that each has a strength of its own. */
  static spanning(axes: readonly ComplexVector[], spectra: readonly ComplexVector[] = []): Taps {
    const subcarriers = axes[0].re.length;
    const shapes = spectra.length >= SPECTRA_PER_TAP * axes.length ? principal(axes, spectra) : axes;
    return new Taps(subcarriers, scaled(stackRows(shapes), Math.sqrt(subcarriers)));
  }

  get count(): number {
    return this.shapes?.rows ?? this.subcarriers;
  }

  /** From F x M gains to L x M. */
  project(row: ComplexVector): ComplexVector {
    const { shapes, subcarriers } = this;
    if (!shapes) return scaled(row, 1 / Math.sqrt(subcarriers));
    const spectra = spectraOf(row, row.re.length / subcarriers);
    const out = zeroVector(shapes.rows * spectra.length);
    for (let tap = 0, at = 0; tap < shapes.rows; tap++) {
      for (const spectrum of spectra) {
        const { re, im } = innerProduct(rowOf(shapes, tap), spectrum);
        out.re[at] = re / subcarriers;
        out.im[at++] = im / subcarriers;
      }
    }
    return out;
  }

  /** From L x M gains to F x M. */
  expand(row: ComplexVector): ComplexVector {
    const { shapes, subcarriers } = this;
    if (!shapes) return scaled(row, Math.sqrt(subcarriers));
    const antennas = row.re.length / shapes.rows;
    const out = zeroVector(subcarriers * antennas);
    for (let m = 0; m < antennas; m++) {
      const spectrum = zeroVector(subcarriers);
      for (let tap = 0, at = m; tap < shapes.rows; tap++, at += antennas)
        addScaledRow(spectrum, shapes, tap, row.re[at], row.im[at]);
      for (let f = 0; f < subcarriers; f++) {
        out.re[f * antennas + m] = spectrum.re[f];
        out.im[f * antennas + m] = spectrum.im[f];
      }
    }
    return out;
  }

  /** A fit's gains, or their errors, on one subcarrier. */
  gainsOn(subcarrier: number, gains: Float64Array, paths: number): Float64Array {
    const size = gains.length / this.count;
    const { shapes, subcarriers } = this;
    if (!shapes) return gains.slice(subcarrier * size, (subcarrier + 1) * size).map((x) => x * Math.sqrt(subcarriers));
    const out = new Float64Array(size);
    const targets = blocksOf(out, paths);
    blocksOf(gains, paths).forEach((block, at) => {
      const entry = Math.floor(at / targets.length) * subcarriers + subcarrier;
      addTimes(targets[at % targets.length], block, shapes.re[entry], shapes.im[entry]);
    });
    return out;
  }

  /** Writes the weights of the taps that a beamformer on one subcarrier amounts to, into zeros. */
  weigh(subcarrier: number, beamformer: ComplexVector, out: ComplexVector): void {
    const { shapes, subcarriers } = this;
    const antennas = beamformer.re.length;
    for (let tap = shapes ? 0 : subcarrier; tap < (shapes?.rows ?? subcarrier + 1); tap++) {
      const re = shapes ? shapes.re[tap * subcarriers + subcarrier] : Math.sqrt(subcarriers);
      const im = shapes ? shapes.im[tap * subcarriers + subcarrier] : 0;
      for (let m = 0; m < antennas; m++) {
        out.re[tap * antennas + m] = re * beamformer.re[m] - im * beamformer.im[m];
        out.im[tap * antennas + m] = re * beamformer.im[m] + im * beamformer.re[m];
      }
    }
  }
}

/** The strongest first. */
function principal(axes: readonly ComplexVector[], spectra: readonly ComplexVector[]): ComplexVector[] {
  const parts = zeroMatrix(axes.length, spectra.length);
  for (let at = 0; at < parts.re.length; at++) {
    const { re, im } = innerProduct(axes[Math.floor(at / spectra.length)], spectra[at % spectra.length]);
    [parts.re[at], parts.im[at]] = [re, im];
  }
  const largest = parts.re.reduce((most, re, at) => Math.max(most, Math.hypot(re, parts.im[at])), 0);
  if (largest === 0) return [...axes];
  return hermitianEigenpairs(outerGram(scaled(parts, 1 / largest))).map(({ vector }) => {
    const shape = zeroVector(axes[0].re.length);
    axes.forEach((axis, k) => addTimes(shape, axis, vector.re[k], vector.im[k]));
    return shape;
  });
}
