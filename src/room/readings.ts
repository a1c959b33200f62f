import { dot, squaredMagnitude, toVector, type ComplexList, type ComplexVector } from '../math/complex.js';
import type { Random } from '../math/random.js';
import { dbmToWatts, dbToRatio, wattsToDbm } from '../math/units.js';
import { onSubcarrier, subcarriersOf, type Band } from '../model/band.js';
import { gainsAt, uniformBeamformer, type BySurface, type Channel } from '../model/channel.js';
import type { Pattern } from '../model/grouping.js';
import type { Reading, ReadingKind } from '../model/reading.js';
import type { ReceiverName } from '../model/receivers.js';

export interface ReadingOptions {
  kind: ReadingKind;
  /** What Alice sends during a power reading, in sqrt(W). Uniform by default. */
  beamformer?: ComplexList;
  /** Standard deviation of a power reading, on each subcarrier. */
  readingNoiseDb: number;
  /** Pilot symbols averaged into a complex reading. */
  averages: number;
  /** An incoherent packet of a band is early or late by up to this many times one over the band's width. */
  timingSamples?: number;
}

/** A packet detector is off by a few samples. */
const TIMING_SAMPLES = 2;

/** A power meter reads the noise floor along with the signal. */
function powerReading(
  channel: Channel,
  gain: ComplexVector,
  receiver: ReceiverName,
  options: ReadingOptions,
  random: Random,
): Reading {
  const subcarriers = subcarriersOf(channel);
  const sent = options.beamformer ? toVector(options.beamformer) : uniformBeamformer(gain.re.length, channel.powerDbm);
  const spectrumDbm = Array.from({ length: subcarriers }, (_, at) => {
    const heard = dot(onSubcarrier(gain, at, subcarriers), onSubcarrier(sent, at, subcarriers));
    const watts = squaredMagnitude(heard) + dbmToWatts(channel.noiseDbm[receiver]) / subcarriers;
    return wattsToDbm(watts) + options.readingNoiseDb * random.gaussian();
  });
  if (!channel.frequenciesHz) return { powerDbm: spectrumDbm[0] };
  return { powerDbm: wattsToDbm(spectrumDbm.reduce((sum, dbm) => sum + dbmToWatts(dbm), 0)), spectrumDbm };
}

/** On each subcarrier: a random phase, and over a band the slope that comes from a random timing offset. */
function packetPhases({ frequenciesHz = [] }: Band, timingSamples: number, random: Random): number[] {
  const phase = 2 * Math.PI * random.uniform();
  if (frequenciesHz.length < 2) return [phase];
  const widthHz = frequenciesHz[frequenciesHz.length - 1] - frequenciesHz[0];
  const lateS = (timingSamples * (2 * random.uniform() - 1)) / widthHz;
  return frequenciesHz.map((hz) => phase - 2 * Math.PI * (hz - frequenciesHz[0]) * lateS);
}

/** What a receiver would report from the true channel. */
export function simulateReading(
  channel: Channel,
  patterns: BySurface<Pattern>,
  receiver: ReceiverName,
  options: ReadingOptions,
  random: Random,
): Reading {
  const gain = gainsAt(channel, receiver, patterns);
  if (options.kind === 'power') return powerReading(channel, gain, receiver, options, random);
  // A subcarrier has the same share of the noise as of the pilot's power.
  const variance = dbToRatio(channel.noiseDbm[receiver] - channel.powerDbm) / options.averages;
  const noise = random.complexGaussian(gain.re.length, variance);
  const { kind, timingSamples = TIMING_SAMPLES } = options;
  const phases = kind === 'incoherent' ? packetPhases(channel, timingSamples, random) : [0];
  const [cos, sin] = [Math.cos, Math.sin].map((part) => phases.map((phase) => part(phase)));
  const on = (at: number): number => Math.floor((at * phases.length) / gain.re.length);
  return {
    re: Array.from(noise.re, (error, at) => cos[on(at)] * gain.re[at] - sin[on(at)] * gain.im[at] + error),
    im: Array.from(noise.im, (error, at) => sin[on(at)] * gain.re[at] + cos[on(at)] * gain.im[at] + error),
  };
}
