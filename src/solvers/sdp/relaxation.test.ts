import { describe, expect, it } from 'vitest';
import { multiply, scaled, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import { stackRows } from '../../math/hermitian.js';
import { seededRandom } from '../../math/random.js';
import { toUnitModulus } from '../paper/phases.js';
import { relaxGain } from './gain.js';
import { relaxRatio } from './ratio.js';
import { ratioAt, relativeGap, rowNorms } from './relaxation.js';

const magnitudeSum = ({ re, im }: ComplexVector) => re.reduce((sum, x, n) => sum + Math.hypot(x, im[n]), 0);

describe('the relaxation of a ratio', () => {
  it('closes its duality gap at a feasible point, whatever the size and the powers', () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 60; trial++) {
      const size = [2, 3, 5, 17, 65][trial % 5];
      const [b, e] = [0, 1].map(() => random.complexGaussian(size, 10 ** (10 * random.uniform() - 3)));
      // A strong direct path, which the surface cannot cancel.
      if (trial % 3 === 0) e.re[size - 1] *= 10 * size;
      const relaxation = relaxRatio(b, e);
      for (const norm of rowNorms(relaxation.factor)) expect(norm).toBeCloseTo(1, 10);
      expect(ratioAt(b, e, relaxation.factor) / relaxation.value).toBeCloseTo(1, 10);
      expect(relaxation.value).toBeLessThanOrEqual(relaxation.bound * (1 + 1e-9));
      expect(relativeGap(relaxation), `trial ${trial}`).toBeLessThan(2e-5);
    }
  });

  it('has the known optimum when either row is zero', () => {
    const row = seededRandom(2).complexGaussian(9, 100);
    expect(relaxRatio(row, zeroVector(9)).value / (1 + magnitudeSum(row) ** 2)).toBeCloseTo(1, 5);
    expect(relaxRatio(zeroVector(9), row).value).toBeCloseTo(1, 4);
    expect(relaxRatio(zeroVector(9), zeroVector(9)).value).toBe(1);
  });
});

describe('the relaxation of a gain', () => {
  it('brings one row into phase', () => {
    const row = scaled(seededRandom(3).complexGaussian(40), 1e4);
    expect(relaxGain(stackRows([row])).value / magnitudeSum(row) ** 2).toBeCloseTo(1, 8);
  });

  it('bounds every unit-modulus vector, and closes its gap', () => {
    const random = seededRandom(4);
    for (let trial = 0; trial < 20; trial++) {
      const size = 2 + random.integer(30);
      const rows = stackRows(Array.from({ length: 2 + random.integer(6) }, () => random.complexGaussian(size)));
      const relaxation = relaxGain(rows);
      expect(relativeGap(relaxation)).toBeLessThan(1e-5);
      expect(relaxation.value).toBeLessThanOrEqual(relaxation.bound);
      for (let draw = 0; draw < 20; draw++) {
        expect(squaredNorm(multiply(rows, toUnitModulus(random.complexGaussian(size))))).toBeLessThan(relaxation.bound);
      }
    }
  });
});
