import { IrsdError } from '../../core/errors.js';
import { squaredNorm } from '../../math/complex.js';
import { levelsOf } from '../../model/codebook.js';
import { groupsOf, type Group, type Problem, type Transmission } from '../problem.js';
import { Adversary, type Verdict } from './adversary.js';

export interface WorstCase extends Verdict {
  /** Whom that reply serves. */
  group: Group;
}

/** In elements x levels of Eve's surface. */
const MAX_STATES = 2 ** 18;
/** However many groups there are, they share about this many full searches. */
const FULL_SEARCHES = 4;

function requireCertifiable({ surfaces: { eve } }: Problem): void {
  const states = eve.elements * levelsOf(eve.codebook);
  if (states <= MAX_STATES) return;
  throw new IrsdError(
    'too-large',
    `Eve's surface has ${states} elements x levels, and the certificate takes at most ${MAX_STATES}. Use fewer levels`,
  );
}

/**
 * A certificate for each group, in their order. The `rank` lowest are made tight; any other is only proven to be no
 * lower than those, which is far quicker.
 */
export function worstCases(
  problem: Problem,
  transmission: Transmission,
  groups: readonly Group[],
  rank = 1,
): WorstCase[] {
  requireCertifiable(problem);
  if (squaredNorm(transmission.beamformer) === 0)
    return groups.map((group) => ({
      reply: new Uint8Array(problem.surfaces.eve.elements),
      rate: 0,
      certified: 0,
      group,
    }));
  const adversary = new Adversary(problem, transmission);
  const glances = groups.map((group) => (groups.length > 1 ? adversary.glance(group) : 0));
  const order = groups.map((_, index) => index).sort((a, b) => glances[a] - glances[b]);
  const cases = new Array<WorstCase>(groups.length);
  const lowest: number[] = [];
  let searches = 0;
  for (const index of order) {
    const enough = lowest[rank - 1] ?? Infinity;
    const share =
      Math.min(1, FULL_SEARCHES / Math.max(rank, searches + 1)) * Math.min(1, (2 * FULL_SEARCHES) / (searches + 1));
    const verdict = adversary.certify(groups[index], share, enough);
    cases[index] = { ...verdict, group: groups[index] };
    if (verdict.certified >= enough) continue;
    searches++;
    lowest.splice(lowest.findLastIndex((rate) => rate <= verdict.certified) + 1, 0, verdict.certified);
  }
  return cases;
}

/** The most harmful of the replies, with the least of the certificates. */
export function worstOf(cases: readonly WorstCase[]): WorstCase {
  const worst = cases.reduce((most, next) => (next.rate < most.rate ? next : most));
  return { ...worst, certified: cases.reduce((least, { certified }) => Math.min(least, certified), Infinity) };
}

/** Eve's most harmful reply, and the certificate. Both allow for the problem's margin. */
export function worstCase(problem: Problem, transmission: Transmission): WorstCase {
  return worstOf(worstCases(problem, transmission, groupsOf(problem)));
}
