import { scaled, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { levelsOf } from '../../model/codebook.js';
import type { Layout } from '../fits/paths.js';

/** A setting that was never sounded, at which a fit can be examined. */
export interface TrialSetting {
  /** The feature of each path. */
  features: ComplexVector;
  /** Of norm 1. */
  beamformer: ComplexVector;
}

export function randomBeamformer(antennas: number, random: Random): ComplexVector {
  const direction = random.complexGaussian(antennas);
  return scaled(direction, 1 / Math.sqrt(squaredNorm(direction)));
}

export function randomSetting(layout: Layout, random: Random): TrialSetting {
  const features = zeroVector(layout.paths);
  features.re[0] = 1;
  for (const surface of layout.surfaces) {
    for (let path = surface.firstPath; path < surface.firstPath + surface.grouping.elements; path++) {
      const state = random.integer(levelsOf(surface.codebook));
      features.re[path] = surface.features.re[state];
      features.im[path] = surface.features.im[state];
    }
  }
  return { features, beamformer: randomBeamformer(layout.antennas, random) };
}

/** The gain of each path through a beamformer. */
export function beamformed(gains: Float64Array, beamformer: ComplexVector): ComplexVector {
  const paths = gains.length / (2 * beamformer.re.length);
  const { re: outRe, im: outIm } = zeroVector(paths);
  for (let m = 0; m < beamformer.re.length; m++) {
    const [re, im] = [beamformer.re[m], beamformer.im[m]];
    for (let path = 0, at = 2 * m * paths; path < paths; path++, at++) {
      outRe[path] += re * gains[at] - im * gains[at + paths];
      outIm[path] += re * gains[at + paths] + im * gains[at];
    }
  }
  return { re: outRe, im: outIm };
}
