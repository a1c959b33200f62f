import { expect, it } from 'vitest';
import { secureRandom, seededRandom } from './random.js';
import { mean, rootMeanSquare } from './statistics.js';

it('repeats for a seed and purpose, and differs between them', () => {
  const first = (seed: number, purpose: string) => seededRandom(seed, purpose).uniform();
  expect(first(1, 'a')).toBe(first(1, 'a'));
  expect(new Set([first(1, 'a'), first(2, 'a'), first(1, 'b')]).size).toBe(3);
});

it('spreads the first value evenly over small seeds', () => {
  const firsts = Array.from({ length: 2000 }, (_, seed) => seededRandom(seed).uniform());
  expect(mean(firsts)).toBeCloseTo(0.5, 1);
  expect(rootMeanSquare(firsts.map((value) => value - 0.5))).toBeCloseTo(Math.sqrt(1 / 12), 1);
});

it.each([seededRandom(3), secureRandom()])('draws indices with the given probabilities', (random) => {
  const counts = [0, 0, 0];
  for (let i = 0; i < 10_000; i++) counts[random.weighted([0.2, 0, 0.8])]++;
  expect(counts[1]).toBe(0);
  expect(counts[0] / 10_000).toBeCloseTo(0.2, 1);
});
