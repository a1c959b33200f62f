import { IrsdError } from '../core/errors.js';
import { subcarriersOf, type Band } from '../model/band.js';
import type { BySurface, SurfaceModel } from '../model/channel.js';
import type { ReadingKind } from '../model/reading.js';
import type { ByReceiver } from '../model/receivers.js';

/** What is known about a bench before it is sounded. */
export interface SoundingSetup extends Band {
  surfaces: BySurface<SurfaceModel>;
  antennas: number;
  powerDbm: number;
  noiseDbm: ByReceiver<number>;
  kinds: ByReceiver<ReadingKind>;
}

/** Distinct patterns times paths. Each entry takes 8 bytes on one-bit surfaces and 16 on others. */
const MAX_PATTERN_ENTRIES = 2 ** 25;
/** Distinct patterns times paths times antennas, where the phase must be searched for. */
const MAX_SEARCH_ENTRIES = 2 ** 23;
export const MAX_SOUNDINGS = 200_000;
/** Soundings times subcarriers times antennas times receivers. Each entry takes about 40 bytes. */
const MAX_BAND_ENTRIES = 2 ** 24;
/** Over a band, what each tap adds to a fit, times the taps: for spectra their bins, and otherwise the table's entries. */
const MAX_TAP_ENTRIES: Record<ReadingKind, number> = { complex: 2 ** 31, incoherent: 2 ** 25, power: 2 ** 23 };

/** For readings that support no estimate. */
export function refuse(cause: string): never {
  throw new IrsdError('estimation', cause);
}

export const BEST_EFFORT_HINT =
  'With --best-effort, or sounding.bestEffort in a config, irsd designs from what there is, but promises no rate.';

/** Readings that show no fault, but do not settle the channel. A best effort can still use them. */
export class Unsettled extends IrsdError {
  constructor(message: string) {
    super('estimation', message);
  }
}

/** The elements of both surfaces, and the direct path. */
export const pathsOf = ({ surfaces }: Pick<SoundingSetup, 'surfaces'>): number =>
  1 + surfaces.bob.grouping.elements + (surfaces.eve?.grouping.elements ?? 0);

/**
 * Readings that a fit needs for each path. A complex reading determines one path.
 * The others lose a phase each, and the search for it needs half as many equations again as there are unknowns.
 */
export function leastReadingsPerPath(kind: ReadingKind, antennas: number): number {
  if (kind === 'complex') return 1;
  return kind === 'power' ? 3 * antennas : (3 * antennas) / (2 * antennas - 1);
}

export const isCoherent = ({ kinds }: SoundingSetup): boolean =>
  Object.values(kinds).every((kind) => kind === 'complex');

export function refuseLongBand(setup: SoundingSetup, soundings: number): void {
  const entries = soundings * subcarriersOf(setup) * setup.antennas * Object.keys(setup.kinds).length;
  if (!setup.frequenciesHz || entries <= MAX_BAND_ENTRIES) return;
  throw new IrsdError(
    'too-large',
    `soundings times subcarriers times antennas times receivers: found ${entries}, expected at most ` +
      `${MAX_BAND_ENTRIES}. Use fewer subcarriers, or group the cells.`,
  );
}

export function refuseManyTaps(kind: ReadingKind, taps: number, entriesEach: number): void {
  if (taps * entriesEach <= MAX_TAP_ENTRIES[kind]) return;
  throw new IrsdError(
    'too-large',
    `the readings need ${taps} delay taps across the band, which is too many for a table of this size. ` +
      'Use a narrower band, or group the cells.',
  );
}

export function refuseOversize(setup: SoundingSetup, patterns: number, paths: number): void {
  const limit = isCoherent(setup) ? MAX_PATTERN_ENTRIES : Math.floor(MAX_SEARCH_ENTRIES / setup.antennas);
  if (patterns * paths <= limit) return;
  throw new IrsdError(
    'too-large',
    `found ${patterns} patterns of ${paths - 1} elements, expected at most ${limit} for patterns times elements ` +
      'with these receivers. Group the cells, or use fewer patterns.',
  );
}
