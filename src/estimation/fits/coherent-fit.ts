import { squaredNorm } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { mean, rootMeanSquare } from '../../math/statistics.js';
import { ratioToDb } from '../../math/units.js';
import { gainAt, squaredDistance, type Fit } from './fit.js';
import { forEachUnknown, surfacePower, type Layout } from './paths.js';
import type { Observations } from './observations.js';
import { findOutliers } from './outliers.js';
import { pooled, significantlyLarger, type Scatter } from '../errors/significance.js';
import { gaussians, type NormalSolver, type Survey } from './survey.js';

const ERROR_BLOCKS = 16;
const MOST_HELD_OUT = 48;
/** Leaving out a pattern with more leverage than this says more about the gap it leaves than about the fit. */
const MOST_LEVERAGE = 0.8;
/** With fewer degrees of freedom, the scatter is not trusted to be below the stated noise. */
const ENOUGH_FREEDOM = 8;

/** All that least squares needs from the patterns alone, which two receivers can share. */
export interface LeastSquares {
  solve: NormalSolver;
  /** Blocks of the error that noise of variance 1 in each real part would cause. */
  unitErrors: Float64Array;
  /** For each pattern, roughly, the share of its noise that the fit leaves in the residual: 1 less its leverage. */
  slack: number[];
  heldOut: { pattern: number; leverage: number }[];
}

/** Patterns that the others can predict. */
function chooseHeldOut(survey: Survey, solve: NormalSolver, slack: number[], random: Random): LeastSquares['heldOut'] {
  const { matrix, counts } = survey;
  const candidates = random.shuffled([...counts.keys()]).filter((pattern) => slack[pattern] > 1 - MOST_LEVERAGE);
  const measured = candidates.slice(0, MOST_HELD_OUT).map((pattern) => {
    const indicator = new Float64Array(2 * matrix.rows);
    indicator[pattern] = 1;
    const row = matrix.adjointTimes(indicator);
    return { pattern, leverage: counts[pattern] * realDot(row, solve(row, 1e-3)) };
  });
  return measured.filter(({ leverage }) => leverage < MOST_LEVERAGE);
}

export function prepareLeastSquares(survey: Survey, solve: NormalSolver, random: Random): LeastSquares {
  const { matrix, counts, layout } = survey;
  const root = (at: number): number => Math.sqrt(counts[at % matrix.rows]);
  const noise = gaussians(2 * matrix.rows * Math.max(ERROR_BLOCKS, layout.antennas), random);
  const unitErrors = solve(matrix.adjointTimes(noise.map((value, at) => value * root(at))), 1e-3);
  const fitted = matrix.times(unitErrors.subarray(0, 2 * matrix.paths * ERROR_BLOCKS));
  const residuals = fitted.map((value, at) => noise[at] - value * root(at));
  const slack = counts.map((_, pattern) => squaredNorm(gainAt(residuals, matrix.rows, pattern)) / (2 * ERROR_BLOCKS));
  return { solve, unitErrors, slack, heldOut: chooseHeldOut(survey, solve, slack, random) };
}

/** The mean reading at each pattern, in blocks, and the scatter of repeats about it. */
function averageRepeats({ survey, values }: Observations): { means: Float64Array; pure: Scatter } {
  const { counts, patternOf, layout } = survey;
  const means = new Float64Array(2 * layout.antennas * counts.length);
  const visit = (use: (value: number, at: number, pattern: number) => void): void =>
    values.forEach(({ re, im }, row) => {
      for (let m = 0, pattern = patternOf[row]; m < layout.antennas; m++) {
        use(re[m], 2 * m * counts.length + pattern, pattern);
        use(im[m], (2 * m + 1) * counts.length + pattern, pattern);
      }
    });
  visit((value, at, pattern) => (means[at] += value / counts[pattern]));
  let squares = 0;
  visit((value, at) => (squares += (value - means[at]) ** 2));
  const freedom = 2 * layout.antennas * (values.length - counts.length);
  return { means, pure: { variance: squares / Math.max(1, freedom), freedom } };
}

/** The variance of each real part of a reading, and the share of it that noise does not account for. */
function judgeScatter(misfit: Scatter, pure: Scatter, noise: number): Scatter & { misfitShare: number } {
  const stated = { variance: noise / 2, freedom: Infinity };
  const known = pure.freedom > 0 ? pure : stated;
  if (significantlyLarger(misfit, known)) return { ...misfit, misfitShare: 1 - known.variance / misfit.variance };
  const all = pooled([misfit, pure]);
  return { ...(all.freedom < ENOUGH_FREEDOM && all.variance <= stated.variance ? stated : all), misfitShare: 0 };
}

/**
 * Scales each surface's gains by their Wiener factor. An optimiser favours the elements whose errors flatter them,
 * and this removes that bias: what is left of the error is independent of the estimate.
 */
