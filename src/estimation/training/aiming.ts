import { dot, multiply, squaredMagnitude, squaredNorm, type Complex, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { gainsAt, type Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toElementStates, toPattern } from '../../model/grouping.js';
import type { Eavesdropper } from '../../model/receivers.js';
import { RADIUS_DEVIATIONS } from '../../model/uncertainty.js';
import { noiseAmplitude, relativeBeamformer, statedError } from '../errors/prediction.js';
import type { Probe } from './training.js';

/** About this many elements are needed to place one null. */
const ELEMENTS_PER_NULL = 12;

/** A point just outside an eavesdropper's null. */
interface Aim {
  /** Of each of Bob's elements. */
  gains: ComplexVector;
  /** From the point to her present gain. */
  miss: Complex;
  weight: number;
}

function aimAt(channel: Channel, target: Eavesdropper, probe: Probe, random: Random): Aim {
  const beamformer = relativeBeamformer(channel, probe);
  const gains = multiply(channel.surfaces.bob.cascade[target], beamformer);
  const distance = Math.max(
    statedError(channel, target).radius / RADIUS_DEVIATIONS,
    2 * noiseAmplitude(channel, target),
  );
  const angle = 2 * Math.PI * random.uniform();
  const miss = dot(gainsAt(channel, target, probe.patterns), beamformer);
  miss.re -= distance * Math.cos(angle);
  miss.im -= distance * Math.sin(angle);
  return { gains, miss, weight: 1 / (squaredNorm(gains) + distance ** 2) };
}

/**
 * Changes a few of Bob's elements, so that the targets should read just outside their nulls. A meter's error is a share
 * of its reading, so a weak reading pins a channel far better than a strong one. Inside the estimate's own error it
 * would not, since its phase would be unknown. To Bob the pattern is still random.
 */
export function aimProbe(channel: Channel, targets: readonly Eavesdropper[], probe: Probe, random: Random): Probe {
  const { codebook, grouping } = channel.surfaces.bob;
  const states = toElementStates(grouping, levelsOf(codebook), probe.patterns.bob);
  const most = Math.ceil(grouping.elements / ELEMENTS_PER_NULL);
  const chosen = targets.length > most ? random.shuffled(targets).slice(0, most) : targets;
  const aims = chosen.map((target) => aimAt(channel, target, probe, random));
  const cost = (misses: Complex[]): number =>
    misses.reduce((sum, miss, at) => sum + aims[at].weight * squaredMagnitude(miss), 0);
  let misses = aims.map(({ miss }) => miss);
  const order = random.shuffled([...states.keys()]);
  for (const element of [...order, ...order]) {
    for (let state = 0; state < levelsOf(codebook); state++) {
      const stepRe = codebook.re[state] - codebook.re[states[element]];
      const stepIm = codebook.im[state] - codebook.im[states[element]];
      const moved = aims.map(({ gains }, at) => ({
        re: misses[at].re + gains.re[element] * stepRe - gains.im[element] * stepIm,
        im: misses[at].im + gains.re[element] * stepIm + gains.im[element] * stepRe,
      }));
      if (cost(moved) < cost(misses)) [misses, states[element]] = [moved, state];
    }
  }
  return { ...probe, patterns: { ...probe.patterns, bob: toPattern(grouping, states) } };
}
