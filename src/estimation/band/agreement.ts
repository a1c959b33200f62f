import { dot, scaled, squaredMagnitude, squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { dbToRatio } from '../../math/units.js';
import { onSubcarrier } from '../../model/band.js';
import { antennasOf, gainsAt, type Channel } from '../../model/channel.js';
import type { Sounding } from '../../model/reading.js';
import type { ReceiverName } from '../../model/receivers.js';
import { RADIUS_DEVIATIONS } from '../../model/uncertainty.js';
import { noiseAmplitude, relativeBeamformer, statedError } from '../errors/prediction.js';
import { pooled, type Scatter } from '../errors/significance.js';
import { scatterVariance } from '../fits/fit.js';
import { DelayGrid } from './delays.js';
import { alignedTo } from './timing.js';

/** How far one real number of a reading lies from its prediction. */
interface Gap {
  size: number;
  /** The variances that the reading's scatter and the channel's error give it. */
  scatter: number;
  error: number;
}

/** A reading of a band beside its prediction. Amplitudes are of the whole band, through the sounding's beamformer. */
export interface BandComparison {
  predicted: number;
  measured: number;
  /** Over the variance expected: of the gaps one by one, and of their sums over neighbouring subcarriers. */
  misfits: [Scatter, Scatter];
}

/**
 * The taps make an estimate far more exact than one reading of a subcarrier. A change that matters can so hide in each
 * subcarrier's noise, and shows only in sums over as many subcarriers as one tap spans.
 */
function misfitsOf(channel: Channel, receiver: ReceiverName, series: readonly Gap[][]): [Scatter, Scatter] {
  const { length } = series[0];
  const { taps = length, shared = 0 } = channel.uncertainty?.[receiver].band ?? {};
  const standardised = (gaps: readonly Gap[]): Scatter => {
    let [sum, own, together, error] = [0, 0, 0, 0];
    for (const gap of gaps) {
      sum += gap.size;
      own += (1 - shared) * gap.scatter;
      together += Math.sqrt(shared * gap.scatter);
      error += Math.sqrt(gap.error);
    }
    const variance = own + together ** 2 + error ** 2;
    return variance > 0 ? { variance: sum ** 2 / variance, freedom: 1 } : { variance: 0, freedom: 0 };
  };
  const edge = (block: number): number => Math.round((block * length) / taps);
  const blocks = pooled(
    series.flatMap((gaps) => Array.from({ length: taps }, (_, at) => standardised(gaps.slice(edge(at), edge(at + 1))))),
  );
  const singles = pooled(series.flat().map((gap) => standardised([gap])));
  // What subcarriers share may be one number for the whole band, such as a meter's gain.
  const independent = 1 / (1 / blocks.freedom + shared / series.length);
  return [singles, blocks].map(({ variance }) => ({ variance, freedom: Math.max(1, independent) })) as [
    Scatter,
    Scatter,
  ];
}

function gapMaker(channel: Channel, receiver: ReceiverName): (size: number, amplitude: number, sent: number) => Gap {
  const { radius, typical, reading } = statedError(channel, receiver);
  const variance = Math.max(typical, radius / RADIUS_DEVIATIONS) ** 2;
  return (size, amplitude, sent) => ({ size, scatter: scatterVariance(reading, amplitude), error: sent * variance });
}

/** For the real and the imaginary part of each antenna's gain, the gaps across the band, along and across the gain. */
function gainGaps(channel: Channel, receiver: ReceiverName, gains: ComplexVector, read: ComplexVector): Gap[][] {
  const [antennas, gapOf] = [antennasOf(channel), gapMaker(channel, receiver)];
  const series = Array.from({ length: 2 * antennas }, (): Gap[] => []);
  gains.re.forEach((re, at) => {
    const im = gains.im[at];
    const [size, angle] = [Math.hypot(re, im), Math.atan2(im, re)];
    const [x, y] = [read.re[at] - re, read.im[at] - im];
    const parts = [x * Math.cos(angle) + y * Math.sin(angle), y * Math.cos(angle) - x * Math.sin(angle)];
    parts.forEach((part, k) => series[2 * (at % antennas) + k].push(gapOf(part, size * Math.SQRT1_2, 1)));
  });
  return series;
}

/** Undefined if the reading is not of this band. */
export function compareOverBand(
  channel: Channel,
  frequenciesHz: readonly number[],
  sounding: Sounding,
  receiver: ReceiverName,
): BandComparison | undefined {
  const [reading, subcarriers] = [sounding.readings[receiver], frequenciesHz.length];
  const gains = gainsAt(channel, receiver, sounding.patterns);
  const sent = scaled(relativeBeamformer(channel, sounding), Math.sqrt(subcarriers));
  const beams = frequenciesHz.map((_, f) => onSubcarrier(sent, f, subcarriers));
  const through = (row: ComplexVector): number[] =>
    beams.map((beam, f) => Math.sqrt(squaredMagnitude(dot(onSubcarrier(row, f, subcarriers), beam))));
  const total = (amplitudes: number[]): number => Math.hypot(...amplitudes) / Math.sqrt(subcarriers);
  const signals = through(gains);
  if (reading && 're' in reading) {
    if (reading.re.length !== gains.re.length) return undefined;
    // No rate depends on a common phase or delay, even where the readings keep them.
    const aligned = alignedTo(new DelayGrid(frequenciesHz), toVector(reading), gains);
    const misfits = misfitsOf(channel, receiver, gainGaps(channel, receiver, gains, aligned));
    return { predicted: total(signals), measured: total(through(aligned)), misfits };
  }
  if (reading?.spectrumDbm?.length !== subcarriers) return undefined;
  const read = reading.spectrumDbm.map((dbm) => Math.sqrt(subcarriers * dbToRatio(dbm - channel.powerDbm)));
  const [noise, gapOf] = [noiseAmplitude(channel, receiver), gapMaker(channel, receiver)];
  const floor = channel.uncertainty?.[receiver].reading?.floor ?? noise;
  const gaps = signals.map((signal, f) => {
    // Soundings far above the noise do not show whether the meter includes it, so either is accepted.
    const nearest = Math.max(signal, Math.min(read[f], Math.hypot(signal, Math.max(floor, noise))));
    return gapOf(read[f] - nearest, Math.max(nearest, Math.hypot(signal, floor)), squaredNorm(beams[f]));
  });
  const predicted = Math.hypot(total(signals), floor);
  return { predicted, measured: total(read), misfits: misfitsOf(channel, receiver, [gaps]) };
}