export function shrink(layout: Layout, gains: Float64Array, errors: Float64Array[]): void {
  for (const surface of layout.surfaces.filter(({ grouping }) => grouping.elements > 0)) {
    const error = mean(errors.map((draw) => surfacePower(layout, surface, draw)));
    const undetectable = (2 * error) / Math.sqrt(surface.grouping.elements * layout.antennas);
    const signal = Math.max(surfacePower(layout, surface, gains) - error, undetectable);
    const factor = signal / (signal + error);
    forEachUnknown(layout, surface, (at) => {
      gains[at] *= factor;
      for (const draw of errors) draw[at] *= Math.sqrt(factor);
    });
  }
}

/** Whether some surface's gains are larger than their errors alone would make them. */
function standsOut(layout: Layout, gains: Float64Array, errors: Float64Array[], freedom: number): boolean {
  return layout.surfaces.some((surface) => {
    const found = {
      variance: surfacePower(layout, surface, gains),
      freedom: 2 * layout.antennas * surface.grouping.elements,
    };
    const variance = mean(errors.map((draw) => surfacePower(layout, surface, draw)));
    return significantlyLarger(found, { variance, freedom: Math.min(freedom, errors.length * found.freedom) });
  });
}

function leaveOneOutDb(
  { heldOut }: LeastSquares,
  patterns: number,
  means: Float64Array,
  fitted: Float64Array,
): number | undefined {
  const errorsDb = heldOut.map(({ pattern, leverage }) => {
    const [read, own] = [gainAt(means, patterns, pattern), gainAt(fitted, patterns, pattern)];
    const without = (part: 're' | 'im'): Float64Array =>
      read[part].map((value, m) => value - (value - own[part][m]) / (1 - leverage));
    return ratioToDb(squaredNorm({ re: without('re'), im: without('im') }) / squaredNorm(read));
  });
  const finite = errorsDb.filter(Number.isFinite);
  return finite.length > 0 ? rootMeanSquare(finite) : undefined;
}

/** With few readings to spare, a glitch shows in the scatter but cannot be traced to its row. */
function outliersOf(
  observations: Observations,
  { slack }: LeastSquares,
  fitted: Float64Array,
  deviation: number,
): number[] {
  const { layout, counts, patternOf } = observations.survey;
  if (patternOf.length < 2 * layout.paths) return [];
  const residuals = observations.values.map((value, row) => {
    const pattern = patternOf[row];
    const squares = squaredDistance('complex', value, gainAt(fitted, counts.length, pattern));
    const share = Math.max(1 - MOST_LEVERAGE, 1 - (1 - slack[pattern]) / counts[pattern]);
    return Math.sqrt(squares / (2 * layout.antennas * share)) / deviation;
  });
  return findOutliers(residuals);
}

/** The variance of a real part from one pattern to the next. */
function variation(means: Float64Array, patterns: number): number {
  let squares = 0;
  for (let at = 0; at < means.length; at += patterns) {
    const part = means.subarray(at, at + patterns);
    const centre = part.reduce((sum, value) => sum + value) / patterns;
    squares += part.reduce((sum, value) => sum + (value - centre) ** 2, 0);
  }
  return squares / (means.length - means.length / patterns);
}

/** Least squares, for complex readings on a shared clock. */
export function fitCoherent(observations: Observations, leastSquares: LeastSquares, regularise = shrink): Fit {
  const { layout, matrix, counts, patternOf } = observations.survey;
  const { means, pure } = averageRepeats(observations);
  const gains = leastSquares.solve(
    matrix.adjointTimes(means.map((value, at) => value * counts[at % matrix.rows])),
    1e-9,
  );
  const fitted = matrix.times(gains);
  const squares = fitted.reduce((sum, value, at) => sum + counts[at % matrix.rows] * (value - means[at]) ** 2, 0);
  const spare = 2 * layout.antennas * (matrix.rows - layout.paths);
  const misfit = { variance: spare > 0 ? squares / spare : 0, freedom: spare };
  const { variance, freedom, misfitShare } = judgeScatter(misfit, pure, observations.noise);
  // Rounding sets the least error of noise-free readings.
  const deviation = Math.max(Math.sqrt(variance), 1e-7 * Math.sqrt(realDot(means, means) / means.length));
  const errors = Array.from({ length: Math.floor(leastSquares.unitErrors.length / gains.length) }, (_, draw) =>
    leastSquares.unitErrors.subarray(draw * gains.length, (draw + 1) * gains.length).map((error) => error * deviation),
  );
  const detected = standsOut(layout, gains, errors, freedom);
  regularise(layout, gains, errors);
  const averaged = misfitShare + ((1 - misfitShare) * matrix.rows) / patternOf.length;
  return {
    gains,
    errors,
    scatter: { additive: deviation, relative: 0, floor: 0 },
    freedom,
    misfitShare,
    detected,
    unexplained: (averaged * deviation ** 2) / variation(means, matrix.rows),
    heldOutDb: leaveOneOutDb(leastSquares, matrix.rows, means, fitted),
    outliers: outliersOf(observations, leastSquares, fitted, deviation),
  };
}
