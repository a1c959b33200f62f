import { choleskySolver } from '../../math/cholesky-solver.js';
import { squaredNorm, toVector, zeroVector, type ComplexMatrix, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { addNoise, Completion, holdsRawNoise } from './completion.js';
import type { Observations } from './observations.js';
import { surfacePower } from './paths.js';

/** A sweep factors a matrix of this side. */
export const MOST_PATHS_SAMPLED = 1100;
/** Shares of the readings' power. With less noise than this, a chain would hardly move. */
const LEAST_NOISE = { exact: 1e-5, rounded: 3e-3 };
/** The share of the readings' power that a chain first takes for noise, which lets it roam. */
const FIRST_NOISE = 0.3;

export interface ChainState {
  /** Arranged as `Layout` describes. */
  gains: Float64Array;
  /** Of the complex noise at each antenna. */
  variance: number;
  /** The mean power of an element's gain, for each surface. */
  strengths: number[];
}

/**
 * A Gibbs sampler of the gains, the noise and the strength of each surface. Given whole complex readings, the gains are
 * a ridge regression; given the gains, what each reading lost can be drawn. So it needs neither a strong signal nor as
 * many readings as unknowns.
 */
export class Chain {
  readonly completion: Completion;
  /** The mean power of a reading, at one antenna. */
  readonly power: number;
  private readonly gram: ComplexMatrix;
  private readonly leastVariance: number;

  constructor(private readonly observations: Observations) {
    const { values, survey, noise } = observations;
    this.completion = new Completion(observations);
    this.power = mean(values.map(squaredNorm)) / values[0].re.length;
    this.gram = survey.matrix.gram(survey.counts);
    const stated = Math.min(noise, 0.9 * this.power) * (holdsRawNoise(observations) ? 1 : 0.1);
    this.leastVariance = Math.max(stated, this.power * LEAST_NOISE[this.completion.stepDb > 0 ? 'rounded' : 'exact']);
  }

  /** Half of the signal on the direct path, and half in random gains. */
  start(random: Random): ChainState {
    const { surfaces, paths, antennas } = this.observations.survey.layout;
    const variance = Math.max(this.leastVariance, FIRST_NOISE * this.power);
    const half = (this.power - variance) / 2;
    const gains = new Float64Array(2 * paths * antennas).map(
      (_, at) => random.gaussian() * Math.sqrt(half / 2 / (at % paths === 0 ? 1 : paths)),
    );
    if (antennas === 1) [gains[0], gains[paths]] = [Math.sqrt(half), 0];
    return { gains, variance, strengths: surfaces.map(() => half / paths) };
  }

  /** Yields the state after each sweep, for ever. Readings whose `use` is 0 are ignored. */
  *run(start: ChainState, random: Random, use?: Uint8Array): Generator<ChainState, never> {
    const { layout, matrix } = this.observations.survey;
    const { paths } = layout;
    // Sweeps that cost as much as one factorisation.
    const period = Math.ceil(paths ** 2 / (24 * matrix.rows * layout.antennas));
    for (let { gains, variance, strengths } = start; ;) {
      const ridge = new Float64Array(paths).fill(variance / this.power);
      layout.surfaces.forEach(({ firstPath, grouping }, at) =>
        ridge.fill(variance / strengths[at], firstPath, firstPath + grouping.elements),
      );
      const normal = { ...this.gram, ...toVector(this.gram) };
      ridge.forEach((value, path) => (normal.re[path * (paths + 1)] += value));
      const solve = choleskySolver(normal);
      let scatter = variance;
      for (let sweep = 0; sweep < period; sweep++) {
        const completed = this.complete(gains, variance, random, use);
        gains = matrix.adjointTimes(completed.sums);
        for (let at = 0; at < gains.length; at++)
          gains[at] += random.gaussian() * Math.sqrt((variance * ridge[at % paths]) / 2);
        for (let at = 0; at < gains.length; at += 2 * paths)
          solve(gains.subarray(at, at + paths), gains.subarray(at + paths, at + 2 * paths));
        scatter = completed.scatter;
        yield { gains, variance, strengths };
      }
      const drawn = (found: number, count: number): number => found * Math.exp(random.gaussian() / Math.sqrt(count));
      variance = Math.max(this.leastVariance, drawn(scatter, this.observations.values.length * layout.antennas));
      strengths = layout.surfaces.map((surface) => {
        const count = surface.grouping.elements * layout.antennas;
        // One made-up element keeps a faint surface from sticking at zero.
        const total = 2 * count * surfacePower(layout, surface, gains) + variance / (paths + matrix.rows);
        return drawn(total / Math.max(1, count), count + 1);
      });
    }
  }

  /** Calls `visit` with the gain from each antenna at each reading. The vector is reused. */
  forEachReading(gains: Float64Array, visit: (gain: ComplexVector, row: number) => void): void {
    const { layout, matrix, patternOf } = this.observations.survey;
    const [atPatterns, gain] = [matrix.times(gains), zeroVector(layout.antennas)];
    for (let row = 0; row < patternOf.length; row++) {
      for (let m = 0, at = patternOf[row]; m < layout.antennas; m++, at += 2 * matrix.rows) {
        gain.re[m] = atPatterns[at];
        gain.im[m] = atPatterns[at + matrix.rows];
      }
      visit(gain, row);
    }
  }

  /** Whole readings summed for each pattern, with fresh noise that turns a regression into a draw, and their scatter. */
  private complete(
    gains: Float64Array,
    variance: number,
    random: Random,
    use?: Uint8Array,
  ): { sums: Float64Array; scatter: number } {
    const { layout, matrix, patternOf } = this.observations.survey;
    const [sums, whole] = [new Float64Array(2 * layout.antennas * matrix.rows), zeroVector(layout.antennas)];
    let squares = 0;
    this.forEachReading(gains, (gain, row) => {
      if (use?.[row] === 0) addNoise(gain, variance, random, whole);
      else this.completion.draw(row, gain, variance, random, whole);
      for (let m = 0; m < layout.antennas; m++)
        squares += (whole.re[m] - gain.re[m]) ** 2 + (whole.im[m] - gain.im[m]) ** 2;
      addNoise(whole, variance, random, whole);
      for (let m = 0, at = patternOf[row]; m < layout.antennas; m++, at += 2 * matrix.rows) {
        sums[at] += whole.re[m];
        sums[at + matrix.rows] += whole.im[m];
      }
    });
    return { sums, scatter: squares / (patternOf.length * layout.antennas) };
  }
}

/** The next `count` states, one in every `stride`. */
export function take(states: Iterator<ChainState, never>, count: number, stride = 1): ChainState[] {
  return Array.from({ length: count }, () => {
    for (let skipped = 1; skipped < stride; skipped++) states.next();
    return states.next().value;
  });
}
