import { expect, it } from 'vitest';
import { meanInterval } from './confidence.js';

// From the published table of Student's t at 97.5%.
it.each([
  [1, 12.706],
  [2, 4.303],
  [3, 3.182],
  [10, 2.228],
  [99, 1.984],
])('widens by Student’s t with %i degrees of freedom', (freedom, quantile) => {
  const count = freedom + 1;
  // One value of `count` among zeros has a mean of 1 and a standard error of 1.
  const interval = meanInterval([count, ...Array(freedom).fill(0)]);
  expect(interval.mean).toBeCloseTo(1, 12);
  expect(interval.halfWidth).toBeCloseTo(quantile, 3);
});

it('gives no interval for one value', () => {
  expect(meanInterval([3])).toEqual({ mean: 3, count: 1 });
});
