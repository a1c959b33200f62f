import { dot, innerProduct, squaredMagnitude, squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { dbToRatio } from '../../math/units.js';
import { antennasOf, gainsAt, type Channel } from '../../model/channel.js';
import type { Reading, ReadingKind, Sounding } from '../../model/reading.js';
import { receiversOf, type ByReceiver, type ReceiverName, type SomeReceivers } from '../../model/receivers.js';
import { RADIUS_DEVIATIONS } from '../../model/uncertainty.js';
import { compareOverBand } from '../band/agreement.js';
import { scatterVariance } from '../fits/fit.js';
import { freedomOfReading } from '../fits/observations.js';
import { amplitudeToDbm, noiseAmplitude, relativeBeamformer, statedError } from './prediction.js';
import { pooled, rarerDeviate, significantlyLarger, STATED_FREEDOM, type Scatter } from './significance.js';

/** Standard deviations within which one reading agrees. */
const TOLERANCE = 4;
/** Makes a false alarm of the F test about as rare as that. */
const RARER = 8;
const STATED: Scatter = { variance: 1, freedom: STATED_FREEDOM };

export interface Agreement {
  predictedDbm: number;
  measuredDbm: number;
  agrees: boolean;
}

const sharedReceivers = (channel: Channel, kinds: ByReceiver<ReadingKind>): ReceiverName[] =>
  receiversOf(channel.direct).filter((receiver) => receiver in kinds);

/** Standard deviations that keep false alarms among many receivers as rare as among two. */
const toleranceAmong = (receivers: number): number => rarerDeviate(TOLERANCE, Math.max(1, receivers / 2));

function errorVariance(channel: Channel, receiver: ReceiverName, amplitude: number, sentShare = 1): number {
  const { radius, typical, reading } = statedError(channel, receiver);
  return scatterVariance(reading, amplitude) + sentShare * Math.max(typical, radius / RADIUS_DEVIATIONS) ** 2;
}

/** Amplitudes through the sounding's beamformer, and how many standard deviations lie between them. */
function compareAmplitudes(
  channel: Channel,
  sounding: Sounding,
  receiver: ReceiverName,
  reading: Reading,
): { predicted: number; measured: number; deviations: number } {
  const beamformer = relativeBeamformer(channel, sounding);
  const through = (gain: ComplexVector): number => Math.sqrt(squaredMagnitude(dot(gain, beamformer)));
  const signal = through(gainsAt(channel, receiver, sounding.patterns));
  const metered = 'powerDbm' in reading;
  const measured = metered ? Math.sqrt(dbToRatio(reading.powerDbm - channel.powerDbm)) : through(toVector(reading));
  const floor = channel.uncertainty?.[receiver].reading?.floor ?? noiseAmplitude(channel, receiver);
  const predicted = Math.hypot(signal, metered ? floor : 0);
  // Soundings far above the noise do not show whether the meter includes it, so either is accepted.
  const highest = Math.hypot(signal, metered ? Math.max(floor, noiseAmplitude(channel, receiver)) : 0);
  const gap = Math.max(0, signal - measured, measured - highest);
  const variance = errorVariance(
    channel,
    receiver,
    Math.max(predicted, Math.min(measured, highest)),
    squaredNorm(beamformer),
  );
  return { predicted, measured, deviations: gap / Math.sqrt(variance) };
}

/** The power through the sounding's beamformer, predicted and measured, for each receiver that was read. */
export function compareWithPrediction(
  channel: Channel,
  sounding: Sounding,
  kinds: ByReceiver<ReadingKind>,
): SomeReceivers<Agreement> {
  const result: SomeReceivers<Agreement> = {};
  const receivers = sharedReceivers(channel, kinds);
  for (const receiver of receivers) {
    const reading = sounding.readings[receiver];
    if (!reading || (kinds[receiver] === 'power') !== 'powerDbm' in reading) continue;
    if (channel.frequenciesHz) {
      const found = compareOverBand(channel, channel.frequenciesHz, sounding, receiver);
      if (!found) continue;
      const [predictedDbm, measuredDbm] = [found.predicted, found.measured].map((size) =>
        amplitudeToDbm(channel, size),
      );
      const agrees = !found.misfits.some((misfit) => significantlyLarger(misfit, STATED, RARER * receivers.length));
      result[receiver] = { predictedDbm, measuredDbm, agrees };
      continue;
    }
    const { predicted, measured, deviations } = compareAmplitudes(channel, sounding, receiver, reading);
    result[receiver] = {
      predictedDbm: amplitudeToDbm(channel, predicted),
      measuredDbm: amplitudeToDbm(channel, measured),
      // In a null both parts of the error count, which lengthens the tail.
      agrees: deviations <= toleranceAmong(receivers.length) + (predicted < measured / 2 ? 0.5 : 0),
    };
  }
  return result;
}

/** The distance from complex readings to the prediction, at the best common phase: no rate depends on that. */
function vectorMisfit(channel: Channel, probes: readonly Sounding[], receiver: ReceiverName): Scatter {
  const antennas = antennasOf(channel);
  let [squares, re, im, freedom] = [0, 0, 0, -1];
  for (const { patterns, readings } of probes) {
    const reading = readings[receiver];
    if (!reading || 'powerDbm' in reading) continue;
    const [predicted, measured] = [gainsAt(channel, receiver, patterns), toVector(reading)];
    const weight = 1 / errorVariance(channel, receiver, Math.sqrt(squaredNorm(predicted) / (2 * antennas)));
    const overlap = innerProduct(predicted, measured);
    squares += weight * (squaredNorm(predicted) + squaredNorm(measured));
    [re, im, freedom] = [
      re + weight * overlap.re,
      im + weight * overlap.im,
      freedom + freedomOfReading('complex', antennas),
    ];
  }
  return freedom > 0
    ? { variance: (squares - 2 * Math.hypot(re, im)) / freedom, freedom }
    : { variance: 0, freedom: 0 };
}

function misfitOf(channel: Channel, probes: readonly Sounding[], receiver: ReceiverName, kind: ReadingKind): Scatter {
  if (kind === 'complex') return vectorMisfit(channel, probes, receiver);
  return pooled(
    probes.flatMap((probe) => {
      const reading = probe.readings[receiver];
      if (!reading) return [];
      if (kind === 'incoherent') return vectorMisfit(channel, [probe], receiver);
      return { variance: compareAmplitudes(channel, probe, receiver, reading).deviations ** 2, freedom: 1 };
    }),
  );
}

function bandMisfits(channel: Channel, band: number[], probes: readonly Sounding[], receiver: ReceiverName): Scatter[] {
  const all = probes.flatMap((probe) => compareOverBand(channel, band, probe, receiver) ?? []);
  return [0, 1].map((test) => pooled(all.map(({ misfits }) => misfits[test])));
}

/** Whether a few fresh readings, taken together, lie further from the channel than its stated error allows. */
export function hasDrifted(channel: Channel, probes: readonly Sounding[], kinds: ByReceiver<ReadingKind>): boolean {
  const receivers = sharedReceivers(channel, kinds);
  const { frequenciesHz } = channel;
  return receivers.some((receiver) => {
    const misfits = frequenciesHz
      ? bandMisfits(channel, frequenciesHz, probes, receiver)
      : [misfitOf(channel, probes, receiver, kinds[receiver])];
    return misfits.some((misfit) => significantlyLarger(misfit, STATED, Math.max(1, receivers.length / 2)));
  });
}
