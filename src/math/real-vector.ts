/** The dot product of a[from...] and b[other...], over `length` entries. Four sums keep the multiplier busy. */
export function rangeDot(a: Float64Array, from: number, b: Float64Array, other: number, length: number): number {
  let s0 = 0;
  let s1 = 0;
  let s2 = 0;
  let s3 = 0;
  let i = from;
  let j = other;
  for (const end = from + length - 3; i < end; i += 4, j += 4) {
    s0 += a[i] * b[j];
    s1 += a[i + 1] * b[j + 1];
    s2 += a[i + 2] * b[j + 2];
    s3 += a[i + 3] * b[j + 3];
  }
  for (; i < from + length; i++, j++) s0 += a[i] * b[j];
  return s0 + s1 + s2 + s3;
}

export const realDot = (a: Float64Array, b: Float64Array): number => rangeDot(a, 0, b, 0, a.length);

/** target += factor * source. */
export function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}
