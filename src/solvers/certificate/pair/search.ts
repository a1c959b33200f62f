import { levelsOf } from '../../../model/codebook.js';
import { Branches, type Branch } from './branches.js';
import { climb, type Choice, type PowerRatio } from './ratio.js';
import { meetInTheMiddle, variationsToExhaust } from './meet.js';

export interface Outcome {
  best: Choice;
  /** No pattern has a greater advantage, in exact arithmetic. */
  bound: number;
}

export interface Thoroughness {
  /** In bit/s/Hz: the search ends once the bound is this close to the best pattern. */
  tolerance: number;
  /** For each half of a meet in the middle. */
  variations: number;
  /** How many phases of the own amplitude get one. */
  meetings: number;
  /** How many branches on elements may follow. They serve the bound more than the pattern. */
  branches?: number;
  /** A bound this low on the advantage is all that is wanted. */
  enough?: number;
}

/** Up to here, covering every pattern is quicker than bounding. */
const ALWAYS_EXHAUSTED = 2 ** 10;
/** Meetings are held at phases at least this many radians apart. */
const MEETING_SPACING = 0.15;
/** In elements x levels. */
const FULL_BRANCHING_SIZE = 256;
const SHARE_ONCE_WON = 0.1;

function spacedApart(branches: readonly Branch[], count: number): Branch[] {
  const chosen: Branch[] = [];
  for (const branch of branches) {
    if (chosen.length === count) break;
    if (chosen.every(({ centre }) => Math.cos(centre - branch.centre) < Math.cos(MEETING_SPACING))) chosen.push(branch);
  }
  return chosen;
}

/** Fewer on a large surface, where each costs more, and once the owner is known to win whatever the bound. */
function branchesFor({ elements, codebook }: PowerRatio, best: Choice, { branches = 0 }: Thoroughness): number {
  const affordable = branches * Math.min(1, FULL_BRANCHING_SIZE / (elements * levelsOf(codebook)));
  return best.advantage > 1 ? affordable * SHARE_ONCE_WON : affordable;
}

/** The best pattern that can be found, and a bound on all of them. */
export function maximiseRatio(ratio: PowerRatio, thoroughness: Thoroughness): Outcome {
  const { tolerance, variations, meetings } = thoroughness;
  const start = climb(ratio, new Uint8Array(ratio.elements));
  const needed = variationsToExhaust(ratio);
  if (needed <= ALWAYS_EXHAUSTED) {
    const { best, exhaustive } = meetInTheMiddle(ratio, ratio.base, needed, start);
    if (exhaustive) return { best, bound: best.advantage };
  }
  const branches = new Branches(ratio, start, tolerance);
  const { enough = 0 } = thoroughness;
  if (branches.bound > enough) branches.splitSectors();
  if (branches.bound <= enough) return { best: branches.best, bound: branches.bound };
  // One meeting that covers everything may cost as much as all the partial ones.
  const [limit, count] = needed <= variations * meetings ? [needed, 1] : [variations, meetings];
  for (const { bound, direction } of spacedApart(branches.live, count)) {
    if (bound <= branches.best.advantage * 2 ** tolerance) break;
    const { best, exhaustive } = meetInTheMiddle(ratio, direction, limit, branches.best);
    if (exhaustive) return { best, bound: best.advantage };
    branches.best = climb(ratio, best.states);
  }
  branches.splitElements(branchesFor(ratio, branches.best, thoroughness));
  return { best: branches.best, bound: branches.bound };
}
