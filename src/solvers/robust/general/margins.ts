import { realDot } from '../../../math/real-vector.js';
import { applyBlocks } from './blocks.js';
import { addTurned, type Beams, type PackedProblem } from './packed-problem.js';

const TINY = 1e-100;

/**
 * How far the four norms of a rate may be off, as functions of the beams. A side is Bob (0) or a group (from 1).
 * A margin is the estimate's error times the norm of what is sent, and in a stand-in for the worst case also a share
 * of what the hostile surface can add: sqrt(x^H G x), with G from its elements' gains to that side.
 */
export class Margins {
  /** By side, then subcarrier: for the secret, and for the noise. */
  readonly values: Float64Array;
  /** The gradient in `values`, for `pullBack`. */
  readonly slopes: Float64Array;
  /** For Bob's signal and noise, then Eve's: the share of the hostile surface's reach that counts. */
  readonly shares = new Float64Array(4);
  /** Likewise: a further error, in units of what a random pattern scatters. It keeps a search out of narrow nulls. */
  readonly blurs = new Float64Array(4);
  /** By side: for the secret, and for the noise. */
  private readonly errors: number[][];
  private readonly scatters: number[];
  /** By side, then subcarrier: antennas x antennas. Unless given, made when first needed. */
  grams?: Float64Array[];
  /** By side: G times the beams. */
  private readonly images: Beams[];
  private readonly reaches: Float64Array;
  private readonly norms: Float64Array;
  private readonly hasErrors: boolean;
  private isReaching = false;
  /** False while every margin is zero. */
  isActive = false;

  constructor(private readonly packed: PackedProblem) {
    const { problem, groups, shape, width, surfaces } = packed;
    const atEve = groups.map((group) => Math.hypot(...group.map((name) => problem.margin[name])));
    this.errors = [[problem.margin.bob, problem.nullMargin], ...atEve.map((error) => [error, error])];
    this.hasErrors = this.errors.flat().some((error) => error > 0);
    this.scatters = this.errors.map((_, side) => {
      const power = surfaces.bob.gains.reduce((sum, gains) => {
        const own = gains.subarray(...this.spanOf(side));
        return sum + realDot(own, own);
      }, 0);
      return surfaces.bob.radius * Math.sqrt((2 * power) / width);
    });
    this.values = new Float64Array(2 * shape.subcarriers * this.errors.length);
    this.slopes = this.values.slice();
    this.reaches = this.values.slice();
    this.norms = new Float64Array(2 * shape.subcarriers);
    this.images = this.errors.map(() => new Float64Array(width * shape.streams));
  }

  update(beams: Beams): void {
    const { norms, values, reaches, shares, blurs } = this;
    this.isReaching = this.packed.surfaces.eve.gains.length > 0 && shares[0] + shares[1] + shares[2] + shares[3] > 0;
    this.isActive = this.isReaching || this.hasErrors || blurs[1] + blurs[2] > 0;
    if (!this.isActive) return;
    this.rootsOf(beams, beams, norms, 0);
    for (let side = 0, at = 0; side < this.errors.length; side++) {
      if (this.isReaching) this.rootsOf(beams, this.applyGram(side, beams), reaches, at);
      for (let k = 0; k < norms.length; k++, at++) {
        values[at] = this.errorOf(side, k & 1) * norms[k];
        if (this.isReaching) values[at] += shares[(side ? 2 : 0) + (k & 1)] * reaches[at];
      }
    }
  }

  /** Adds to the gradient in the beams of the last `update`. */
  pullBack(beams: Beams, gradient: Beams): void {
    const { norms, slopes, reaches, shares } = this;
    const span = 2 * this.packed.antennas;
    const noiseSpan = span * (this.packed.shape.streams - 1);
    for (let k = 0, from = 0; this.isActive && k < norms.length; k++) {
      const end = from + (k & 1 ? noiseSpan : span);
      let radial = 0;
      for (let side = 0, at = k; side < this.errors.length; side++, at += norms.length) {
        radial += (slopes[at] * this.errorOf(side, k & 1)) / norms[k];
        if (!this.isReaching || slopes[at] === 0) continue;
        const [image, weight] = [this.images[side], (slopes[at] * shares[(side ? 2 : 0) + (k & 1)]) / reaches[at]];
        for (let i = from; i < end; i++) gradient[i] += weight * image[i];
      }
      for (; from < end; from++) gradient[from] += radial * beams[from];
    }
  }

  /** Adds roughly the curvature that the margins give to the secret (0) or the noise (1), at the last `slopes`. */
  addCurvature(blocks: Float64Array, kind: number): void {
    const { norms, slopes, reaches, shares, grams } = this;
    const { antennas } = this.packed;
    const size = 2 * antennas * antennas;
    for (let k = kind, from = 0; this.isActive && k < norms.length; k += 2, from += size) {
      for (let side = 0, at = k; side < this.errors.length; side++, at += norms.length) {
        const slope = Math.abs(slopes[at]) / 2;
        for (let m = 0; m < antennas; m++)
          blocks[from + 2 * m * (antennas + 1)] += (slope * this.errorOf(side, kind)) / norms[k];
        if (this.isReaching && grams && slope > 0)
          addTurned(blocks, grams[side], (slope * shares[(side ? 2 : 0) + kind]) / reaches[at], 0, from, from, size);
      }
    }
  }

  private errorOf(side: number, kind: number): number {
    return this.errors[side][kind] + this.blurs[(side ? 2 : 0) + kind] * this.scatters[side];
  }

  /** sqrt(beams . image), over the secret and over the noise of each subcarrier. */
  private rootsOf(beams: Beams, image: Beams, out: Float64Array, at: number): void {
    const span = 2 * this.packed.antennas;
    const noiseSpan = span * (this.packed.shape.streams - 1);
    for (let k = 0, i = 0; k < this.norms.length; k++) {
      let sum = 0;
      for (const end = i + (k & 1 ? noiseSpan : span); i < end; i++) sum += beams[i] * image[i];
      out[at + k] = Math.sqrt(Math.max(sum, TINY));
    }
  }

  private applyGram(side: number, beams: Beams): Beams {
    const { antennas, shape } = this.packed;
    const gram = (this.grams ??= this.errors.map((_, each) => this.gramOf(each)))[side];
    return applyBlocks([gram], beams, this.images[side], antennas, shape.streams);
  }

  /** By Cauchy-Schwarz, (sum |h_n x|)^2 <= (sum |h_n|) (sum |h_n x|^2 / |h_n|), and on average nearly equal. */
  private gramOf(side: number): Float64Array {
    const { antennas, width, surfaces } = this.packed;
    const gram = new Float64Array(width * antennas);
    const span = 2 * antennas;
    let total = 0;
    for (const element of surfaces.eve.gains) {
      const gains = element.subarray(...this.spanOf(side));
      const weight = Math.sqrt(realDot(gains, gains)) + TINY;
      total += weight;
      for (let i = 0; i < gains.length; i += 2)
        addTurned(gram, gains, gains[i] / weight, -gains[i + 1] / weight, (i % width) * antennas, i - (i % span), span);
    }
    return gram.map((entry) => entry * total * surfaces.eve.radius ** 2);
  }

  /** Where a side's receivers lie in the gains. */
  private spanOf(side: number): [number, number] {
    const { width, shape } = this.packed;
    return side === 0 ? [0, width] : [width * (1 + (side - 1) * shape.listeners), width * (1 + side * shape.listeners)];
  }
}
