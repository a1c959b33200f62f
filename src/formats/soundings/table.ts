import { subcarriersOf, type Band } from '../../model/band.js';
import type { BySurface, Owner } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import { MAX_ANTENNAS } from '../../model/limits.js';
import type { ReadingKind, Sounding } from '../../model/reading.js';
import type { ReceiverName, SomeReceivers } from '../../model/receivers.js';
import { MAX_ABS_DBM, MAX_AMPLITUDE } from '../limits.js';
import { patternFormOf } from '../pattern-text.js';
import { refuse, refuseSize } from '../refusal.js';
import { readingsIn } from './calibration.js';
import { decodePatterns, patternKey } from './pattern-column.js';
import { byReceiverOrder } from './receivers.js';
import type { Entry, SoundingsOptions, SoundingsTable } from './types.js';

/** A table in which a receiver may have no readings at all. */
export interface PartialTable extends Omit<SoundingsTable, 'kinds'> {
  kinds: SomeReceivers<ReadingKind>;
}

/** The highest state seen does not settle the number of levels, and a wrong number would turn every phase. */
function levelsOf(entries: Entry[], patterns: Pattern[], owner: Owner, options: SoundingsOptions): number {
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

function kindsOf(entries: Entry[], incoherent = false): SomeReceivers<ReadingKind> {
  const kinds = new Map<ReceiverName, ReadingKind>();
  for (const entry of entries) {
    for (const [receiver, reading] of readingsIn(entry)) {
      const own = 'powerDbm' in reading ? 'power' : incoherent ? 'incoherent' : 'complex';
      const kind = kinds.get(receiver) ?? own;
      if (own !== kind) refuse(entry.place, `found a ${own} reading for ${receiver} after ${kind} ones`);
      kinds.set(receiver, kind);
      const powers = 'powerDbm' in reading ? (reading.spectrumDbm ?? [reading.powerDbm]) : [];
      const wrong = powers.find((dbm) => !(Math.abs(dbm) <= MAX_ABS_DBM));
      if (wrong !== undefined) {
        refuse(entry.place, `found ${wrong} dBm for ${receiver}, expected -${MAX_ABS_DBM} to ${MAX_ABS_DBM}`);
      }
    }
  }
  return Object.fromEntries([...kinds].sort(([a], [b]) => byReceiverOrder(a, b)));
}

function antennasOf(entries: Entry[], subcarriers: number): number {
  let antennas: number | undefined;
  for (const { place, beamformer, readings } of entries) {
    for (const values of [beamformer, ...readingsIn({ readings }).map(([, reading]) => reading)]) {
      if (!values) continue;
      const fits =
        'powerDbm' in values ? (values.spectrumDbm?.length ?? 1) === subcarriers : values.re.length % subcarriers === 0;
      if (!fits) refuse(place, `expected values for each of ${subcarriers} subcarriers`);
      if ('powerDbm' in values) continue;
      const count = values.re.length / subcarriers;
      if (count > MAX_ANTENNAS) refuseSize(place, `${count} antennas`, MAX_ANTENNAS);
      if (count !== (antennas ??= count)) refuse(place, `found values for ${count} antennas, and also for ${antennas}`);
      const wrong = [...values.re, ...values.im].find((value) => !(Math.abs(value) <= MAX_AMPLITUDE));
      if (wrong !== undefined) refuse(place, `found ${wrong}, expected at most ${MAX_AMPLITUDE.toExponential()}`);
    }
  }
  return antennas ?? 1;
}

/** Joins the receivers' readings of one setting, repeat by repeat, so that separate files equal one table. */
function paired(soundings: Sounding[], receivers: number): Sounding[] {
  const settings = new Map<string, { repeats: Sounding[]; next: Map<string, number> }>();
  return soundings.filter((sounding) => {
    const { patterns, beamformer, readings } = sounding;
    const names = Object.keys(readings);
    if (names.length === receivers) return true;
    const key = patternKey(patterns.bob) + patternKey(patterns.eve ?? []) + JSON.stringify(beamformer);
    const { repeats, next } = settings.get(key) ?? { repeats: [] as Sounding[], next: new Map<string, number>() };
    settings.set(key, { repeats, next });
    const at = Math.max(...names.map((name) => next.get(name) ?? 0));
    for (const name of names) next.set(name, at + 1);
    if (at === repeats.length) return repeats.push(sounding) > 0;
    Object.assign(repeats[at].readings, readings);
    return false;
  });
}

export function tableOf(entries: Entry[], { frequenciesHz }: Band, options: SoundingsOptions): PartialTable {
  const bob = decodePatterns(entries, 'bob', options);
  const eve = entries.some(({ patterns }) => patterns.eve) ? decodePatterns(entries, 'eve', options) : undefined;
  const bySurface = <T>(make: (patterns: Pattern[], owner: Owner) => T): BySurface<T> =>
    eve ? { bob: make(bob, 'bob'), eve: make(eve, 'eve') } : { bob: make(bob, 'bob') };
  const soundings = entries.map(({ beamformer, readings }, row) => ({
    patterns: bySurface((patterns) => patterns[row]),
    ...(beamformer && { beamformer }),
    readings: { ...readings },
  }));
  const kinds = kindsOf(entries, options.incoherent);
  return {
    cells: bySurface((patterns) => patterns[0].length),
    levels: bySurface((patterns, owner) => levelsOf(entries, patterns, owner, options)),
    antennas: antennasOf(entries, subcarriersOf({ frequenciesHz })),
    ...(frequenciesHz && { frequenciesHz }),
    kinds,
    soundings: paired(soundings, Object.keys(kinds).length),
  };
}
