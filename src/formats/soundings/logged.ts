import { listed, quoted, refuse } from '../refusal.js';
import type { Entry, LoggedReading, LoggedRun, SoundingsOptions } from './types.js';

/** A run's readings can be chosen only by their purpose. */
export function wantedPurpose({ where = {} }: SoundingsOptions, source: string): string | undefined {
  const other = Object.keys(where).find((key) => key !== 'purpose');
  if (other)
    refuse(
      source,
      `--where: found ${quoted(other)}, and a run's readings are chosen by purpose, as in purpose=training`,
    );
  return where.purpose;
}

/** The room may change between two soundings, so one is taken: the last that the end of the run did not cut short. */
function lastSounding(readings: LoggedReading[]): LoggedReading[] {
  const stretches: LoggedReading[][] = [[]];
  for (const reading of readings) {
    if (reading.purpose === 'training') stretches[stretches.length - 1].push(reading);
    else if (stretches[stretches.length - 1].length > 0) stretches.push([]);
  }
  const unfinished = stretches.pop() ?? [];
  return stretches.at(-1) ?? unfinished;
}

export function entriesOfRun(
  { readings, total, sounded }: LoggedRun,
  source: string,
  options: SoundingsOptions,
): Entry[] {
  const purpose = wantedPurpose(options, source);
  if (options.frequencyHz ?? options.point) options.onNote?.(`${source}: a run is read at its own frequencies`);
  const wanted = purpose
    ? readings.filter((each) => each.purpose === purpose)
    : sounded
      ? readings
      : lastSounding(readings);
  const hasEve = sounded
    ? sounded.includes('eve')
    : new Set(wanted.flatMap(({ patterns }) => patterns.eve ?? [])).size > 1;
  const entries = wanted.flatMap(({ place, beamformer, readings: own, patterns: { bob, eve } }) =>
    bob && (eve || !hasEve) ? [{ place, beamformer, readings: own, patterns: hasEve ? { bob, eve } : { bob } }] : [],
  );
  if (entries.length === 0) {
    const others = listed([...new Set(readings.map((each) => each.purpose))]);
    refuse(
      source,
      `found no readings for ${purpose ?? 'training'}. Choose others with --where purpose=NAME. Found: ${others}`,
    );
  }
  const which = purpose
    ? `those for ${purpose}`
    : `those of its last ${sounded ? 'estimate' : 'sounding'}. Choose others with --where purpose=NAME`;
  options.onNote?.(
    `${source}: ${entries.length} of the run's ${total ?? readings.length} readings are taken: ${which}`,
  );
  if (!hasEve && wanted.some(({ patterns }) => patterns.eve)) {
    options.onNote?.(`${source}: Eve's surface was not sounded, so the channel does not allow for it`);
  }
  return entries;
}
