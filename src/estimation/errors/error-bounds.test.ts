import { expect, it } from 'vitest';
import { soundingBench } from '../../../test-support/soundings.js';
import { seededRandom } from '../../math/random.js';
import type { ReceiverName } from '../../model/receivers.js';
import { boundErrors } from './error-bounds.js';
import { observeLayout } from '../fits/paths.js';
import { gaussians } from '../fits/survey.js';
import { randomProbes } from '../training/training.js';

/** For 32 elements, of which Eve's have no gain, and an error of variance 1 in each real part of the sum. */
function radiusOf(receiver: ReceiverName, eveCells: number): number {
  const { setup, sound } = soundingBench({ kind: 'complex', seed: 1, cells: 32 - eveCells, eveCells, antennas: 2 });
  const random = seededRandom(1);
  const layout = observeLayout(setup, sound(randomProbes(setup, 60, random)));
  const draw = (): Float64Array => gaussians(4 * layout.paths, random);
  const fit = {
    gains: draw().map((gain, at) => (at % layout.paths > 32 - eveCells ? 0 : 100 * gain)),
    errors: Array.from({ length: 150 }, () => draw().map((error) => error / Math.sqrt(layout.paths))),
    scatter: { additive: 1, relative: 0, floor: 0 },
    freedom: Infinity,
    misfitShare: 0,
    unexplained: 0,
    outliers: [],
  };
  return boundErrors(layout, receiver, fit, random).radius;
}

it("bounds a normal error at Bob's peak, and a Rayleigh one in Eve's null", () => {
  expect(Math.abs(radiusOf('bob', 0) - 2.576)).toBeLessThan(0.3);
  expect(Math.abs(radiusOf('eve', 0) - Math.sqrt(-2 * Math.log(0.005)))).toBeLessThan(0.3);
});

it('adds what a hostile surface gains by tuning to the errors', () => {
  const meanSize = Math.sqrt(Math.PI / 2 / 33);
  expect(Math.abs(radiusOf('eve', 24) - radiusOf('eve', 0) - 24 * meanSize * (2 / Math.PI))).toBeLessThan(0.5);
});
