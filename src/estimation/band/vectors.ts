import { innerProduct, scaled, squaredNorm, toVector, zeroVector } from '../../math/complex.js';
import type { Complex, ComplexVector } from '../../math/complex.js';

export const energyOf = (vectors: readonly ComplexVector[]): number =>
  vectors.reduce((sum, vector) => sum + squaredNorm(vector), 0);

/** target += (re + j im) * source. */
export function addTimes(target: ComplexVector, source: ComplexVector, re: number, im: number): void {
  for (let at = 0; at < source.re.length; at++) {
    target.re[at] += re * source.re[at] - im * source.im[at];
    target.im[at] += re * source.im[at] + im * source.re[at];
  }
}

/** Takes from `vector` its parts along the orthonormal `axes`, and returns their sizes. */
export function removeAlong(vector: ComplexVector, axes: readonly ComplexVector[]): Complex[] {
  return axes.map((axis) => {
    const part = innerProduct(axis, vector);
    addTimes(vector, axis, -part.re, -part.im);
    return part;
  });
}

/** A copy of `vector` with nothing along the orthonormal `axes`. */
export function across(vector: ComplexVector, axes: readonly ComplexVector[]): ComplexVector {
  const rest = toVector(vector);
  removeAlong(rest, axes);
  return rest;
}

/** The unit vector that `vector` adds to the orthonormal `axes`, unless they hold it already. */
export function newAxis(vector: ComplexVector, axes: readonly ComplexVector[]): ComplexVector | undefined {
  // The second pass removes what rounding left of the first.
  const rest = across(across(vector, axes), axes);
  const energy = squaredNorm(rest);
  return energy > 1e-14 * squaredNorm(vector) ? scaled(rest, 1 / Math.sqrt(energy)) : undefined;
}

export function orthonormal(vectors: readonly ComplexVector[]): ComplexVector[] {
  const axes: ComplexVector[] = [];
  for (const vector of vectors) {
    const axis = newAxis(vector, axes);
    if (axis) axes.push(axis);
  }
  return axes;
}

/** Multiplies each subcarrier's entries by that subcarrier's factor. */
export function timesEach({ re, im }: ComplexVector, factors: ComplexVector): ComplexVector {
  const [out, width] = [zeroVector(re.length), re.length / factors.re.length];
  for (let f = 0, at = 0; f < factors.re.length; f++) {
    for (let m = 0; m < width; m++, at++) {
      out.re[at] = re[at] * factors.re[f] - im[at] * factors.im[f];
      out.im[at] = re[at] * factors.im[f] + im[at] * factors.re[f];
    }
  }
  return out;
}

/** For each subcarrier, the sum over its entries of conj(a) b. */
export function overlaps(a: ComplexVector, b: ComplexVector, subcarriers: number): ComplexVector {
  const [out, width] = [zeroVector(subcarriers), a.re.length / subcarriers];
  for (let f = 0, at = 0; f < subcarriers; f++) {
    for (let m = 0; m < width; m++, at++) {
      out.re[f] += a.re[at] * b.re[at] + a.im[at] * b.im[at];
      out.im[f] += a.re[at] * b.im[at] - a.im[at] * b.re[at];
    }
  }
  return out;
}

/** The spectrum of each antenna in a row of F x M gains. */
export function spectraOf(row: ComplexVector, antennas: number): ComplexVector[] {
  if (antennas === 1) return [row];
  return Array.from({ length: antennas }, (_, m) => ({
    re: row.re.filter((_, at) => at % antennas === m),
    im: row.im.filter((_, at) => at % antennas === m),
  }));
}

/** Views of the blocks that `PatternMatrix` takes and gives, each of `length` complex numbers. */
export function blocksOf(values: Float64Array, length: number): ComplexVector[] {
  return Array.from({ length: values.length / (2 * length) }, (_, block) => ({
    re: values.subarray(2 * block * length, (2 * block + 1) * length),
    im: values.subarray((2 * block + 1) * length, (2 * block + 2) * length),
  }));
}
