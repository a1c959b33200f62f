import type { Random } from '../../math/random.js';
import { addScaled } from '../../math/real-vector.js';
import { quantile } from '../../math/statistics.js';
import { levelsOf } from '../../model/codebook.js';
import { receiverTitle } from '../../model/receivers.js';
import type { ReadingScatter } from '../../model/uncertainty.js';
import type { Fit } from './fit.js';
import { ADDITIVE, shapeVariance, type NoiseShape } from './likelihood.js';
import { MagnitudeProblem } from './magnitude-problem.js';
import { learnNoise, predictionVariance, type NoiseModel } from './noise-model.js';
import type { Observations } from './observations.js';
import { findOutliers } from './outliers.js';
import { searchPhases, type SearchResult } from './phase-search.js';
import { repeatScatter } from './repeats.js';
import { Unsettled } from '../setup.js';
import { pooled, significantlyLarger } from '../errors/significance.js';
import { crossValidate, trendOf } from '../errors/validation.js';

const MAX_ROUNDS = 8;
/** Twice the log-likelihood by which readings must prefer having no noise floor. */
const FLOOR_EVIDENCE = 6;
/** The share of the possible errors that stand for a second channel, where one fits about as well. */
const RIVAL_SHARE = 0.25;
/** Held-out splits and draws of the error. With spectra, each one covers many subcarriers. */
const EFFORT = { small: { splits: 21, draws: 24 }, large: { splits: 7, draws: 8 }, spectra: { splits: 2, draws: 4 } };

interface Solution {
  point: Float64Array;
  noise: NoiseModel;
}

/** Fits the gains and the noise in turn, until the noise stops changing. */
function settle(problem: MagnitudeProblem, start: Float64Array, shape: NoiseShape): Solution {
  let point = start;
  let noise = learnNoise(problem, point, shape);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    point = problem.refine(point, noise, 1e-5).point;
    const before = noise;
    noise = learnNoise(problem, point, before);
    if (noise.knee === before.knee && noise.variance > 0.8 * before.variance) break;
    if (round >= 2 && noise.variance > 0.5 * before.variance) break;
  }
  return { point, noise };
}

/** A meter reads the stated noise along with the signal, but a table from a VNA or a simulation holds none. */
function settleFloor(problem: MagnitudeProblem, start: Float64Array): Solution {
  const { observations, likelihood, freedom } = problem;
  const floor = observations.noise / likelihood.scale ** 2;
  const farBelow = quantile(likelihood.amplitudes, 0.1) ** 2 < floor / 2;
  if (observations.kind !== 'power' || farBelow) return settle(problem, start, ADDITIVE);
  const stated = settle(problem, start, { ...ADDITIVE, floor });
  const bare = { ...stated.noise, floor: 0 };
  const { point } = problem.refine(stated.point, bare, 1e-4);
  const ratio = problem.residualSquares(stated.point, stated.noise) / problem.residualSquares(point, bare);
  return freedom * Math.log(ratio) > FLOOR_EVIDENCE ? settle(problem, point, bare) : stated;
}

/** Two states lie on a line, and magnitudes cannot tell a channel from its mirror image in that line. */
function sawOnlyTwoStates({ survey: { layout, patterns } }: Observations): boolean {
  const richer = layout.surfaces.filter(({ codebook, grouping }) => levelsOf(codebook) > 2 && grouping.elements > 0);
  const seen = (path: number): number => new Set(patterns.map((states) => states[path])).size;
  return richer.length > 0 && layout.antennas === 1 && patterns[0].every((_, path) => seen(path) <= 2);
}

/** Repeats show how much of the scatter is the instrument's. Without them, all beyond the stated noise is suspect. */
function misfitShareOf(problem: MagnitudeProblem, scatter: ReadingScatter): number {
  const { observations, likelihood, freedom } = problem;
  const { near, far } = repeatScatter(observations, scatter);
  const pure = pooled([near, far]);
  if (pure.freedom >= 4) return significantlyLarger({ variance: 1, freedom }, pure) ? 1 - pure.variance : 0;
  const total = scatter.additive ** 2 + (scatter.relative * likelihood.scale) ** 2;
  return Math.max(0, 1 - observations.noise / 2 / total);
}

/** A fit bends towards a glitch, so suspects are judged by a fit that leaves them out. */
function outliersOf(problem: MagnitudeProblem, { point, noise }: Solution): number[] {
  const residualsAt = (gains: Float64Array, leftOut: readonly number[]): number[] => {
    const predicted = problem.predict(gains, noise.floor);
    const variances = predicted.map((amplitude) => shapeVariance(noise.knee, amplitude));
    const error = predictionVariance(variances, 1 - problem.freedom / problem.equations);
    return Array.from(problem.likelihood.amplitudes, (read, row) => {
      const unseen = variances[row] + error;
      const expected = leftOut.includes(row) ? unseen : variances[row] ** 2 / unseen;
      return Math.abs(read - predicted[row]) / Math.sqrt(noise.variance * expected);
    });
  };
  const suspects = findOutliers(residualsAt(point, []));
  if (suspects.length === 0) return [];
  const use = problem.everyRow.map((_, row) => (suspects.includes(row) ? 0 : 1));
  const residuals = residualsAt(problem.refine(point, noise, 1e-4, use).point, suspects);
  return findOutliers(residuals.map((residual, row) => (use[row] ? Math.min(residual, 1) : residual))).filter(
    (row) => !use[row],
  );
}

/** For power readings, and complex ones with a random common phase. Gains to `start` from spare the search. */
export function fitMagnitudes(observations: Observations, random: Random, start?: Float64Array): Fit {
  const problem = new MagnitudeProblem(observations);
  const { scale } = problem.likelihood;
  const given: SearchResult | undefined = start && { point: start.map((gain) => gain / scale), verdict: 'found' };
  const search = sawOnlyTwoStates(observations) ? undefined : (given ?? searchPhases(problem, random));
  if (!search || search.verdict === 'ambiguous') {
    throw new Unsettled(
      `two different channels fit ${receiverTitle(observations.receiver)}'s readings equally well. Add random patterns that ` +
        'use every state and, with several antennas, beamformers of differing phases.',
    );
  }
  const { point, noise } = settleFloor(problem, search.point);
  const small = problem.matrix.rows * problem.size < 20_000;
  const { splits, draws } = observations.bins ? EFFORT.spectra : small ? EFFORT.small : EFFORT.large;
  const { heldOutDb, surprise, unexplained } = crossValidate(problem, point, noise, splits, random);
  const deviation = Math.sqrt(noise.variance);
  const spread = deviation * Math.max(1, surprise);
  const errors = problem.drawErrors(point, noise, spread, draws, random);
  for (const draw of errors.slice(0, errors.length * RIVAL_SHARE)) if (search.rival) addScaled(draw, 1, search.rival);
  const additive = shapeVariance(noise.knee, 0);
  const scatter = {
    additive: scale * spread * Math.sqrt(additive),
    relative: spread * Math.sqrt(1 - additive),
    floor: scale * Math.sqrt(noise.floor),
  };
  const unscaled = (values: Float64Array): Float64Array => values.map((value) => value * scale);
  return {
    gains: unscaled(point),
    errors: errors.map(unscaled),
    scatter,
    freedom: problem.freedom,
    misfitShare: misfitShareOf(problem, scatter),
    unexplained,
    heldOutDb,
    outliers: outliersOf(problem, { point, noise }),
    unconfirmed: search.verdict === 'unconfirmed',
    trend: problem.likelihood.vectorial ? undefined : trendOf(problem, point, noise, random),
    rivalled: search.rival !== undefined,
  };
}
