import { IrsdError } from '../core/errors.js';
import { squaredNorm, toVector, type ComplexList } from '../math/complex.js';
import { ratioToDb } from '../math/units.js';
import type { Codebook } from './codebook.js';
import type { Reading } from './reading.js';
import type { SomeReceivers } from './receivers.js';

/** A number that is probably in the wrong unit. The message starts with the variable's name. */
export interface Doubt {
  message: string;
  /** No bench and no simulation could mean it, so it is refused. */
  impossible: boolean;
}

export type DoubtListener = (warning: string) => void;

/** Thermal noise in 250 Hz. The density, -174 dBm/Hz, is often given in its place. */
const QUIETEST_DBM = -150;
/** Above this, noise is taken to be normalised, as in papers, and gains may be of any size. */
const LOUDEST_REAL_NOISE_DBM = -40;
/** Normalised noise is 1 mW or 1 W. */
const LOUDEST_NORMALISED_NOISE_DBM = 40;
const STRONGEST_DBM = 70;
const WIDEST_NOISE_GAP_DB = 40;
/** A measured passive cell may seem to gain a little. */
const PASSIVE_MAGNITUDE = 1.06;
/** 30 dB, more than an amplifying cell gives. */
const ACTIVE_MAGNITUDE = 31.7;
const FEWEST_TO_LACK_PHASE = 8;

const unlikely = (name: string, cause: string): Doubt[] => [{ message: `${name}: ${cause}`, impossible: false }];
const impossible = (name: string, cause: string): Doubt[] => [{ message: `${name}: ${cause}`, impossible: true }];

const short = (value: number): number => Number(value.toPrecision(4));

/** Throws the first that is impossible, and passes the rest on. `source` is the file, topic or board. */
export function raiseDoubts(doubts: readonly Doubt[], source: string, onWarning: DoubtListener | undefined): void {
  const refused = doubts.find((doubt) => doubt.impossible);
  if (refused) throw new IrsdError('bad-input', `${source}: ${refused.message}`);
  for (const { message } of doubts) onWarning?.(`${source}: ${message}`);
}

const asWatts = (watts: number): string =>
  `found ${short(watts)}, which looks like watts. Expected dBm: ${short(watts)} W is ${short(ratioToDb(watts) + 30)} dBm`;

function noiseDoubts(dbm: number, name: string): Doubt[] {
  if (dbm > 0 && dbm < 0.1) return unlikely(name, asWatts(dbm));
  if (dbm > LOUDEST_NORMALISED_NOISE_DBM)
    return unlikely(name, `found ${short(dbm)} dBm of noise. Is its minus sign missing?`);
  if (dbm >= QUIETEST_DBM) return [];
  const expected = 'Expected the noise in the whole bandwidth, not in 1 Hz: about -101 dBm in 20 MHz';
  return unlikely(
    name,
    `found ${short(dbm)} dBm, less than a real receiver has, so rates come out too high. ${expected}`,
  );
}

export interface Powers {
  powerDbm?: number;
  noiseDbm?: number | SomeReceivers<number>;
}

/** Of Alice's power and the receivers' noise. */
export function powerDoubts({ powerDbm = 0, noiseDbm = {} }: Powers): Doubt[] {
  const each = typeof noiseDbm === 'number' ? [] : (Object.entries(noiseDbm) as [string, number][]);
  const isShared = each.every(([, dbm]) => dbm === each[0][1]);
  const named = each.map(([receiver, dbm]): [string, number] => [isShared ? 'noiseDbm' : `noiseDbm.${receiver}`, dbm]);
  if (typeof noiseDbm === 'number') named.push(['noiseDbm', noiseDbm]);
  const doubts = named.flatMap(([name, dbm]) => noiseDoubts(dbm, name)).slice(0, 1);
  const bobDbm = each.find(([receiver]) => receiver === 'bob')?.[1] ?? Infinity;
  const deaf = named.find(([, dbm]) => dbm > bobDbm + WIDEST_NOISE_GAP_DB);
  if (deaf && doubts.length === 0) {
    doubts.push(
      ...unlikely(
        deaf[0],
        `found ${short(deaf[1])} dBm, ${short(deaf[1] - bobDbm)} dB above Bob's. The secrecy rests on that`,
      ),
    );
  }
  const noiseIsWatts = named.some(([, dbm]) => dbm > 0 && dbm < 0.1);
  if (powerDbm > 0 && (powerDbm <= 0.25 || noiseIsWatts)) doubts.push(...unlikely('powerDbm', asWatts(powerDbm)));
  else if (powerDbm > STRONGEST_DBM) {
    doubts.push(
      ...unlikely('powerDbm', `found ${short(powerDbm)} dBm, which is more than 10 kW. Is it in milliwatts?`),
    );
  }
  return doubts;
}

