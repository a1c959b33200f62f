import { dot, multiply } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { effectiveGains, type Channel } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { toElementStates, toPattern } from '../../model/grouping.js';
import { RADIUS_DEVIATIONS } from '../../model/uncertainty.js';
import { noiseAmplitude, relativeBeamformer, statedError } from '../errors/prediction.js';
import type { Probe } from './training.js';

/**
 * Changes a few of Bob's elements, so that Eve should read just outside her null. A meter's error is a share of its
 * reading, so a weak reading pins her channel far better than a strong one. Inside the estimate's own error it would
 * not, since its phase would be unknown. To Bob the pattern is still random.
 */
export function aimProbe(channel: Channel, probe: Probe, random: Random): Probe {
  const { codebook, grouping, cascade } = channel.surfaces.bob;
  const beamformer = relativeBeamformer(channel, probe);
  const gains = multiply(cascade.eve, beamformer);
  const states = toElementStates(grouping, levelsOf(codebook), probe.patterns.bob);
  const distance = Math.max(statedError(channel, 'eve').radius / RADIUS_DEVIATIONS, 2 * noiseAmplitude(channel, 'eve'));
  const angle = 2 * Math.PI * random.uniform();
  const miss = dot(effectiveGains(channel, probe.patterns).eve, beamformer);
  miss.re -= distance * Math.cos(angle);
  miss.im -= distance * Math.sin(angle);
  const order = random.shuffled([...states.keys()]);
  for (const element of [...order, ...order]) {
    for (let state = 0; state < levelsOf(codebook); state++) {
      const stepRe = codebook.re[state] - codebook.re[states[element]];
      const stepIm = codebook.im[state] - codebook.im[states[element]];
      const re = miss.re + gains.re[element] * stepRe - gains.im[element] * stepIm;
      const im = miss.im + gains.re[element] * stepIm + gains.im[element] * stepRe;
      if (re * re + im * im < miss.re * miss.re + miss.im * miss.im)
        [miss.re, miss.im, states[element]] = [re, im, state];
    }
  }
  return { ...probe, patterns: { ...probe.patterns, bob: toPattern(grouping, states) } };
}
