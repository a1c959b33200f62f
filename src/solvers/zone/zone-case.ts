import { worstCases, worstOf, type WorstCase } from '../certificate/worst-case.js';
import { groupsOf, type Problem, type Transmission } from '../problem.js';
import { isSearched, outageRank } from './samples.js';

/** The worst case over every sample, and the certified rate at `outage` from those that no search sees. */
export function zoneCase(
  problem: Problem,
  transmission: Transmission,
  outage: number,
): WorstCase & { atOutage: number } {
  const samples = groupsOf(problem);
  const [searched, heldOut] = [true, false].map((seen) => samples.filter((_, sample) => isSearched(sample) === seen));
  const rank = outageRank(heldOut.length, outage);
  const tested = worstCases(problem, transmission, heldOut, rank);
  const atOutage = tested.map(({ certified }) => certified).sort((a, b) => a - b)[rank - 1];
  return { ...worstOf([...tested, ...worstCases(problem, transmission, searched)]), atOutage };
}
