import { dot, squaredMagnitude, toVector, type ComplexList } from '../math/complex.js';
import type { Random } from '../math/random.js';
import { dbmToWatts, dbToRatio, wattsToDbm } from '../math/units.js';
import { antennasOf, gainsAt, uniformBeamformer } from '../model/channel.js';
import type { BySurface, Channel } from '../model/channel.js';
import type { Pattern } from '../model/grouping.js';
import type { Reading, ReadingKind } from '../model/reading.js';
import type { ReceiverName } from '../model/receivers.js';

export interface ReadingOptions {
  kind: ReadingKind;
  /** What Alice sends during a power reading, in sqrt(W). Uniform by default. */
  beamformer?: ComplexList;
  /** Standard deviation of a power reading. */
  readingNoiseDb: number;
  /** Pilot symbols averaged into a complex reading. */
  averages: number;
}

/** What a receiver would report from the true channel. A power meter reads the noise floor along with the signal. */
export function simulateReading(
  channel: Channel,
  patterns: BySurface<Pattern>,
  receiver: ReceiverName,
  options: ReadingOptions,
  random: Random,
): Reading {
  const gain = gainsAt(channel, receiver, patterns);
  const antennas = antennasOf(channel);
  if (options.kind === 'power') {
    const sent = options.beamformer ? toVector(options.beamformer) : uniformBeamformer(antennas, channel.powerDbm);
    const watts = squaredMagnitude(dot(gain, sent)) + dbmToWatts(channel.noiseDbm[receiver]);
    return { powerDbm: wattsToDbm(watts) + options.readingNoiseDb * random.gaussian() };
  }
  const variance = dbToRatio(channel.noiseDbm[receiver] - channel.powerDbm) / options.averages;
  const noise = random.complexGaussian(antennas, variance);
  const phase = options.kind === 'incoherent' ? 2 * Math.PI * random.uniform() : 0;
  const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
  return {
    re: Array.from(noise.re, (error, m) => cos * gain.re[m] - sin * gain.im[m] + error),
    im: Array.from(noise.im, (error, m) => sin * gain.re[m] + cos * gain.im[m] + error),
  };
}
