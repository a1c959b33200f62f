import { dot, squaredMagnitude } from '../../math/complex.js';
import type { Minimum } from '../../math/limited-bfgs.js';
import type { Random } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { mean } from '../../math/statistics.js';
import { ADDITIVE } from './likelihood.js';
import type { MagnitudeProblem } from './magnitude-problem.js';
import { Prior } from './prior.js';
import { gaussians } from './survey.js';
import { beamformed, randomSetting } from '../training/trial-settings.js';

const TRIALS = 64;
/** Two fits are the same within either of these mean squared gaps: a share of the forecasts' variance, or of the noise's. */
const SAME = { spread: 0.1, noise: 3 };
const RELATED = { spread: 0.5, noise: 10 };
/**
 * Stages of a descent. A floor rounds off the cusp that each reading has at zero gain, and a ridge keeps only the
 * leading directions. Both remove false minima, and are then taken away. Starts alternate between the schedules.
 */
const SCHEDULES = [
  [
    { floor: 0.6, ridge: 0.04 },
    { floor: 0.3, ridge: 0.04 },
    { floor: 0.1, ridge: 0.02 },
  ],
  [
    { floor: 0.3, ridge: 0.08 },
    { floor: 0.1, ridge: 0.03 },
  ],
  [{ floor: 0.3, ridge: 0.01 }],
];
/** Multiply-adds in one pass over the table, summed over starts: small tables get more starts. */
const LEAST_WORK = 60_000;
const MOST_WORK = 1_000_000;

export interface SearchResult {
  point: Float64Array;
  /** `ambiguous`: a wholly different channel fits as well. `unconfirmed`: every start ended somewhere else. */
  verdict: 'found' | 'ambiguous' | 'unconfirmed';
  /** The step to a somewhat different channel that fits as well. */
  rival?: Float64Array;
}

interface Candidate extends Minimum {
  /** Its amplitudes at settings that were never sounded. */
  forecast: number[];
}

export function varianceOf(values: readonly number[]): number {
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** 2));
}

/** From a random start, on the readings whose `use` is 1. */
export function descend(problem: MagnitudeProblem, attempt: number, random: Random, use = problem.everyRow): Minimum {
  const { size, layout, likelihood } = problem;
  const ridged = (share: number): Prior =>
    new Prior(
      new Float64Array(layout.paths).map((_, path) =>
        Math.sqrt(((path ? share : 1e-6) * likelihood.rows) / layout.antennas),
      ),
    );
  let point: Float64Array = gaussians(size, random).map((value) => value / Math.sqrt(size));
  for (const { floor, ridge } of SCHEDULES[attempt % SCHEDULES.length]) {
    const smooth = problem.refine(point, { knee: Infinity, floor, prior: ridged(ridge) }, 1e-4, use);
    // A part that the ridge took to zero would sit on a saddle.
    point = smooth.point.map((value) => value + (0.02 * random.gaussian()) / Math.sqrt(size));
  }
  return problem.refine(point, { ...ADDITIVE, prior: ridged(1e-4) }, 1e-3, use);
}

/** Descends from random starts until two of them agree on the best fit. */
export function searchPhases(problem: MagnitudeProblem, random: Random): SearchResult {
  const { layout, matrix, freedom } = problem;
  const trials = Array.from({ length: TRIALS }, () => randomSetting(layout, random));
  const withForecast = (minimum: Minimum): Candidate => ({
    ...minimum,
    forecast: trials.map(({ features, beamformer }) =>
      Math.sqrt(squaredMagnitude(dot(beamformed(minimum.point, beamformer), features))),
    ),
  });
  const gap = (best: Candidate, other: Candidate): number =>
    mean(best.forecast.map((value, trial) => (value - other.forecast[trial]) ** 2));
  const alike = (best: Candidate, other: Candidate, { spread, noise } = SAME): boolean =>
    gap(best, other) < Math.max(spread * varianceOf(best.forecast), (noise * 2 * best.value) / freedom);
  const work = matrix.rows * layout.paths * layout.antennas;
  const startsFor = (budget: number, least: number, most: number): number =>
    Math.min(most, Math.max(least, Math.floor(budget / work)));
  const found: Candidate[] = [];
  const confirmed = (): boolean => found.slice(1).some((other) => alike(found[0], other));
  while (found.length < startsFor(LEAST_WORK, 3, 12) || (!confirmed() && found.length < startsFor(MOST_WORK, 6, 40))) {
    found.push(withForecast(descend(problem, found.length, random)));
    found.sort((a, b) => a.value - b.value);
  }
  const [best, second] = found;
  if (!confirmed() && best.value >= second.value / 2) return { point: best.point, verdict: 'unconfirmed' };
  // The mirror image fits exactly as well whenever the patterns and beamformers are all real.
  const mirrored = ({ point, value }: Minimum): Candidate =>
    withForecast({ point: point.map((part, at) => (Math.floor(at / layout.paths) % 2 ? -part : part)), value });
  const squares = (point: Float64Array): number => problem.residualSquares(point, ADDITIVE);
  const asGood = squares(best.point) * (1 + 4 / freedom) + 1e-9;
  const rival = [...found.slice(1), mirrored(best)]
    .filter((other) => !alike(best, other) && squares(other.point) < asGood)
    .sort((a, b) => gap(best, a) - gap(best, b))
    .at(-1);
  if (!rival) return { point: best.point, verdict: 'found' };
  const [step] = [rival, mirrored(rival)]
    .filter((image) => alike(rival, image))
    .map((image) => problem.difference(best.point, image.point))
    .sort((a, b) => realDot(a, a) - realDot(b, b));
  return { point: best.point, verdict: alike(best, rival, RELATED) ? 'found' : 'ambiguous', rival: step };
}
