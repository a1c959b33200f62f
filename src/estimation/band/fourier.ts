import type { ComplexVector } from '../../math/complex.js';

/** In place, with a positive exponent. `turns` are the `rootsOfUnity` of the size, which is a power of two. */
export function fourier({ re, im }: ComplexVector, turns: ComplexVector): void {
  const size = re.length;
  for (let i = 1, j = 0; i < size; i++) {
    let bit = size >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i >= j) continue;
    const keptRe = re[i];
    const keptIm = im[i];
    re[i] = re[j];
    im[i] = im[j];
    re[j] = keptRe;
    im[j] = keptIm;
  }
  for (let half = 1, step = size >> 1; half < size; half <<= 1, step >>= 1) {
    for (let k = 0; k < half; k++) {
      const cos = turns.re[k * step];
      const sin = turns.im[k * step];
      for (let a = k, b = k + half; a < size; a += 2 * half, b += 2 * half) {
        const x = re[b] * cos - im[b] * sin;
        const y = re[b] * sin + im[b] * cos;
        re[b] = re[a] - x;
        im[b] = im[a] - y;
        re[a] += x;
        im[a] += y;
      }
    }
  }
}

export const phasors = (angles: Float64Array): ComplexVector => ({
  re: angles.map(Math.cos),
  im: angles.map(Math.sin),
});

/** The first half of them. */
export const rootsOfUnity = (size: number): ComplexVector =>
  phasors(new Float64Array(size / 2).map((_, at) => (2 * Math.PI * at) / size));
