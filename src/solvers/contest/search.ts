import { climb, type Choice, type Contest } from './contest.js';
import { meetInTheMiddle, variationsToExhaust } from './meet.js';
import { boundSector, type Sector, type SectorBound } from './sector.js';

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
}

type Branch = Sector & SectorBound;

/** Up to here, covering every pattern is quicker than bounding. */
const ALWAYS_EXHAUSTED = 2 ** 10;
const FIRST_SECTORS = 16;
const MAX_SECTORS = 2000;
/** Meetings are held at phases at least this far apart. */
const MEETING_SPACING = 0.15;

/** Splits the sector with the highest bound until that is near the best pattern, or no longer due to its width. */
function branchOnPhase(contest: Contest, start: Choice, tolerance: number): { best: Choice; branches: Branch[] } {
  let best = start;
  const slack = 2 ** tolerance;
  const branches: Branch[] = [];
  const open = (centre: number, halfWidth: number, inherited: number): void => {
    const found = boundSector(contest, { centre, halfWidth }, best.advantage * slack);
    if (found.best.advantage > best.advantage) best = climb(contest, found.best.states);
    const branch = { ...found, centre, halfWidth, bound: Math.min(found.bound, inherited) };
    branches.splice(branches.findLastIndex(({ bound }) => bound < branch.bound) + 1, 0, branch);
  };
  for (let k = 0; k < FIRST_SECTORS; k++) open((2 * Math.PI * k) / FIRST_SECTORS, Math.PI / FIRST_SECTORS, Infinity);
  while (branches.length < MAX_SECTORS) {
    const { centre, halfWidth, bound } = branches[branches.length - 1];
    const lostToWidth = -2 * Math.log2(Math.cos(halfWidth));
    const gap = Math.log2(bound / best.advantage);
    if (gap <= tolerance || lostToWidth < Math.min(gap, 0.1) / 16) break;
    branches.pop();
    for (const side of [-0.5, 0.5]) open(centre + side * halfWidth, halfWidth / 2, bound);
  }
  return { best, branches: branches.reverse() };
}

function spacedApart(branches: readonly Branch[], count: number): Branch[] {
  const chosen: Branch[] = [];
  for (const branch of branches) {
    if (chosen.length === count) break;
    if (chosen.every(({ centre }) => Math.cos(centre - branch.centre) < Math.cos(MEETING_SPACING))) chosen.push(branch);
  }
  return chosen;
}

/** The best pattern that can be found, and a bound on all of them. */
export function searchContest(contest: Contest, { tolerance, variations, meetings }: Thoroughness): Outcome {
  const start = climb(contest, new Uint8Array(contest.elements));
  const needed = variationsToExhaust(contest);
  if (needed <= ALWAYS_EXHAUSTED) {
    const { best, exhaustive } = meetInTheMiddle(contest, contest.base, needed, start);
    if (exhaustive) return { best, bound: best.advantage };
  }
  const { branches, best: found } = branchOnPhase(contest, start, tolerance);
  let best = found;
  // One meeting that covers everything may cost as much as all the partial ones.
  const limit = needed <= variations * meetings ? needed : variations;
  for (const { bound, direction } of spacedApart(branches, limit === needed ? 1 : meetings)) {
    if (bound <= best.advantage * 2 ** tolerance) break;
    const met = meetInTheMiddle(contest, direction, limit, best);
    if (met.exhaustive) return { best: met.best, bound: met.best.advantage };
    best = climb(contest, met.best.states);
  }
  return { best, bound: Math.max(branches[0].bound, best.advantage) };
}
