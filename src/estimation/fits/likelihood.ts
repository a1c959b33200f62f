import { scaled, squaredNorm, type ComplexVector } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import type { Observations } from './observations.js';

/** A reading's amplitude A scatters with a variance in proportion to (knee^2 + A^2) / (knee^2 + 1). */
export interface NoiseShape {
  /** Infinity for additive noise; near 0 for a constant error in dB. */
  knee: number;
  /** The power that a reading holds when there is no signal. */
  floor: number;
}

export const ADDITIVE: NoiseShape = { knee: Infinity, floor: 0 };

export function shapeVariance(knee: number, amplitude: number): number {
  return knee === Infinity ? 1 : (knee * knee + amplitude * amplitude) / (knee * knee + 1);
}

/** Overwrites `gradient`, and returns half the sum of squared standardised residuals. */
export type Misfit = (gains: Float64Array, gradient: Float64Array) => number;

/**
 * Readings that have lost a phase, scaled to a mean power of 1, against the gains at each pattern (in the blocks of
 * `PatternMatrix`). Both kinds compare one inner product with an amplitude: that of the gain with the beamformer, or
 * with the reading's own direction. An incoherent reading also says that the gain has nothing across that direction.
 */
export class Likelihood {
  readonly rows: number;
  /** What the readings were divided by. */
  readonly scale: number;
  readonly amplitudes: Float64Array;
  /** Whether a reading also constrains the gain across its direction. */
  readonly vectorial: boolean;
  private readonly antennas: number;
  private readonly patterns: number;
  private readonly patternOf: Int32Array;
  /** For each reading and antenna, the weight of the inner product. */
  private readonly weightRe: Float64Array;
  private readonly weightIm: Float64Array;

  constructor({ kind, values, beamformers, survey }: Observations) {
    this.rows = values.length;
    this.antennas = survey.layout.antennas;
    this.patterns = survey.patterns.length;
    this.patternOf = Int32Array.from(survey.patternOf);
    this.scale = Math.sqrt(mean(values.map(squaredNorm)));
    this.amplitudes = Float64Array.from(values, (value) => Math.sqrt(squaredNorm(value)) / this.scale);
    this.vectorial = kind === 'incoherent' && this.antennas > 1;
    const weights = kind === 'power' ? beamformers : values.map(conjugateDirection);
    this.weightRe = Float64Array.from(weights.flatMap(({ re }) => [...re]));
    this.weightIm = Float64Array.from(weights.flatMap(({ im }) => [...im]));
  }

  /** The amplitude of each reading that these gains predict. */
  predict(gains: Float64Array, floor: number): Float64Array {
    const along = this.project(gains);
    return this.amplitudes.map((_, row) => {
      const signal = this.vectorial ? this.totalPower(gains, row) : along[2 * row] ** 2 + along[2 * row + 1] ** 2;
      return Math.sqrt(signal + floor);
    });
  }

  /**
   * Over the readings whose `use` is 1; unless `vectorial`, the gradient is linear in `use`. The scale of asinh makes the
   * variance the same at every amplitude.
   */
  misfit({ knee, floor }: NoiseShape, use: Float64Array): Misfit {
    const stretch = Math.hypot(knee, 1);
    const stabilise = (amplitude: number): number =>
      knee === Infinity
        ? amplitude
        : stretch * Math.log((amplitude + Math.sqrt(amplitude * amplitude + knee * knee)) / knee);
    const targets = this.amplitudes.map(stabilise);
    return (gains, gradient) => {
      const along = this.project(gains);
      let sum = 0;
      gradient.fill(0);
      for (let row = 0; row < this.rows; row++) {
        const power = along[2 * row] * along[2 * row] + along[2 * row + 1] * along[2 * row + 1];
        const amplitude = Math.sqrt(power + floor) + 1e-30;
        const residual = use[row] * (stabilise(amplitude) - targets[row]);
        let pull = residual / (amplitude * Math.sqrt(shapeVariance(knee, amplitude)));
        sum += residual * residual;
        if (this.vectorial && use[row]) {
          sum += Math.max(0, this.totalPower(gains, row) - power);
          this.addGain(gradient, gains, row);
          pull -= 1;
        }
        along[2 * row] *= pull;
        along[2 * row + 1] *= pull;
      }
      this.spread(along, gradient);
      return sum / 2;
    };
  }

