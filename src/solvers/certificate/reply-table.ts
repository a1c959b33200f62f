import { IrsdError } from '../../core/errors.js';
import { squaredNorm, type ComplexVector } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { levelsOf, type Codebook } from '../../model/codebook.js';
import type { ByReceiver, ReceiverName } from '../../model/receivers.js';
import { codebooksOf, type Group, type Problem, type Transmission } from '../problem.js';
import type { PatternSums } from './pattern-sums.js';
import { SecrecyRate } from './secrecy-rate.js';

/** The hostile surface's choice against one transmission: the amplitudes under each pattern, and their rate. */
export interface ReplyTable extends PatternSums {
  /** One for the whole band, or one for each subcarrier. */
  codebooks: Codebook[];
  rate: SecrecyRate;
}

/** In elements x levels x amplitudes. */
const MAX_STEPS = 2 ** 23;

export function requireTableFits(
  { surfaces: { eve }, subcarriers }: Problem,
  listeners: number,
  streams: number,
): void {
  const steps = eve.elements * levelsOf(eve.codebook) * (1 + listeners) * subcarriers * streams;
  if (steps <= MAX_STEPS) return;
  throw new IrsdError(
    'too-large',
    `Eve's elements x levels x receivers x streams${subcarriers > 1 ? ' x subcarriers' : ''} is ${steps}, ` +
      `and the certificate takes at most ${MAX_STEPS}. Group her cells, or use fewer levels`,
  );
}

/** One row of `gains` times each beam, subcarrier by subcarrier, written from `at` on. */
// prettier-ignore
function through(gains: ComplexVector, row: number, beams: readonly ComplexVector[], antennas: number, out: Float64Array, at: number): void {
  const width = beams[0].re.length;
  for (let first = 0, to = at; first < width; first += antennas) {
    for (const beam of beams) {
      let re = 0, im = 0;
      for (let m = first, from = row * width + first; m < first + antennas; m++, from++) {
        re += gains.re[from] * beam.re[m] - gains.im[from] * beam.im[m];
        im += gains.re[from] * beam.im[m] + gains.im[from] * beam.re[m];
      }
      out[to++] = re;
      out[to++] = im;
    }
  }
}

/** `gains` hold everything but the hostile surface. The problem's margins go into the rate. */
export function replyTable(
  problem: Problem,
  gains: ByReceiver<ComplexVector>,
  { beamformer, noise = [] }: Omit<Transmission, 'states'>,
  group: Group,
): ReplyTable {
  const { antennas, subcarriers } = problem;
  const { elements, codebook, cascade } = problem.surfaces.eve;
  const [beams, levels] = [[beamformer, ...noise], levelsOf(codebook)];
  requireTableFits(problem, group.length, beams.length);
  const rate = new SecrecyRate({ subcarriers, listeners: group.length, streams: beams.length });
  const { size, stride } = rate;
  const receivers: ReceiverName[] = ['bob', ...group];
  const [base, term, steps] = [
    new Float64Array(size),
    new Float64Array(size),
    new Float64Array(elements * levels * size),
  ];
  const codebooks = codebooksOf(problem.surfaces.eve);
  const centres = codebooks.map(({ re, im }) => ({ re: mean([...re]), im: mean([...im]) }));
  const span = codebooks.length > 1 ? stride / subcarriers : size;
  receivers.forEach((name, k) => through(gains[name], 0, beams, antennas, base, k * stride));
  for (let n = 0; n < elements; n++) {
    for (let k = 0; k < receivers.length; k++) through(cascade[receivers[k]], n, beams, antennas, term, k * stride);
    for (let from = 0, part = 0; from < size; from += span, part = (part + 1) % codebooks.length) {
      const centre = centres[part];
      for (let i = from; i < from + span; i += 2) {
        base[i] += centre.re * term[i] - centre.im * term[i + 1];
        base[i + 1] += centre.re * term[i + 1] + centre.im * term[i];
      }
      for (let state = 0; state < levels; state++) {
        const re = codebooks[part].re[state] - centre.re;
        const im = codebooks[part].im[state] - centre.im;
        for (let i = from, at = (n * levels + state) * size + from; i < from + span; i += 2) {
          steps[at++] = re * term[i] - im * term[i + 1];
          steps[at++] = re * term[i + 1] + im * term[i];
        }
      }
    }
  }
  // Each stream's amplitude may be off by the margin times its norm, so norms over streams and listeners add as squares.
  const [atBob, atEve] = [problem.margin.bob, Math.hypot(...group.map((name) => problem.margin[name]))];
  for (let f = 0; f < subcarriers && atBob + atEve + problem.nullMargin > 0; f++) {
    const [from, to] = [f * antennas, (f + 1) * antennas];
    const norms = beams.map(({ re, im }) =>
      Math.sqrt(squaredNorm({ re: re.subarray(from, to), im: im.subarray(from, to) })),
    );
    const [signal, masking] = [norms[0], Math.hypot(...norms.slice(1))];
    rate.margins.set([atBob * signal, problem.nullMargin * masking, atEve * signal, atEve * masking], 4 * f);
  }
  return { elements, levels, codebooks, base, steps, rate };
}
