import { squaredNorm, type ComplexMatrix } from '../../math/complex.js';
import { adjoint, hermitianEigenpairs, outerGram, product } from '../../math/hermitian.js';
import { seededRandom } from '../../math/random.js';
import { normaliseRows, rowNorms, withLeastRank, type Relaxation } from './relaxation.js';

const STEPS_BETWEEN_CHECKS = 10;
const MAX_CHECKS = 300;

/** diag(t y) - A^H A >= 0 once t is the top eigenvalue of A diag(y)^-1 A^H, so t sum(y) bounds the optimum. */
function dualBound(rows: ComplexMatrix, multipliers: Float64Array): number {
  const total = multipliers.reduce((sum, y) => sum + y, 0);
  if (total === 0) return 0;
  const floor = (1e-12 * total) / multipliers.length;
  const weigh = (x: number, at: number): number => x / Math.sqrt(multipliers[at % rows.columns] + floor);
  const weighted = { ...rows, re: rows.re.map(weigh), im: rows.im.map(weigh) };
  return hermitianEigenpairs(outerGram(weighted))[0].value * total * (1 + 1e-12);
}

/**
 * Maximises tr(A^H A X) over X >= 0 with unit diagonal. An optimal X has rank at most that of A, and at most sqrt(2 n),
 * so it is kept as a narrow factor. The objective is convex, so moving every row to the direction of its gradient never loses.
 */
export function relaxGain(rows: ComplexMatrix, tolerance = 1e-7): Relaxation {
  const columns = adjoint(rows);
  const width = Math.min(rows.rows, Math.ceil(Math.sqrt(2 * rows.columns)));
  const blend = {
    rows: rows.rows,
    columns: width,
    ...seededRandom(0, 'relaxation').complexGaussian(rows.rows * width),
  };
  let factor = normaliseRows(product(columns, blend));
  let bound = Infinity;
  for (let check = 0; check < MAX_CHECKS; check++) {
    for (let step = 0; step < STEPS_BETWEEN_CHECKS; step++) {
      factor = normaliseRows(product(columns, product(rows, factor)));
    }
    const received = product(rows, factor);
    bound = Math.min(bound, dualBound(rows, rowNorms(product(columns, received))));
    if (bound - squaredNorm(received) <= tolerance * bound) break;
  }
  factor = withLeastRank(factor);
  return { factor, value: squaredNorm(product(rows, factor)), bound };
}