  /**
   * The misfit near `gains` is half of |J change|^2. `information` applies J^T J to a change in the gains, and `score`
   * gives J^T times white noise.
   */
  linearise(gains: Float64Array, { knee, floor }: NoiseShape): Linearised {
    const direction = this.project(gains);
    for (let row = 0; row < this.rows; row++) {
      const [re, im] = [direction[2 * row], direction[2 * row + 1]];
      const amplitude = Math.sqrt(re * re + im * im + floor) + 1e-30;
      const scale = 1 / (amplitude * Math.sqrt(shapeVariance(knee, amplitude)));
      // An incoherent reading sees every change but a turn of phase, and a power reading only a change of size.
      direction.set(this.vectorial ? [-im * scale, re * scale] : [re * scale, im * scale], 2 * row);
    }
    const keepAlong = (along: Float64Array, row: number, sign: number): void => {
      const size = sign * (direction[2 * row] * along[2 * row] + direction[2 * row + 1] * along[2 * row + 1]);
      along[2 * row] = size * direction[2 * row];
      along[2 * row + 1] = size * direction[2 * row + 1];
    };
    const information = (change: Float64Array): Float64Array => {
      const [along, out] = [this.project(change), new Float64Array(change.length)];
      for (let row = 0; row < this.rows; row++) {
        keepAlong(along, row, this.vectorial ? -1 : 1);
        if (this.vectorial) this.addGain(out, change, row);
      }
      this.spread(along, out);
      return out;
    };
    const score = (gaussian: () => number): Float64Array => {
      const out = new Float64Array(gains.length);
      if (this.vectorial) {
        const counts = new Float64Array(this.patterns);
        for (const pattern of this.patternOf) counts[pattern]++;
        return information(out.map((_, at) => gaussian() / Math.sqrt(counts[at % this.patterns])));
      }
      const noise = this.amplitudes.map(gaussian);
      this.spread(
        direction.map((value, at) => value * noise[at >> 1]),
        out,
      );
      return out;
    };
    return { information, score };
  }

  /** Each reading's inner product, as a real and an imaginary part side by side. */
  private project(gains: Float64Array): Float64Array {
    const { rows, antennas, patterns, patternOf, weightRe, weightIm } = this;
    const along = new Float64Array(2 * rows);
    for (let row = 0, w = 0; row < rows; row++) {
      for (let m = 0, at = patternOf[row]; m < antennas; m++, w++, at += 2 * patterns) {
        along[2 * row] += weightRe[w] * gains[at] - weightIm[w] * gains[at + patterns];
        along[2 * row + 1] += weightRe[w] * gains[at + patterns] + weightIm[w] * gains[at];
      }
    }
    return along;
  }

  /** Adds the adjoint of `project` to `out`. */
  private spread(along: Float64Array, out: Float64Array): void {
    const { rows, antennas, patterns, patternOf, weightRe, weightIm } = this;
    for (let row = 0, w = 0; row < rows; row++) {
      for (let m = 0, at = patternOf[row]; m < antennas; m++, w++, at += 2 * patterns) {
        out[at] += weightRe[w] * along[2 * row] + weightIm[w] * along[2 * row + 1];
        out[at + patterns] += weightRe[w] * along[2 * row + 1] - weightIm[w] * along[2 * row];
      }
    }
  }

  private totalPower(gains: Float64Array, row: number): number {
    let sum = 0;
    for (let at = this.patternOf[row]; at < gains.length; at += this.patterns) sum += gains[at] * gains[at];
    return sum;
  }

  private addGain(out: Float64Array, gains: Float64Array, row: number): void {
    for (let at = this.patternOf[row]; at < gains.length; at += this.patterns) out[at] += gains[at];
  }
}

export interface Linearised {
  information: (change: Float64Array) => Float64Array;
  score: (gaussian: () => number) => Float64Array;
}

function conjugateDirection(value: ComplexVector): ComplexVector {
  const norm = Math.sqrt(squaredNorm(value));
  if (norm === 0) return { re: value.re.with(0, 1), im: value.im };
  return scaled({ re: value.re, im: value.im.map((im) => -im) }, 1 / norm);
}