/** Of the complex reflections of a surface's states. */
export function codebookDoubts(codebook: Codebook | ComplexList, name: string): Doubt[] {
  const { re, im } = toVector(codebook);
  const magnitudes = Array.from(re, (part, state) => Math.hypot(part, im[state]));
  const largest = Math.max(...magnitudes);
  const found = `found a reflection of magnitude ${short(largest)}`;
  const isOneSigned = re.every((part) => part >= 0) || re.every((part) => part <= 0);
  if (largest > ACTIVE_MAGNITUDE || (largest > 1.5 && isOneSigned && im.every((part) => part === 0))) {
    const expected = 'Expected complex reflections, not degrees, radians or dB: exp(1j * degrees * pi / 180)';
    return impossible(name, `${found}, and a passive cell reflects at most 1. ${expected}`);
  }
  if (largest > PASSIVE_MAGNITUDE) {
    return unlikely(
      name,
      `${found}, and a passive cell reflects at most 1. The noise of an amplifying cell is not allowed for`,
    );
  }
  // Phases of up to 2 pi, taken as degrees.
  const spread = Math.max(...Array.from(re, (part, state) => Math.hypot(part - re[0], im[state] - im[0])));
  return spread <= 0.11 * largest
    ? unlikely(name, 'all the states reflect nearly alike. Were radians given as degrees?')
    : [];
}

/** Of one array of amplitude gains, whatever its scale. */
export function linkDoubts({ re, im }: Codebook, name: string): Doubt[] {
  if (im.some((part) => part !== 0)) return [];
  if (re.every((part) => part <= -10)) {
    const expected = 'Expected complex amplitudes: 10^(dB / 20) * exp(1j * phase)';
    return impossible(name, `found only real values such as ${short(re[0])}, which look like dB. ${expected}`);
  }
  const lacksPhase = re.length >= FEWEST_TO_LACK_PHASE && re.every((part) => part >= 0) && new Set(re).size > 2;
  return lacksPhase ? unlikely(name, 'found only positive real values. Expected complex gains, with their phases') : [];
}

/** Whether powers are in real units, so that no path can give more than it is sent. Unknown noise counts as real. */
export const isRealNoise = (noiseDbm: number | undefined): boolean => (noiseDbm ?? -Infinity) < LOUDEST_REAL_NOISE_DBM;

/** Of the power gain of a whole path from Alice to a receiver. */
export function gainDoubts(gainDb: number, name: string, noiseDbm: number | undefined): Doubt[] {
  if (!(gainDb > 0) || !isRealNoise(noiseDbm)) return [];
  const cause = `found a gain of +${gainDb.toFixed(1)} dB, so more would arrive than Alice sends`;
  return unlikely(name, `${cause}. Values that are not calibrated, such as raw counts, give rates that are too high`);
}

/** Of one receiver's reading, or of the mean of its readings. */
export function readingDoubts(
  reading: Reading,
  name: string,
  bench: { powerDbm?: number; noiseDbm?: number },
): Doubt[] {
  const { powerDbm = 0, noiseDbm } = bench;
  if (!('powerDbm' in reading))
    return gainDoubts(ratioToDb(squaredNorm(toVector(reading)) / reading.re.length), name, noiseDbm);
  if (!isRealNoise(noiseDbm)) return [];
  if (reading.powerDbm > 0 && reading.powerDbm < 0.01) return unlikely(name, asWatts(reading.powerDbm));
  return gainDoubts(reading.powerDbm - powerDbm, name, noiseDbm);
}
