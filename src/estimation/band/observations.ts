import { IrsdError } from '../../core/errors.js';
import { scaled, toVector, type ComplexVector } from '../../math/complex.js';
import { dbmToWatts, dbToRatio } from '../../math/units.js';
import { subcarriersOf } from '../../model/band.js';
import { uniformBeamformer } from '../../model/channel.js';
import type { Sounding } from '../../model/reading.js';
import { receiverTitle, type ReceiverName } from '../../model/receivers.js';
import { LARGEST_DB, type Observations } from '../fits/observations.js';
import { numberKeys, type Survey } from '../fits/survey.js';
import { refuse, type SoundingSetup } from '../setup.js';
import type { Taps } from './taps.js';

function valueOf(setup: SoundingSetup, receiver: ReceiverName, { readings }: Sounding, index: number): ComplexVector {
  const [reading, subcarriers] = [readings[receiver], subcarriersOf(setup)];
  const expect = (what: string): never => {
    const whose = `reading ${index + 1} of ${receiverTitle(receiver)}`;
    throw new IrsdError('bad-input', `${whose}: expected ${what} each of ${subcarriers} subcarriers`);
  };
  if (setup.kinds[receiver] === 'power') {
    const spectrum = reading && 'powerDbm' in reading ? reading.spectrumDbm : undefined;
    if (spectrum?.length !== subcarriers || !spectrum.every((dbm) => Math.abs(dbm) < LARGEST_DB))
      return expect('a power in dBm for');
    const re = Float64Array.from(spectrum, (dbm) => Math.sqrt(dbToRatio(dbm - setup.powerDbm)));
    return { re, im: new Float64Array(subcarriers) };
  }
  const largest = dbToRatio(LARGEST_DB);
  const valid = (part: number[]): boolean =>
    part.length === subcarriers * setup.antennas && part.every((value) => value * value < largest);
  if (reading && 're' in reading && valid(reading.re) && valid(reading.im)) return toVector(reading);
  return expect(`a finite complex gain for each of ${setup.antennas} antennas on`);
}

function beamformerOf(setup: SoundingSetup, { beamformer }: Sounding, index: number): ComplexVector {
  const [subcarriers, full] = [subcarriersOf(setup), Math.sqrt(dbmToWatts(setup.powerDbm))];
  const size = subcarriers * setup.antennas;
  if (!beamformer && setup.antennas === 1) return scaled(uniformBeamformer(size, setup.powerDbm), 1 / full);
  if (beamformer?.re.length === size && beamformer.im.length === size) return scaled(toVector(beamformer), 1 / full);
  return refuse(
    `sounding ${index + 1}: power readings need the beamformer that was sent, with a weight for each of ` +
      `${setup.antennas} antennas on each of ${subcarriers} subcarriers. Record it with every sounding, and vary it.`,
  );
}

/**
 * A complex value holds F x M gains. That of a spectrum holds F amplitudes, which like its beamformer are shares of the
 * whole band's: its norm is what a meter of the total would read.
 */
export function observeBand(
  setup: SoundingSetup,
  receiver: ReceiverName,
  soundings: readonly Sounding[],
  survey: Survey,
): Observations {
  const kind = setup.kinds[receiver];
  const values = soundings.map((sounding, index) => valueOf(setup, receiver, sounding, index));
  const beamformers = kind === 'power' ? soundings.map((sounding, index) => beamformerOf(setup, sounding, index)) : [];
  const sent = ({ beamformer }: Sounding): string =>
    beamformer ? `${beamformer.re.join()} ${beamformer.im.join()}` : '';
  const settingOf =
    kind === 'power'
      ? numberKeys(soundings.map((sounding, row) => `${survey.patternOf[row]} ${sent(sounding)}`))
      : survey.patternOf;
  const noise = dbToRatio(setup.noiseDbm[receiver] - setup.powerDbm);
  return { receiver, kind, survey, values, beamformers, settingOf, noise };
}

export const withAntennas = (survey: Survey, antennas: number): Survey => ({
  ...survey,
  layout: { ...survey.layout, antennas },
});

/** Complex readings as those of one frequency, with an antenna for each of the first `kept` taps of each real one. */
export function throughTaps(observations: Observations, taps: Taps, kept = taps.count): Observations {
  const { survey, values, noise } = observations;
  const width = Math.min(kept, taps.count) * survey.layout.antennas;
  return {
    ...observations,
    survey: withAntennas(survey, width),
    values: values
      .map((value) => taps.project(value))
      .map(({ re, im }) => ({ re: re.subarray(0, width), im: im.subarray(0, width) })),
    noise: noise / taps.subcarriers,
  };
}
