import { levelsOf } from '../../../model/codebook.js';
import { linearGains, pointOf, type PowerRatio, type Direction } from '../../certificate/pair/ratio.js';
import { boundSector } from '../../certificate/pair/sector.js';
import { priceMoves, Variations } from '../../certificate/pair/variations.js';
import { copyOf, type PackedPair, type Candidate } from './packed-pair.js';
import type { Pool } from './pool.js';

const MAX_PASSES = 4;

/** What a change of Bob's amplitude is worth against one of Eve's, at the best blend of patterns near this one. */
function exchangeRate(ratio: PowerRatio, states: Uint8Array): Direction {
  const point = pointOf(ratio, states);
  return boundSector(ratio, { centre: Math.atan2(point[1], point[0]), halfWidth: 0 }, 0).direction;
}

/** Holding the beam, tries the `variations` cheapest changes to the pattern, of any number of elements. */
export function varyPattern(pair: PackedPair, pool: Pool, candidate: Candidate, variations: number): void {
  pool.value(candidate);
  const ratio = pair.bobRatio(candidate.beam, { own: 0, rival: pool.eveAmplitude });
  const direction = exchangeRate(ratio, candidate.states);
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const options = new Variations(ratio, priceMoves(ratio, direction, candidate.states), variations);
    const best = pool.bestShift(options.shifts, options.count);
    if (best < 0) return;
    const states = candidate.states.slice();
    options.apply(best, states);
    pair.setPattern(candidate, states);
    pool.value(candidate);
  }
}

/**
 * The candidate with some elements moved, most promising first, for when the beam can follow and restore the null.
 * At a well-steered beam, `direction` prices the amplitudes with that already allowed for.
 */
export function* promisingMoves(
  pair: PackedPair,
  candidate: Candidate,
  direction: Direction,
  singles: number,
): Generator<Candidate> {
  const ratio = pair.bobRatio(candidate.beam, { own: 0, rival: 0 });
  const levels = levelsOf(ratio.codebook);
  const gains = linearGains(ratio, direction, candidate.states);
  const moves: number[] = [];
  for (let n = 0; n < ratio.elements; n++) {
    let best = n * levels + (candidate.states[n] === 0 ? 1 : 0);
    for (let move = best + 1; move < (n + 1) * levels; move++) {
      if (move % levels !== candidate.states[n] && gains[move] > gains[best]) best = move;
    }
    moves.push(best);
  }
  const rising = moves.filter((move) => gains[move] > 0).sort((a, b) => gains[b] - gains[a]);
  const after = (chosen: number[]): Candidate => {
    const moved = copyOf(candidate);
    const states = candidate.states.slice();
    for (const move of chosen) states[Math.floor(move / levels)] = move % levels;
    pair.setPattern(moved, states);
    return moved;
  };
  for (let count = rising.length; count > 0; count >>= 2) yield after(rising.slice(0, count));
  if (singles === 0) return;
  for (const move of moves.sort((a, b) => gains[b] - gains[a]).slice(0, singles)) yield after([move]);
}
