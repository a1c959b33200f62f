import { IrsdError } from '../../core/errors.js';
import { scaled, toVector, type ComplexVector } from '../../math/complex.js';
import { dbmToWatts, dbToRatio } from '../../math/units.js';
import type { ReadingKind, Sounding } from '../../model/reading.js';
import { receiverTitle, type ReceiverName } from '../../model/receivers.js';
import { type SoundingSetup } from '../setup.js';
import { numberKeys, type Survey } from './survey.js';

/** One receiver's readings in the order taken, as amplitude gains. */
export interface Observations {
  receiver: ReceiverName;
  kind: ReadingKind;
  survey: Survey;
  /** A gain for each antenna or, from a power reading, one real amplitude. */
  values: ComplexVector[];
  /** Of power readings: what Alice sent, scaled to norm 1 at full power. */
  beamformers: ComplexVector[];
  /** Equal for readings that repeat one another. */
  settingOf: number[];
  /** The stated noise over the transmit power. */
  noise: number;
  /** So many readings in a row are the subcarriers of one spectrum. */
  bins?: number;
}

/** No instrument reads beyond this, and the squares of anything within it stay finite. */
export const LARGEST_DB = 500;

function valueOf(setup: SoundingSetup, receiver: ReceiverName, { readings }: Sounding, index: number): ComplexVector {
  const reading = readings[receiver];
  const refuse = (expected: string): never => {
    throw new IrsdError('bad-input', `reading ${index + 1} of ${receiverTitle(receiver)}: expected ${expected}`);
  };
  if (setup.kinds[receiver] === 'power') {
    if (!reading || !('powerDbm' in reading && Math.abs(reading.powerDbm) < LARGEST_DB))
      return refuse('a power in dBm');
    return toVector({ re: [Math.sqrt(dbToRatio(reading.powerDbm - setup.powerDbm))], im: [0] });
  }
  const valid = (part: number[]): boolean =>
    part.length === setup.antennas && part.every((value) => value * value < dbToRatio(LARGEST_DB));
  if (reading && 're' in reading && valid(reading.re) && valid(reading.im)) return toVector(reading);
  return refuse(`a finite complex gain for each of ${setup.antennas} antennas`);
}

function beamformerOf(setup: SoundingSetup, { beamformer }: Sounding): ComplexVector {
  if (!beamformer && setup.antennas === 1) return toVector({ re: [1], im: [0] });
  if (beamformer?.re.length === setup.antennas && beamformer.im.length === setup.antennas) {
    return scaled(toVector(beamformer), 1 / Math.sqrt(dbmToWatts(setup.powerDbm)));
  }
  throw new IrsdError(
    'estimation',
    `power readings say nothing about each of ${setup.antennas} antennas unless the beamformer that was sent is ` +
      'known. Record it with every sounding, and vary it.',
  );
}

/** `soundings` are those of `survey`, and each has a reading from `receiver`. */
export function observe(
  setup: SoundingSetup,
  receiver: ReceiverName,
  soundings: readonly Sounding[],
  survey: Survey,
): Observations {
  const kind = setup.kinds[receiver];
  const values = soundings.map((sounding, index) => valueOf(setup, receiver, sounding, index));
  const beamformers = kind === 'power' ? soundings.map((sounding) => beamformerOf(setup, sounding)) : [];
  const settingOf =
    kind === 'power'
      ? numberKeys(beamformers.map(({ re, im }, row) => `${survey.patternOf[row]} ${re.join()} ${im.join()}`))
      : survey.patternOf;
  const noise = dbToRatio(setup.noiseDbm[receiver] - setup.powerDbm);
  return { receiver, kind, survey, values, beamformers, settingOf, noise };
}

/** The real numbers that one reading holds. */
export function freedomOfReading(kind: ReadingKind, antennas: number): number {
  return kind === 'power' ? 1 : 2 * antennas - (kind === 'incoherent' ? 1 : 0);
}
