import { describe, expect, it } from 'vitest';
import { dot, innerProduct, scaled, squaredMagnitude, squaredNorm, zeroVector } from '../math/complex.js';
import type { ComplexVector } from '../math/complex.js';
import { seededRandom, type Random } from '../math/random.js';
import type { Pair } from './problem.js';
import { bestBeamformer, bestRatio } from './beamformer.js';

type Rows = Pair<ComplexVector>;

const ratioOf = ({ bob, eve }: Rows, w: ComplexVector) =>
  (1 + squaredMagnitude(dot(bob, w))) / (1 + squaredMagnitude(dot(eve, w)));
const closedForm = ({ bob, eve }: Rows) =>
  bestRatio(squaredNorm(bob), squaredNorm(eve), squaredMagnitude(innerProduct(bob, eve)));

/** A random walk on the unit sphere that keeps every gain, with steps that follow its success. */
function searchedRatio(rows: Rows, random: Random): number {
  let best = { w: zeroVector(rows.bob.re.length), ratio: 0 };
  for (let step = 0, variance = 1; step < 1500; step++) {
    const move = random.complexGaussian(best.w.re.length, variance);
    const sum = { re: move.re.map((x, m) => x + best.w.re[m]), im: move.im.map((x, m) => x + best.w.im[m]) };
    const w = scaled(sum, 1 / Math.sqrt(squaredNorm(sum)));
    const ratio = ratioOf(rows, w);
    variance *= ratio > best.ratio ? 1.5 : 0.92;
    if (ratio > best.ratio) best = { w, ratio };
  }
  return best.ratio;
}

describe('the closed-form beamformer', () => {
  it.each([1, 2, 3, 4])('is what a search finds, with %i antennas', (antennas) => {
    const random = seededRandom(antennas);
    for (let trial = 0; trial < 5; trial++) {
      const rows = { bob: random.complexGaussian(antennas, 4), eve: random.complexGaussian(antennas, 0.5 + trial) };
      const [ours, searched] = [ratioOf(rows, bestBeamformer(rows)), searchedRatio(rows, random)];
      expect(searched).toBeLessThanOrEqual(ours * (1 + 1e-12));
      expect(searched).toBeGreaterThan(ours * (1 - 1e-3));
    }
  });

  it("has unit norm and reaches the game's payoff, over 180 dB", () => {
    const random = seededRandom(1);
    for (let trial = 0; trial < 300; trial++) {
      const antennas = 2 + random.integer(7);
      const row = () => random.complexGaussian(antennas, 10 ** (18 * random.uniform() - 8));
      const rows = { bob: row(), eve: row() };
      const w = bestBeamformer(rows);
      expect(squaredNorm(w)).toBeCloseTo(1, 12);
      expect(ratioOf(rows, w) / closedForm(rows)).toBeCloseTo(1, 8);
    }
  });

  const row = seededRandom(2).complexGaussian(3);
  it.each([
    ['no link at all', zeroVector(3), zeroVector(3), 1],
    ['no link to Bob', zeroVector(3), row, 1],
    ['no link to Eve', row, zeroVector(3), 1 + squaredNorm(row)],
    ['a stronger Eve in line with Bob', row, scaled(row, 2), 1],
    ['a weaker Eve in line with Bob', scaled(row, 2), row, (1 + 4 * squaredNorm(row)) / (1 + squaredNorm(row))],
  ])('is best with %s', (_, bob, eve, expected) => {
    const w = bestBeamformer({ bob, eve });
    expect(squaredNorm(w)).toBeCloseTo(1, 12);
    expect(ratioOf({ bob, eve }, w)).toBeCloseTo(expected, 10);
  });
});
