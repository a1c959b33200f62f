import { IrsdError } from '../../core/errors.js';
import { addScaledRow, dot, squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { byParty, PARTIES, type ByParty, type Party } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { advantageAt, contestOf, pointOf, type Contest } from './contest.js';
import { searchContest, type Thoroughness } from './search.js';
import type { Problem } from '../problem.js';

/** An action on a Problem: a state for each element of Bob's surface, and a beamformer of norm at most 1. */
export interface Play {
  states: ArrayLike<number>;
  beamformer: ComplexVector;
}

export interface WorstCase {
  /** The most harmful reply found: a state for each element of Eve's surface. */
  reply: Uint8Array;
  /** Under that reply. */
  rate: number;
  /** Proven under every reply. */
  certified: number;
}

const THOROUGH: Thoroughness = { tolerance: 2e-4, variations: 2 ** 12, meetings: 4, branches: 3000 };
/** In elements x levels of Eve's surface. */
const MAX_STATES = 2 ** 18;
/** Relative error allowed for the few operations that turn two amplitudes into a rate. */
const RATE_ROUNDING = 1e-12;

/** `gains` (one for each antenna), with the reflections of one surface added. */
export function withSurface(
  problem: Problem,
  gains: ByParty<ComplexVector>,
  owner: Party,
  states: ArrayLike<number>,
): ByParty<ComplexVector> {
  const { elements, codebook, cascade } = problem.surfaces[owner];
  return byParty((receiver) => {
    const sum = toVector(gains[receiver]);
    for (let n = 0; n < elements; n++)
      addScaledRow(sum, cascade[receiver], n, codebook.re[states[n]], codebook.im[states[n]]);
    return sum;
  });
}

/** The choice that `owner`'s surface faces. `gains` hold everything else; `margin` always counts against Bob. */
export function contestFor(
  problem: Problem,
  owner: Party,
  gains: ByParty<ComplexVector>,
  beamformer: ComplexVector,
  margin = problem.margin,
): Contest {
  const { codebook, cascade } = problem.surfaces[owner];
  const norm = Math.sqrt(squaredNorm(beamformer));
  const sides = byParty((receiver) => ({
    base: dot(gains[receiver], beamformer),
    cascade: cascade[receiver],
    margin: (receiver === 'bob' ? -norm : norm) * margin[receiver],
  }));
  return contestOf(codebook, sides[owner], sides[owner === 'bob' ? 'eve' : 'bob'], beamformer);
}

/**
 * More than rounding can move an amplitude, for a unit-norm beamformer. A sum of n terms is off by at most n epsilon
 * times the sum of their magnitudes; the factor covers complex products, scaling and the bound's own arithmetic.
 */
function roundingError({ direct, surfaces, antennas, margin }: Problem, receiver: Party): number {
  const absoluteSum = ({ re, im }: ComplexVector): number => {
    let sum = 0;
    for (let i = 0; i < re.length; i++) sum += Math.abs(re[i]) + Math.abs(im[i]);
    return sum;
  };
  let magnitude = absoluteSum(direct[receiver]) + margin[receiver];
  for (const { codebook, cascade } of PARTIES.map((owner) => surfaces[owner])) {
    const reflection = Math.max(...codebook.re.map((re, state) => Math.hypot(re, codebook.im[state])));
    magnitude += reflection * absoluteSum(cascade[receiver]);
  }
  return 8 * Number.EPSILON * (surfaces.bob.elements + surfaces.eve.elements + antennas + 16) * magnitude;
}

function requireCertifiable({ surfaces: { eve } }: Problem): void {
  const states = eve.elements * levelsOf(eve.codebook);
  if (states <= MAX_STATES) return;
  throw new IrsdError(
    'too-large',
    `Eve's surface has ${states} elements x levels, and the certificate takes at most ${MAX_STATES}. Use fewer levels`,
  );
}

/** Eve's most harmful reply, and the certificate. Both allow for the problem's margin. */
export function worstCase(problem: Problem, { states, beamformer }: Play, thoroughness = THOROUGH): WorstCase {
  requireCertifiable(problem);
  if (squaredNorm(beamformer) === 0)
    return { reply: new Uint8Array(problem.surfaces.eve.elements), rate: 0, certified: 0 };
  const gains = withSurface(problem, problem.direct, 'bob', states);
  const contest = contestFor(problem, 'eve', gains, beamformer);
  const padded = byParty((receiver) => problem.margin[receiver] + roundingError(problem, receiver));
  const { best, bound } = searchContest(contestFor(problem, 'eve', gains, beamformer, padded), thoroughness);
  const rate = 0 - Math.log2(advantageAt(contest, pointOf(contest, best.states)));
  return { reply: best.states, rate, certified: Math.min(rate, -Math.log2(bound * (1 + RATE_ROUNDING))) };
}
