import { dot, scaled, squaredNorm, toVector, type Complex, type ComplexVector } from '../../math/complex.js';
import { rootMeanSquare } from '../../math/statistics.js';
import { dbmToWatts, dbToRatio, ratioToDb } from '../../math/units.js';
import { onSubcarrier, subcarriersOf } from '../../model/band.js';
import { effectiveGains, elementStatesOf, uniformBeamformer, type Channel } from '../../model/channel.js';
import { errorRowsAt } from '../../model/error-rows.js';
import { mapReceivers, type ByReceiver, type ReceiverName } from '../../model/receivers.js';
import type { ReceiverError } from '../../model/uncertainty.js';
import { scatterVariance } from '../fits/fit.js';
import type { Probe } from '../training/training.js';
import { Z_90 } from './validation.js';

/** The scatter allowed to readings of a channel that states none, as a fraction of the amplitude: 0.5 dB. */
const ASSUMED_RELATIVE = 0.06;
/** Stands for no power at all, which JSON and CSV cannot write in dBm. */
const LEAST_DBM = -300;

/**
 * The patterns that measure best are those where the model's faults favour Bob, and they are the ones that users look
 * at. So an interval reaches this many standard deviations further on that side, as far as the model is at fault.
 */
const LUCK = 0.6;

export interface PowerPrediction {
  /** Includes the noise floor only if the readings behind the channel did. */
  dbm: number;
  /** Holds at least 90% of readings. Only an estimate has one. */
  interval?: { lowDbm: number; highDbm: number };
  /** Over a band, where `dbm` is the total: the same for each subcarrier. */
  spectrum?: PowerPrediction[];
}

export type StatedError = Required<Pick<ReceiverError, 'radius' | 'typical' | 'reading'>>;

export const noiseAmplitude = (channel: Channel, receiver: ReceiverName): number =>
  Math.sqrt(dbToRatio(channel.noiseDbm[receiver] - channel.powerDbm));

export function statedError(channel: Channel, receiver: ReceiverName): StatedError {
  const { radius = 0, typical = radius / 2, reading } = channel.uncertainty?.[receiver] ?? {};
  const assumed = { additive: noiseAmplitude(channel, receiver) / Math.SQRT2, relative: ASSUMED_RELATIVE, floor: 0 };
  return { radius, typical, reading: reading ?? assumed };
}

function misfitShareOf({ uncertainty }: Channel, receiver: ReceiverName, amplitude: number): number {
  const { atDesign, reading } = uncertainty?.[receiver] ?? {};
  if (!atDesign || !reading) return 0;
  return Math.min(1, scatterVariance(atDesign, amplitude) / scatterVariance(reading, amplitude)) || 0;
}

/** What Alice sends, scaled to norm 1 at full power. */
export function relativeBeamformer(channel: Channel, { beamformer }: Probe): ComplexVector {
  const sent = beamformer ? toVector(beamformer) : uniformBeamformer(channel.direct.bob.re.length, channel.powerDbm);
  const full = Math.sqrt(dbmToWatts(channel.powerDbm));
  return { re: sent.re.map((re) => re / full), im: sent.im.map((im) => im / full) };
}

export function amplitudeToDbm(channel: Channel, amplitude: number): number {
  return Math.max(LEAST_DBM, channel.powerDbm + 2 * ratioToDb(Math.max(0, amplitude)));
}

/** `row` and `beamformer` are those of one frequency, and `errors` are any draws of the row's error. */
function predictOne(
  channel: Channel,
  receiver: ReceiverName,
  row: ComplexVector,
  beamformer: ComplexVector,
  errors?: ComplexVector[],
): PowerPrediction {
  const { typical, reading } = statedError(channel, receiver);
  const toDbm = (amplitude: number): number => amplitudeToDbm(channel, amplitude / Math.sqrt(subcarriersOf(channel)));
  const gain = dot(row, beamformer);
  const amplitudeWith = ({ re, im }: Complex): number => Math.hypot(gain.re + re, gain.im + im, reading.floor);
  const amplitude = amplitudeWith({ re: 0, im: 0 });
  const dbm = toDbm(amplitude);
  if (!channel.uncertainty) return { dbm };
  const changes = errors?.map((error) => amplitudeWith(dot(error, beamformer)) - amplitude);
  const fitVariance = changes ? rootMeanSquare(changes) ** 2 : typical ** 2 * squaredNorm(beamformer);
  const deviation = Math.sqrt(scatterVariance(reading, amplitude) + fitVariance);
  const lucky = Z_90 + LUCK * misfitShareOf(channel, receiver, amplitude);
  const [below, above] = receiver === 'bob' ? [Z_90, lucky] : [lucky, Z_90];
  const lowest = Math.max(amplitude - below * deviation, reading.floor / 2);
  return { dbm, interval: { lowDbm: toDbm(lowest), highDbm: toDbm(amplitude + above * deviation) } };
}

/** The total's interval has every subcarrier at the same end of its own, so it errs on the wide side. */
function totalOf(spectrum: PowerPrediction[]): PowerPrediction {
  const sum = (dbms: number[]): number => ratioToDb(dbms.reduce((total, dbm) => total + dbToRatio(dbm), 0));
  const ends = spectrum.flatMap(({ interval }) => interval ?? []);
  const interval = { lowDbm: sum(ends.map(({ lowDbm }) => lowDbm)), highDbm: sum(ends.map(({ highDbm }) => highDbm)) };
  return { dbm: sum(spectrum.map(({ dbm }) => dbm)), ...(ends.length > 0 && { interval }), spectrum };
}

/** The power that each receiver should read. With no beamformer given, Alice sends the uniform one. */
export function predictPowers(channel: Channel, probe: Probe): ByReceiver<PowerPrediction> {
  const gains = effectiveGains(channel, probe.patterns);
  const states = elementStatesOf(channel, probe.patterns);
  const beamformer = relativeBeamformer(channel, probe);
  return mapReceivers(gains, (row, receiver) => {
    if (!channel.frequenciesHz)
      return predictOne(channel, receiver, row, beamformer, errorRowsAt(channel, receiver, states));
    const spectrum = channel.frequenciesHz.map((_, f, { length }) => {
      const beam = scaled(onSubcarrier(beamformer, f, length), Math.sqrt(length));
      return predictOne(channel, receiver, onSubcarrier(row, f, length), beam);
    });
    return totalOf(spectrum);
  });
}
