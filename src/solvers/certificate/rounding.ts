import type { ComplexVector } from '../../math/complex.js';
import { OWNERS } from '../../model/channel.js';
import { mapReceivers } from '../../model/receivers.js';
import { codebooksOf, type Problem } from '../problem.js';

/** In bit/s/Hz: allowed for the few operations that turn amplitudes into a rate. */
export const RATE_ROUNDING = 2e-12;

function absoluteSum({ re, im }: ComplexVector): number {
  let sum = 0;
  for (let i = 0; i < re.length; i++) sum += Math.abs(re[i]) + Math.abs(im[i]);
  return sum;
}

/**
 * The problem with each margin widened by more than rounding can move an amplitude. A sum of n terms is off by at most
 * n epsilon times the sum of their magnitudes; the factor covers complex products, scaling and the bound's own arithmetic.
 */
export function withRounding(problem: Problem): Problem {
  const { direct, surfaces, antennas } = problem;
  const terms = surfaces.bob.elements + surfaces.eve.elements + antennas + 16;
  const reflections = OWNERS.map((owner) =>
    Math.max(...codebooksOf(surfaces[owner]).map(({ re, im }) => Math.max(...re.map((x, k) => Math.hypot(x, im[k]))))),
  );
  const margin = mapReceivers(problem.margin, (given, name) => {
    const reflected = OWNERS.reduce(
      (sum, owner, k) => sum + reflections[k] * absoluteSum(surfaces[owner].cascade[name]),
      0,
    );
    return given + 8 * Number.EPSILON * terms * (absoluteSum(direct[name]) + given + reflected);
  });
  const nullMargin = problem.nullMargin * (1 + 8 * Number.EPSILON * terms) + (margin.bob - problem.margin.bob);
  return { ...problem, margin, nullMargin };
}
