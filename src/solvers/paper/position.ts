import type { Owner } from '../../model/channel.js';
import { addScaledRow, dot, multiply, squaredMagnitude, toVector, zeroVector } from '../../math/complex.js';
import type { ComplexVector } from '../../math/complex.js';
import type { Rates } from '../../model/rates.js';
import { byPair, PAIR, type Pair, type Problem } from '../problem.js';

/** Where an iteration stands. Reflections come from the codebook, or lie anywhere on its circle. */
export interface Position {
  reflections: Pair<ComplexVector>;
  beamformer: ComplexVector;
}

/** The gain from each antenna to each receiver, through the given surfaces and the direct path. */
export function gainsAt(problem: Problem, reflections: Partial<Pair<ComplexVector>>): Pair<ComplexVector> {
  return byPair((receiver) => {
    const gains = toVector(problem.direct[receiver]);
    for (const owner of PAIR) {
      const given = reflections[owner];
      given?.re.forEach((re, n) => addScaledRow(gains, problem.surfaces[owner].cascade[receiver], n, re, given.im[n]));
    }
    return gains;
  });
}

export function ratesAt(problem: Problem, { reflections, beamformer }: Position): Rates {
  const gains = gainsAt(problem, reflections);
  const { bob, eve } = byPair((receiver) => Math.log2(1 + squaredMagnitude(dot(gains[receiver], beamformer))));
  return { bob, eve, secrecy: bob - eve };
}

export const rivalOf = (owner: Owner): Owner => (owner === 'bob' ? 'eve' : 'bob');

/**
 * For each receiver, the row v for which its amplitude is v . [reflections of `owner`'s surface, 1].
 * The paper's H-bar, with h-bar in its corner, is conj(v) v^T.
 */
export function liftedRows(problem: Problem, position: Position, owner: Owner): Pair<ComplexVector> {
  const { elements, cascade } = problem.surfaces[owner];
  const others = gainsAt(problem, { [rivalOf(owner)]: position.reflections[rivalOf(owner)] });
  return byPair((receiver) => {
    const row = multiply(cascade[receiver], position.beamformer, zeroVector(elements + 1));
    const rest = dot(others[receiver], position.beamformer);
    [row.re[elements], row.im[elements]] = [rest.re, rest.im];
    return row;
  });
}
