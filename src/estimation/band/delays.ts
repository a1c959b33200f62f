import { zeroVector, type ComplexVector } from '../../math/complex.js';
import { median } from '../../math/statistics.js';
import { fourier, phasors, rootsOfUnity } from './fourier.js';

/** Points of the grid for each delay that the band can resolve, at least. */
const OVERSAMPLING = 3;
/** Where the frequencies lie in far clusters, the grid covers a shorter range of delays instead of growing. */
const MOST_POINTS_EACH = 16;
/** Bins on each side that a frequency is spread over. Six give six digits. */
const SPREAD = 6;

/**
 * The delays that a band's frequencies can tell apart, counted in steps of a grid from `-size / 2`. The frequencies may
 * be spaced in any way: Gaussian gridding (Greengard and Lee) lets a fast transform serve them all.
 */
export class DelayGrid {
  readonly size: number;
  /** For each subcarrier, the phase that one step of delay takes away. It is 0 in the middle of the band. */
  readonly slopes: Float64Array;
  private readonly turns: ComplexVector;
  private readonly firstBins: Int32Array;
  private readonly kernels: Float64Array;
  private readonly corrections: Float64Array;
  private readonly work: ComplexVector;

  constructor(frequenciesHz: readonly number[]) {
    const count = frequenciesHz.length;
    const span = frequenciesHz[count - 1] - frequenciesHz[0] || 1;
    const usualGap = count > 1 ? median(frequenciesHz.slice(1).map((hz, at) => hz - frequenciesHz[at])) : span;
    const gap = Math.max(usualGap, span / (MOST_POINTS_EACH * count));
    const size = (this.size = 2 ** Math.ceil(Math.log2(Math.max(8, (OVERSAMPLING * span) / gap))));
    const middle = (frequenciesHz[0] + frequenciesHz[count - 1]) / 2;
    this.slopes = Float64Array.from(frequenciesHz, (hz) => (2 * Math.PI * (hz - middle)) / (size * gap));
    const [bin, width] = [Math.PI / size, (Math.PI * SPREAD) / (3 * size * size)];
    this.turns = rootsOfUnity(2 * size);
    this.firstBins = Int32Array.from(this.slopes, (slope) => Math.floor(slope / bin) - SPREAD + 1);
    this.kernels = new Float64Array(2 * SPREAD * count).map((_, at) => {
      const subcarrier = Math.floor(at / (2 * SPREAD));
      const distance = (this.firstBins[subcarrier] + (at % (2 * SPREAD))) * bin - this.slopes[subcarrier];
      return Math.exp(-(distance ** 2) / (4 * width));
    });
    this.corrections = new Float64Array(size).map(
      (_, at) => (Math.exp(2 * width * (at - size / 2) ** 2) * bin * bin) / (4 * Math.PI * width),
    );
    this.work = zeroVector(2 * size);
  }

  get subcarriers(): number {
    return this.slopes.length;
  }

  /** What a path of gain 1 adds on each subcarrier. */
  response(delay: number): ComplexVector {
    return phasors(this.slopes.map((slope) => -slope * delay));
  }

  /** For each delay of the grid, the squared inner product of its response with the spectra, summed over them. */
  profile(spectra: readonly ComplexVector[]): Float64Array {
    const { size, work, kernels, firstBins, corrections } = this;
    const powers = new Float64Array(size);
    const mask = 2 * size - 1;
    for (const { re, im } of spectra) {
      work.re.fill(0);
      work.im.fill(0);
      for (let f = 0, at = 0; f < re.length; f++) {
        for (let bin = firstBins[f], end = bin + 2 * SPREAD; bin < end; bin++, at++) {
          work.re[bin & mask] += kernels[at] * re[f];
          work.im[bin & mask] += kernels[at] * im[f];
        }
      }
      fourier(work, this.turns);
      for (let at = 0; at < size; at++) {
        const bin = (at - size / 2) & mask;
        powers[at] += (work.re[bin] * work.re[bin] + work.im[bin] * work.im[bin]) * corrections[at];
      }
    }
    return powers;
  }

  /** The delay at which a profile is greatest. */
  peakOf(profile: Float64Array): number {
    let best = 0;
    for (let at = 1; at < profile.length; at++) if (profile[at] > profile[best]) best = at;
    return best - this.size / 2;
  }
}
