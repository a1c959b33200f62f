import { squaredNorm, toVector } from '../../math/complex.js';
import { ratioToDb } from '../../math/units.js';
import { gainDoubts, powerDoubts, raiseDoubts, type Doubt } from '../../model/plausible.js';
import type { Reading, Sounding } from '../../model/reading.js';
import type { ReceiverName } from '../../model/receivers.js';
import { noiseOf } from '../channel/header.js';
import { amplitudeOfDb } from '../sweeps/sweep.js';
import { powerReading } from './points.js';
import type { Entry, SoundingsOptions } from './types.js';

/** No chain of amplifiers on a bench nets such a gain, and no receiver has such a range. */
const IMPOSSIBLE = { gainDb: 40, snrDb: 120 };

export const readingsIn = ({ readings }: Pick<Sounding, 'readings'>): [ReceiverName, Reading][] =>
  Object.entries(readings) as [ReceiverName, Reading][];

/** In dBm for a power, and in dB for gains. */
export const levelOf = (reading: Reading): number =>
  'powerDbm' in reading ? reading.powerDbm : ratioToDb(squaredNorm(toVector(reading)) / reading.re.length);

function scaled(reading: Reading, db: number): Reading {
  if ('powerDbm' in reading) return powerReading((reading.spectrumDbm ?? [reading.powerDbm]).map((dbm) => dbm + db));
  const times = (part: number[]): number[] => part.map((value) => value * amplitudeOfDb(db));
  return { re: times(reading.re), im: times(reading.im) };
}

export function calibrated(entries: Entry[], { scaleDb }: SoundingsOptions): Entry[] {
  if (scaleDb === undefined) return entries;
  return entries.map((entry) => {
    const each = readingsIn(entry).map(
      ([name, reading]) => [name, scaled(reading, noiseOf(name, scaleDb) ?? 0)] as const,
    );
    return { ...entry, readings: Object.fromEntries(each) };
  });
}

function levelDoubts(soundings: Sounding[], receiver: ReceiverName, options: SoundingsOptions): Doubt[] {
  const readings = soundings.flatMap((sounding) => sounding.readings[receiver] ?? []);
  const median = Float64Array.from(readings, levelOf).sort()[readings.length >> 1];
  const isPower = 'powerDbm' in readings[0];
  const [powerDbm, noiseDbm] = [options.powerDbm, noiseOf(receiver, options.noiseDbm)];
  const gainDb = isPower ? median - (powerDbm ?? 0) : median;
  const snrDb = (powerDbm ?? NaN) + gainDb - (noiseDbm ?? NaN);
  const isUnscaled = noiseOf(receiver, options.scaleDb) === undefined;
  const remedy = `${isPower ? 'Is a minus sign missing? If not, give' : 'Give'} the dB to add to them with --scale-db`;
  return gainDoubts(gainDb, `readings of ${receiver}`, noiseDbm).map(({ message }) => ({
    message: `${message}. ${remedy}`,
    impossible: isUnscaled && gainDb > IMPOSSIBLE.gainDb && snrDb > IMPOSSIBLE.snrDb,
  }));
}

export function checkLevels(
  soundings: Sounding[],
  receivers: ReceiverName[],
  source: string,
  options: SoundingsOptions,
): void {
  const doubts = receivers.flatMap((receiver) => levelDoubts(soundings, receiver, options));
  const worst = doubts.find(({ impossible }) => impossible) ?? doubts.at(0);
  raiseDoubts([...powerDoubts(options), ...(worst ? [worst] : [])], source, options.onWarning ?? options.onNote);
}
