import { levelsOf } from '../../../model/codebook.js';
import { advantageAt, extremePattern, pointOf, type Choice, type PowerRatio, type Direction } from './ratio.js';
import { PointTree } from './point-tree.js';
import { priceMoves, Variations } from './variations.js';

/** Ends a search in which nearly all patterns tie, so that nothing can be ruled out. */
const VISITS_PER_VARIATION = 400;
const FREE_VISITS = 2 ** 19;

/** How many variations each half needs for the search to cover every pattern. */
export function variationsToExhaust({ elements, codebook }: PowerRatio): number {
  return levelsOf(codebook) ** Math.ceil(elements / 2);
}

/**
 * Meet in the middle. From the extreme pattern along `direction`, lists the `limit` variations of each half of the
 * elements that cost least linear score, and finds the best of all limit^2 pairs. That finds nulls far deeper than
 * single moves can, and on a small surface it covers every pattern.
 */
export function meetInTheMiddle(
  ratio: PowerRatio,
  direction: Direction,
  limit: number,
  incumbent: Choice,
): { best: Choice; exhaustive: boolean } {
  const states = new Uint8Array(ratio.elements);
  const origin = new Float64Array(4);
  extremePattern(ratio, direction, states, origin);
  const moves = priceMoves(ratio, direction, states);
  const [first, second] = [0, 1].map((half) => {
    const elements = moves.elements.filter((_, rank) => rank % 2 === half);
    return new Variations(ratio, { ...moves, elements }, limit);
  });

  const rivalWeight = Math.sqrt(incumbent.advantage);
  const tree = new PointTree(second.shifts, ratio.margin, [1, 1, rivalWeight, rivalWeight]);
  tree.record = incumbent.advantage;
  const maxVisits = FREE_VISITS + VISITS_PER_VARIATION * first.count;
  const offset = new Float64Array(4);
  let pair: [number, number] | undefined;
  let tried = 0;
  for (; tried < first.count && tree.visits < maxVisits; tried++) {
    for (let k = 0; k < 4; k++) offset[k] = origin[k] + first.shifts[4 * tried + k];
    const partner = tree.search(offset);
    if (partner >= 0) pair = [tried, partner];
  }
  const exhaustive = first.complete && second.complete && tried === first.count;
  if (!pair) return { best: incumbent, exhaustive };
  first.apply(pair[0], states);
  second.apply(pair[1], states);
  return { best: { states, advantage: advantageAt(ratio, pointOf(ratio, states)) }, exhaustive };
}
