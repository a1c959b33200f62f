import { expect, it } from 'vitest';
import { soundingBench } from '../../../test-support/soundings.js';
import { seededRandom } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { observeLayout } from './paths.js';
import { learnPrior } from './prior.js';
import { gaussians } from './survey.js';
import { randomProbes } from '../training/training.js';

const { setup, sound } = soundingBench({ kind: 'power', seed: 1, cells: 16, antennas: 2 });
const layout = observeLayout(setup, sound(randomProbes(setup, 60, seededRandom(1))));
const size = 2 * layout.antennas * layout.paths;

/** Gains of size 1 whose phase turns by `step` from each element to the next. */
const beam = (step: number): Float64Array =>
  new Float64Array(size).map((_, at) =>
    (Math.floor(at / layout.paths) % 2 ? Math.sin : Math.cos)(step * (at % layout.paths)),
  );

it('prefers the beam that it learnt from to its mirror image', () => {
  const prior = learnPrior(layout, beam(1), 0.01, 100);
  const [own, mirror] = [1, -1].map((step) => prior.whiten(beam(step)));
  expect(realDot(mirror, mirror)).toBeGreaterThan(20 * realDot(own, own));
});

it('prefers no direction after independent gains', () => {
  const prior = learnPrior(layout, gaussians(size, seededRandom(2)), 0.01, 100);
  const [one, other] = [1, -2].map((step) => prior.whiten(beam(step)));
  expect(realDot(one, one)).toBeCloseTo(realDot(other, other), 10);
});

it('has the adjoint that gradients rely on', () => {
  const prior = learnPrior(layout, beam(2), 0.01, 100);
  const [x, y, adjoint] = [gaussians(size, seededRandom(3)), gaussians(size, seededRandom(4)), new Float64Array(size)];
  prior.addAdjoint(y, adjoint);
  expect(realDot(prior.whiten(x), y)).toBeCloseTo(realDot(x, adjoint), 10);
});
