import { addScaledRow, squaredNorm, type ComplexMatrix, type ComplexVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { followCentralPath } from './barrier.js';
import { normaliseRows, ratioAt, throughFactor, withLeastRank, type Relaxation } from './relaxation.js';

const PATH_TOLERANCE = 1e-7;
const GAP_TOLERANCE = 1e-6;
const MAX_SWEEPS = 300;

/** Dinkelbach's step for each row in turn: the row that maximises tr((B - t E) X), at the present ratio t. */
function sweepRows(b: ComplexVector, e: ComplexVector, factor: ComplexMatrix): void {
  const [top, bottom] = [throughFactor(b, factor), throughFactor(e, factor)];
  const { columns } = factor;
  const [re, im] = [new Float64Array(columns), new Float64Array(columns)];
  for (let n = 0; n < factor.rows; n++) {
    const ratio = (1 + squaredNorm(top)) / (1 + squaredNorm(bottom));
    addScaledRow(top, factor, n, -b.re[n], -b.im[n]);
    addScaledRow(bottom, factor, n, -e.re[n], -e.im[n]);
    for (let k = 0; k < columns; k++) {
      re[k] = b.re[n] * top.re[k] + b.im[n] * top.im[k] - ratio * (e.re[n] * bottom.re[k] + e.im[n] * bottom.im[k]);
      im[k] = b.re[n] * top.im[k] - b.im[n] * top.re[k] - ratio * (e.re[n] * bottom.im[k] - e.im[n] * bottom.re[k]);
    }
    const norm = Math.sqrt(squaredNorm({ re, im }));
    for (let k = 0; k < columns && norm > 1e-140; k++) {
      factor.re[n * columns + k] = re[k] / norm;
      factor.im[n * columns + k] = im[k] / norm;
    }
    addScaledRow(top, factor, n, b.re[n], b.im[n]);
    addScaledRow(bottom, factor, n, e.re[n], e.im[n]);
  }
}

function polished(b: ComplexVector, e: ComplexVector, start: ComplexMatrix, bound: number): Relaxation {
  let factor = normaliseRows(start);
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    sweepRows(b, e, factor);
    if (ratioAt(b, e, factor) >= (1 - GAP_TOLERANCE) * bound) break;
  }
  factor = withLeastRank(factor);
  sweepRows(b, e, factor);
  return { factor, value: ratioAt(b, e, factor), bound };
}

/** Maximises (1 + tr(B X)) / (1 + tr(E X)) over X >= 0 with unit diagonal, where B = conj(b) b^T and E = conj(e) e^T. */
export function relaxRatio(numerator: ComplexVector, denominator: ComplexVector): Relaxation {
  const { bound, factor } = followCentralPath(numerator, denominator, PATH_TOLERANCE);
  const fromPath = polished(numerator, denominator, factor, bound);
  if (fromPath.value >= (1 - 10 * GAP_TOLERANCE) * bound) return fromPath;
  // Where the optimum is far from unique, as with a numerator of zero, the path ends at full rank and has no dominant part.
  const scattered = { ...factor, ...seededRandom(0, 'relaxation').complexGaussian(factor.re.length) };
  const fromScattered = polished(numerator, denominator, scattered, bound);
  return fromScattered.value > fromPath.value ? fromScattered : fromPath;
}
