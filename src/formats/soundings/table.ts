import { PARTIES, type BySurface, type Party } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import { MAX_ANTENNAS } from '../../model/limits.js';
import type { ReadingKind, Sounding } from '../../model/reading.js';
import { MAX_ABS_DBM, MAX_AMPLITUDE } from '../limits.js';
import { patternFormOf } from '../pattern-text.js';
import { refuse, refuseSize } from '../refusal.js';
import { decodePatterns, patternKey } from './pattern-column.js';
import type { Entry, SoundingsOptions, SoundingsTable } from './types.js';

/** A table in which a receiver may have no readings at all. */
export interface PartialTable extends Omit<SoundingsTable, 'kinds'> {
  kinds: Partial<SoundingsTable['kinds']>;
}

/** The highest state seen does not settle the number of levels, and a wrong number would turn every phase. */
function levelsOf(entries: Entry[], patterns: Pattern[], owner: Party, options: SoundingsOptions): number {
  const levels = options.levels?.[owner];
  if (levels === undefined) {
    const row = patterns.findIndex((pattern) => pattern.some((state) => state > 1));
    if (row >= 0) refuse(entries[row].place, `found a state above 1. Give the number of levels with --levels-${owner}`);
  } else if (levels > 2) {
    const hex = entries.find((entry) => patternFormOf(entry.patterns[owner] ?? '', patterns[0].length) === 'hex');
    if (hex) refuse(hex.place, `found hex, which has one bit for each cell. For ${levels} levels, list the states`);
  }
  return levels ?? 2;
}

function kindOf(entries: Entry[], receiver: Party, incoherent = false): ReadingKind | undefined {
  let kind: ReadingKind | undefined;
  for (const { place, readings } of entries) {
    const reading = readings[receiver];
    if (!reading) continue;
    const own = 'powerDbm' in reading ? 'power' : incoherent ? 'incoherent' : 'complex';
    if (own !== (kind ??= own)) refuse(place, `found a ${own} reading for ${receiver} after ${kind} ones`);
    if ('powerDbm' in reading && !(Math.abs(reading.powerDbm) <= MAX_ABS_DBM)) {
      refuse(place, `found ${reading.powerDbm} dBm for ${receiver}, expected -${MAX_ABS_DBM} to ${MAX_ABS_DBM}`);
    }
  }
  return kind;
}

function antennasOf(entries: Entry[]): number {
  let antennas: number | undefined;
  for (const { place, beamformer, readings } of entries) {
    for (const values of [beamformer, readings.bob, readings.eve]) {
      if (!values || 'powerDbm' in values) continue;
      const count = values.re.length;
      if (count > MAX_ANTENNAS) refuseSize(place, `${count} antennas`, MAX_ANTENNAS);
      if (count !== (antennas ??= count)) refuse(place, `found values for ${count} antennas, and also for ${antennas}`);
      const wrong = [...values.re, ...values.im].find((value) => !(Math.abs(value) <= MAX_AMPLITUDE));
      if (wrong !== undefined) refuse(place, `found ${wrong}, expected at most ${MAX_AMPLITUDE.toExponential()}`);
    }
  }
  return antennas ?? 1;
}

/** Joins Bob's and Eve's readings of one setting, repeat by repeat, so that separate files equal one table. */
function paired(soundings: Sounding[]): Sounding[] {
  const waiting = new Map<string, { alone: Sounding[]; joined: number }>();
  return soundings.filter((sounding) => {
    const { patterns, beamformer, readings } = sounding;
    if (readings.bob && readings.eve) return true;
    const key = patternKey(patterns.bob) + patternKey(patterns.eve ?? []) + JSON.stringify(beamformer);
    const queue = waiting.get(key) ?? { alone: [], joined: 0 };
    waiting.set(key, queue);
    const other = queue.alone.at(queue.joined);
    if (!other || Boolean(other.readings.bob) === Boolean(readings.bob)) return queue.alone.push(sounding) > 0;
    Object.assign(other.readings, readings);
    queue.joined++;
    return false;
  });
}

export function tableOf(entries: Entry[], options: SoundingsOptions): PartialTable {
  const bob = decodePatterns(entries, 'bob', options);
  const eve = entries.some(({ patterns }) => patterns.eve) ? decodePatterns(entries, 'eve', options) : undefined;
  const bySurface = <T>(make: (patterns: Pattern[], owner: Party) => T): BySurface<T> =>
    eve ? { bob: make(bob, 'bob'), eve: make(eve, 'eve') } : { bob: make(bob, 'bob') };
  const soundings = entries.map(({ beamformer, readings }, row) => ({
    patterns: bySurface((patterns) => patterns[row]),
    ...(beamformer && { beamformer }),
    readings: { ...readings },
  }));
  return {
    cells: bySurface((patterns) => patterns[0].length),
    levels: bySurface((patterns, owner) => levelsOf(entries, patterns, owner, options)),
    antennas: antennasOf(entries),
    kinds: Object.fromEntries(PARTIES.map((party) => [party, kindOf(entries, party, options.incoherent)])),
    soundings: paired(soundings),
  };
}
