import { addScaled, realDot } from './real-vector.js';

/** Solves A x = b for a symmetric positive semidefinite A, until the squared norm of the residual is `tolerance`. */
export function conjugateGradient(
  apply: (vector: Float64Array) => Float64Array,
  rightSide: Float64Array,
  tolerance: number,
  maxIterations: number,
): Float64Array {
  const solution = new Float64Array(rightSide.length);
  const residual = rightSide.slice();
  const direction = rightSide.slice();
  let energy = realDot(residual, residual);
  for (let iteration = 0; iteration < maxIterations && energy > tolerance; iteration++) {
    const image = apply(direction);
    const curvature = realDot(direction, image);
    if (!(curvature > 0)) break;
    addScaled(solution, energy / curvature, direction);
    addScaled(residual, -energy / curvature, image);
    const before = energy;
    energy = realDot(residual, residual);
    for (let i = 0; i < direction.length; i++) direction[i] = residual[i] + (energy / before) * direction[i];
  }
  return solution;
}
