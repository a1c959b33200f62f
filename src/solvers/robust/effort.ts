import { IrsdError } from '../../core/errors.js';
import { PARTIES, type Channel, antennasOf } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import type { Thoroughness } from '../contest/search.js';
import type { SolverSettings } from '../options.js';

export interface Plan {
  waves: number;
  /** For one antenna: ever deeper searches of Bob's patterns, each a unit of work. */
  sweeps: Thoroughness[];
}

/** In the units of `sizeOf`. */
const MAX_SIZE = 2 ** 21;
/** Above this size the waves grow fewer, so that the time grows more slowly than the size. */
const FULL_EFFORT_SIZE = 2 ** 11;

const sweep = (variations: number, meetings: number): Thoroughness => ({ tolerance: 1e-3, variations, meetings });

const PLANS: Record<SolverSettings['effort'], Plan> = {
  low: { waves: 2, sweeps: [sweep(2 ** 9, 2)] },
  default: { waves: 8, sweeps: [sweep(2 ** 9, 2), sweep(2 ** 13, 4)] },
  high: { waves: 120, sweeps: [sweep(2 ** 9, 2), sweep(2 ** 13, 4), sweep(2 ** 16, 8)] },
};

/** What one pass over both surfaces costs: elements x (antennas + levels). */
function sizeOf(channel: Channel): number {
  return PARTIES.reduce((size, owner) => {
    const surface = channel.surfaces[owner];
    return surface ? size + surface.grouping.elements * (antennasOf(channel) + levelsOf(surface.codebook)) : size;
  }, 0);
}

/** Refuses a channel that is past the size limit. */
export function planFor(channel: Channel, effort: SolverSettings['effort']): Plan {
  const size = sizeOf(channel);
  if (size > MAX_SIZE) {
    throw new IrsdError(
      'too-large',
      `robust: elements x (antennas + levels), summed over both surfaces, is ${size}; the limit is ${MAX_SIZE}. ` +
        'Group cells, or use fewer levels',
    );
  }
  const { waves, sweeps } = PLANS[effort];
  return { waves: Math.ceil(waves * Math.min(1, Math.sqrt(FULL_EFFORT_SIZE / size))), sweeps };
}
