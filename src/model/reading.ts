import type { ComplexList } from '../math/complex.js';
import type { BySurface } from './channel.js';
import type { Pattern } from './grouping.js';
import type { SomeReceivers } from './receivers.js';

/** `complex` needs a clock shared with Alice. `incoherent` is complex with an unknown common phase on each reading. */
export const READING_KINDS = ['complex', 'incoherent', 'power'] as const;
export type ReadingKind = (typeof READING_KINDS)[number];

/** The amplitude gain from each antenna, or the power received: over a band, in all and on each subcarrier. */
export type Reading = ComplexList | { powerDbm: number; spectrumDbm?: number[] };

/** One setting of the bench, and what the receivers read there. */
export interface Sounding {
  patterns: BySurface<Pattern>;
  /** What Alice sent during power readings, in sqrt(W). Needed only with several antennas. */
  beamformer?: ComplexList;
  /** A receiver may be missing: some labs measure one position at a time. */
  readings: SomeReceivers<Reading>;
}
