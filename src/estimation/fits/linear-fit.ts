import { choleskySolver } from '../../math/cholesky-solver.js';
import { mean } from '../../math/statistics.js';
import { levelsOf } from '../../model/codebook.js';
import type { Observations } from './observations.js';
import { forEachUnknown } from './paths.js';

/**
 * Ridge regression of one real figure of each reading whose `use` is 1, for one antenna. The figure is about its mean
 * plus the real part of the gains' sum. `explained` is the share of its variance that the patterns are thought to set.
 */
export function regress(
  { survey }: Observations,
  targets: readonly number[],
  explained: number,
  use?: Uint8Array,
): Float64Array {
  const { matrix, patternOf, layout } = survey;
  const { paths } = layout;
  const rows = [...targets.keys()].filter((row) => use?.[row] !== 0);
  const usual = mean(rows.map((row) => targets[row]));
  const [weights, sums] = [new Float64Array(matrix.rows), new Float64Array(2 * matrix.rows)];
  for (const row of rows) {
    weights[patternOf[row]]++;
    sums[patternOf[row]] += targets[row] - usual;
  }
  const normal = matrix.gram(weights);
  for (let path = 1; path < paths; path++) normal.re[path * (paths + 1)] += paths * (1 / explained - 1);
  const gains = matrix.adjointTimes(sums);
  choleskySolver(normal)(gains.subarray(0, paths), gains.subarray(paths));
  // A real part holds half of a complex term, and its conjugate the other half.
  for (const surface of layout.surfaces.filter(({ codebook }) => levelsOf(codebook) > 2))
    forEachUnknown(layout, surface, (at) => (gains[at] *= 2));
  return gains;
}
