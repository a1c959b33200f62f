import { IrsdError } from '../../core/errors.js';
import { subcarriersOf } from '../../model/band.js';
import { OWNERS, type Channel, antennasOf } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { eavesdroppersOf, receiversOf } from '../../model/receivers.js';
import type { Thoroughness } from '../certificate/pair/search.js';
import type { SolverSettings } from '../options.js';
import { groupsOf, type Problem } from '../problem.js';
import { requireTableFits } from '../certificate/reply-table.js';

export interface Effort {
  waves: number;
  /** For one antenna: ever deeper searches of Bob's patterns, each a unit of work. */
  sweeps: Thoroughness[];
}

/** In elements x levels, over both surfaces. */
const MAX_STATES = 2 ** 18;
/** In elements x antennas x receivers x subcarriers. */
const MAX_GAINS = 2 ** 24;
/** In receivers x streams x subcarriers. Above this the waves grow fewer. */
const FULL_EFFORT_AMPLITUDES = 32;
/** Up to this many patterns of the hostile surface, the certificate can try them all. */
const LISTED_PATTERNS = 2 ** 20;
const MAX_NOISE_STREAMS = 15;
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
  const subcarriers = subcarriersOf(channel);
  const gains = elements * antennasOf(channel) * receiversOf(channel.direct).length * subcarriers;
  if (gains > MAX_GAINS) {
    throw new IrsdError(
      'too-large',
      `robust: elements x antennas x receivers${subcarriers > 1 ? ' x subcarriers' : ''} is ${gains}; ` +
        `the limit is ${MAX_GAINS}. Group cells${subcarriers > 1 ? ', or use fewer subcarriers' : ''}`,
    );
  }
  const products = antennasOf(channel) ** 2 * receiversOf(channel.direct).length * subcarriers;
  if (subcarriers > 1 && products > MAX_GAINS) {
    throw new IrsdError(
      'too-large',
      `robust: antennas x antennas x receivers x subcarriers is ${products}; the limit is ${MAX_GAINS}. Use fewer subcarriers`,
    );
  }
  const size = elements * antennasOf(channel) + states;
  const { waves, sweeps } = EFFORTS[effort];
  return { waves: Math.ceil(waves * Math.min(1, Math.sqrt(FULL_EFFORT_SIZE / size))), sweeps };
}

/** The waves of the general search, which costs more with every receiver and stream. */
export function wavesFor({ waves }: Effort, { direct, subcarriers }: Problem, noiseStreams: number): number {
  const amplitudes = receiversOf(direct).length * (1 + noiseStreams) * subcarriers;
  return Math.ceil(waves * Math.min(1, Math.sqrt(FULL_EFFORT_AMPLITUDES / amplitudes)));
}

/**
 * Noise must miss Bob, so it has one dimension fewer than the antennas. Each eavesdropper needs a stream, and further
 * ones are harder for a hostile surface to cancel. But they loosen the bound that is used where not every pattern is tried.
 */
export function noiseStreamsFor(problem: Problem): number {
  const { elements, codebook } = problem.surfaces.eve;
  const eavesdroppers = eavesdroppersOf(problem.direct).length;
  const spare = elements > 0 && eavesdroppers > 0 && levelsOf(codebook) ** elements <= LISTED_PATTERNS ? 2 : 0;
  const streams = Math.min(problem.antennas - 1, eavesdroppers + spare, MAX_NOISE_STREAMS);
  requireTableFits(problem, groupsOf(problem)[0].length, 1 + streams);
  return streams;
}
