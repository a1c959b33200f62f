import { addScaledRow, dot, multiply, squaredMagnitude, toVector, zeroVector } from '../../math/complex.js';
import type { ComplexVector } from '../../math/complex.js';
import type { Rates } from '../../model/rates.js';
import type { Problem } from '../problem.js';
import { bySide, rivalOf, SIDES, type BySide, type Side } from './sides.js';

/** Where an iteration stands. Reflections come from the codebook, or lie anywhere on its circle. */
export interface Position {
  reflections: BySide<ComplexVector>;
  beamformer: ComplexVector;
}

/** The gain from each antenna to each receiver, through the given surfaces and the direct path. */
export function gainsAt(problem: Problem, reflections: Partial<BySide<ComplexVector>>): BySide<ComplexVector> {
  return bySide((receiver) => {
    const gains = toVector(problem.direct[receiver]);
    for (const owner of SIDES) {
      const given = reflections[owner];
      given?.re.forEach((re, n) => addScaledRow(gains, problem.surfaces[owner].cascade[receiver], n, re, given.im[n]));
    }
    return gains;
  });
}

export function ratesAt(problem: Problem, { reflections, beamformer }: Position): Rates {
  const gains = gainsAt(problem, reflections);
  const { bob, eve } = bySide((receiver) => Math.log2(1 + squaredMagnitude(dot(gains[receiver], beamformer))));
  return { bob, eve, secrecy: bob - eve };
}

/**
 * For each receiver, the row v for which its amplitude is v . [reflections of `owner`'s surface, 1].
 * The paper's H-bar, with h-bar in its corner, is conj(v) v^T.
 */
export function liftedRows(problem: Problem, position: Position, owner: Side): BySide<ComplexVector> {
  const { elements, cascade } = problem.surfaces[owner];
  const others = gainsAt(problem, { [rivalOf(owner)]: position.reflections[rivalOf(owner)] });
  return bySide((receiver) => {
    const row = multiply(cascade[receiver], position.beamformer, zeroVector(elements + 1));
    const rest = dot(others[receiver], position.beamformer);
    [row.re[elements], row.im[elements]] = [rest.re, rest.im];
    return row;
  });
}
