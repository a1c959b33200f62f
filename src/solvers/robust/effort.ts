import { IrsdError } from '../../core/errors.js';
import { OWNERS, type Channel, antennasOf } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import type { Thoroughness } from '../certificate/pair/search.js';
import type { SolverSettings } from '../options.js';

export interface Effort {
  waves: number;
  /** For one antenna: ever deeper searches of Bob's patterns, each a unit of work. */
  sweeps: Thoroughness[];
}

/** In elements x levels, over both surfaces. */
const MAX_STATES = 2 ** 18;
/** In elements x (antennas + levels), the cost of one pass. Above this the waves grow fewer, so time grows slowly. */
const FULL_EFFORT_SIZE = 2 ** 11;

const sweep = (variations: number, meetings: number): Thoroughness => ({ tolerance: 1e-3, variations, meetings });

const EFFORTS: Record<SolverSettings['effort'], Effort> = {
  low: { waves: 2, sweeps: [sweep(2 ** 9, 2)] },
  default: { waves: 5, sweeps: [sweep(2 ** 9, 2), sweep(2 ** 13, 4)] },
  high: { waves: 120, sweeps: [sweep(2 ** 9, 2), sweep(2 ** 13, 4), sweep(2 ** 16, 8)] },
};

/** Refuses a channel that is past the size limit. */
export function effortFor(channel: Channel, effort: SolverSettings['effort']): Effort {
  const surfaces = OWNERS.flatMap((owner) => channel.surfaces[owner] ?? []);
  const elements = surfaces.reduce((sum, { grouping }) => sum + grouping.elements, 0);
  const states = surfaces.reduce((sum, { grouping, codebook }) => sum + grouping.elements * levelsOf(codebook), 0);
  if (states > MAX_STATES) {
    throw new IrsdError(
      'too-large',
      `robust: elements x levels, summed over both surfaces, is ${states}; the limit is ${MAX_STATES}. ` +
        'Group cells, or use fewer levels',
    );
  }
  const size = elements * antennasOf(channel) + states;
  const { waves, sweeps } = EFFORTS[effort];
  return { waves: Math.ceil(waves * Math.min(1, Math.sqrt(FULL_EFFORT_SIZE / size))), sweeps };
}
