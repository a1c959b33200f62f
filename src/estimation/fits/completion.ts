import {
  dot,
  innerProduct,
  scaled,
  squaredMagnitude,
  squaredNorm,
  type Complex,
  type ComplexVector,
} from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { quantile } from '../../math/statistics.js';
import { dbToRatio } from '../../math/units.js';
import type { Observations } from './observations.js';
import { coarseStepDb } from './rounding.js';

/** Beyond this concentration, a von Mises law is as good as normal. */
const NORMAL_FROM = 10;
const TRIES = 4;

/** An angle with a density in proportion to exp(concentration cos angle), by Best and Fisher's method. */
function vonMises(concentration: number, random: Random): number {
  if (concentration > NORMAL_FROM) return random.gaussian() / Math.sqrt(concentration - 0.5);
  if (concentration < 1e-4) return 2 * Math.PI * random.uniform();
  const r = (1 + Math.sqrt(1 + 4 * concentration * concentration)) / (2 * concentration);
  for (;;) {
    const turn = 2 * random.uniform() - 1;
    const z = Math.cos(Math.PI * turn);
    const cosine = (1 + r * z) / (r + z);
    const c = concentration * (r - cosine);
    if (random.uniform() <= c * Math.exp(1 - c)) return Math.sign(turn) * Math.acos(Math.max(-1, Math.min(1, cosine)));
  }
}

/** Whether power readings hold single samples of the noise. An average of many never falls far below its floor. */
export function holdsRawNoise({ kind, values, noise }: Observations): boolean {
  return (
    kind === 'power' &&
    quantile(
      values.map(({ re }) => re[0] ** 2),
      0.02,
    ) <
      noise / 2
  );
}

/** Draws the complex gains, noise included, that a reading may have come from: its phase, and whatever else it lost. */
export class Completion {
  readonly stepDb: number;
  /** The power that was taken off each reading, as an averaged noise floor. */
  readonly floor: number;
  /** Of power readings, through their beamformers scaled to norm 1. */
  private readonly amplitudes: number[];
  private readonly directions: ComplexVector[];
  /** The ratio of amplitudes that half a step spans. */
  private readonly halfStep: number;

  constructor(private readonly observations: Observations) {
    const { kind, values, beamformers, noise } = observations;
    this.stepDb = coarseStepDb(observations);
    this.halfStep = dbToRatio(this.stepDb / 4);
    this.floor = kind === 'power' && this.stepDb === 0 && !holdsRawNoise(observations) ? noise : 0;
    const norms = beamformers.map((sent) => Math.sqrt(squaredNorm(sent)) + Number.MIN_VALUE);
    this.directions = beamformers.map((sent, row) => scaled(sent, Math.min(1e150, 1 / norms[row])));
    this.amplitudes = norms.map((norm, row) =>
      norm > 1e-9 ? Math.sqrt(Math.max(0, values[row].re[0] ** 2 - this.floor)) / norm : 0,
    );
  }

  /** The power that a reading would hold without noise, for these gains from each antenna. */
  signalPower(row: number, gain: ComplexVector): number {
    const { kind, beamformers } = this.observations;
    return kind === 'power' ? squaredMagnitude(dot(gain, beamformers[row])) : squaredNorm(gain);
  }

  /** Writes to `out`. `variance` is that of the noise at each antenna. */
  draw(row: number, gain: ComplexVector, variance: number, random: Random, out: ComplexVector): void {
    const { kind, values } = this.observations;
    if (kind === 'power') return this.drawFromPower(row, gain, variance, random, out);
    const { re, im } = values[row];
    const overlap = innerProduct(values[row], gain);
    const concentration = (2 * Math.sqrt(squaredMagnitude(overlap))) / variance;
    const angle = kind === 'complex' ? 0 : Math.atan2(overlap.im, overlap.re) + vonMises(concentration, random);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    for (let m = 0; m < re.length; m++) {
      out.re[m] = cos * re[m] - sin * im[m];
      out.im[m] = sin * re[m] + cos * im[m];
    }
  }

  private drawFromPower(row: number, gain: ComplexVector, variance: number, random: Random, out: ComplexVector): void {
    const direction = this.directions[row];
    const along = this.drawAlong(this.amplitudes[row], dot(gain, direction), variance, random);
    // Nothing was read across the beamformer.
    if (out.re.length > 1) addNoise(gain, variance, random, out);
    const present = dot(out, direction);
    const [re, im] = [along.re - present.re, along.im - present.im];
    for (let m = 0; m < out.re.length; m++) {
      out.re[m] += re * direction.re[m] + im * direction.im[m];
      out.im[m] += im * direction.re[m] - re * direction.im[m];
    }
  }

  private drawAlong(read: number, centre: Complex, variance: number, random: Random): Complex {
    const size = Math.sqrt(squaredMagnitude(centre));
    let amplitude = read;
    if (this.stepDb > 0) {
      const [low, high, deviation] = [read / this.halfStep, read * this.halfStep, Math.sqrt(variance / 2)];
      for (let attempt = 0; attempt < TRIES; attempt++) {
        const trial = { re: centre.re + deviation * random.gaussian(), im: centre.im + deviation * random.gaussian() };
        const power = squaredMagnitude(trial);
        if (power >= low * low && power <= high * high) return trial;
      }
      // The step lies in the tail of the noise, which falls off about exponentially from its near edge.
      const reach = variance / (2 * Math.max(deviation, low - size, size - high));
      const depth = (-reach * Math.log(1 - random.uniform())) % (high - low);
      amplitude = size > read ? high - depth : low + depth;
    }
    const angle = Math.atan2(centre.im, centre.re) + vonMises((2 * amplitude * size) / variance, random);
    return { re: amplitude * Math.cos(angle), im: amplitude * Math.sin(angle) };
  }
}

export function addNoise(gain: ComplexVector, variance: number, random: Random, out: ComplexVector): void {
  const deviation = Math.sqrt(variance / 2);
  for (let m = 0; m < out.re.length; m++) {
    out.re[m] = gain.re[m] + deviation * random.gaussian();
    out.im[m] = gain.im[m] + deviation * random.gaussian();
  }
}
