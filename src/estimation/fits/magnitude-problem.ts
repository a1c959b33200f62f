import { conjugateGradient } from '../../math/conjugate-gradient.js';
import { minimiseLoss, type Minimum } from '../../math/limited-bfgs.js';
import type { Random } from '../../math/random.js';
import { addScaled, realDot } from '../../math/real-vector.js';
import { turned, turnedTowards, type Layout } from './paths.js';
import { Likelihood, type NoiseShape } from './likelihood.js';
import { freedomOfReading, type Observations } from './observations.js';
import type { PatternMatrix } from './pattern-matrix.js';
import type { Prior } from './prior.js';
import { gaussians } from './survey.js';

const MAX_ITERATIONS = 400;

/** What a fit takes for granted: the shape of the noise, and a prior on the gains. */
export interface Assumptions extends NoiseShape {
  prior: Prior;
}

/** The path gains behind readings that have lost a phase. Nothing here is factored, so work grows with the table. */
export class MagnitudeProblem {
  readonly layout: Layout;
  readonly matrix: PatternMatrix;
  readonly likelihood: Likelihood;
  /** Real unknowns. */
  readonly size: number;
  /** Real numbers read. */
  readonly equations: number;
  /** Those left once the unknowns, less the common phase, are fitted. */
  readonly freedom: number;
  readonly everyRow: Float64Array;

  constructor(readonly observations: Observations) {
    const { kind, survey, settingOf } = observations;
    [this.layout, this.matrix] = [survey.layout, survey.matrix];
    this.likelihood = new Likelihood(observations);
    this.size = 2 * this.layout.paths * this.layout.antennas;
    const each = freedomOfReading(kind, this.layout.antennas);
    this.equations = each * settingOf.length;
    this.freedom = this.equations - Math.min(this.size - 1, each * new Set(settingOf).size);
    this.everyRow = new Float64Array(settingOf.length).fill(1);
  }

  /** The most probable gains near `start`, from the readings whose `use` is 1. */
  refine(start: Float64Array, assumptions: Assumptions, tolerance: number, use = this.everyRow): Minimum {
    const misfit = this.likelihood.misfit(assumptions, use);
    const slope = new Float64Array(2 * this.matrix.rows * this.layout.antennas);
    const { prior } = assumptions;
    const loss = (point: Float64Array, gradient: Float64Array): number => {
      const value = misfit(this.matrix.times(point), slope);
      const white = prior.whiten(point);
      gradient.set(this.matrix.adjointTimes(slope));
      prior.addAdjoint(white, gradient);
      return value + realDot(white, white) / 2;
    };
    return minimiseLoss(loss, start, tolerance, MAX_ITERATIONS);
  }

  /** The sum of squared residuals, each weighed as at amplitude 1. */
  residualSquares(point: Float64Array, shape: NoiseShape): number {
    const gains = this.matrix.times(point);
    return 2 * this.likelihood.misfit(shape, this.everyRow)(gains, new Float64Array(gains.length));
  }

  predict(point: Float64Array, floor: number): Float64Array {
    return this.likelihood.predict(this.matrix.times(point), floor);
  }

  /** Draws from the Gaussian approximation to the posterior: the response of the fit to fresh noise and a fresh prior. */
  drawErrors(
    point: Float64Array,
    assumptions: Assumptions,
    deviation: number,
    count: number,
    random: Random,
  ): Float64Array[] {
    const { matrix } = this;
    const { prior } = assumptions;
    const { information, score } = this.likelihood.linearise(matrix.times(point), assumptions);
    const curvature = (change: Float64Array): Float64Array => {
      const image = matrix.adjointTimes(information(matrix.times(change)));
      prior.addAdjoint(prior.whiten(change), image);
      return image;
    };
    const turn = turned(this.layout, point);
    // Small enough to resolve a direction that only the prior holds.
    const tolerance = prior.weights[1] ** 2 / 2;
    return Array.from({ length: count }, () => {
      const pull = matrix.adjointTimes(score(() => random.gaussian()));
      prior.addAdjoint(gaussians(pull.length, random), pull);
      addScaled(pull, -realDot(pull, turn) / realDot(turn, turn), turn);
      const error = conjugateGradient(curvature, pull, tolerance, MAX_ITERATIONS);
      addScaled(error, -realDot(error, turn) / realDot(turn, turn), turn);
      return error.map((value) => value * deviation);
    });
  }

  /** `other` less `point`, at the common phase that brings them closest. */
  difference(point: Float64Array, other: Float64Array): Float64Array {
    return turnedTowards(this.layout, other, point).map((value, at) => value - point[at]);
  }
}
