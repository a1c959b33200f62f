import { dot, squaredMagnitude, type Complex, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mean, quantile } from '../../math/statistics.js';
import type { ReceiverName } from '../../model/receivers.js';
import type { ReceiverError } from '../../model/uncertainty.js';
import { scatterVariance, type Fit } from '../fits/fit.js';
import type { Layout, SurfaceLayout } from '../fits/paths.js';
import { studentFactor } from './significance.js';
import { beamformed, randomSetting } from '../training/trial-settings.js';

export const CONFIDENCE = 0.95;
/** Well under the risk that `CONFIDENCE` states: the rest is kept for the linearisation and the few draws. */
const RISK = 0.005;
const BEAMFORMERS = 8;
const PATTERNS_EACH = 12;

const magnitude = (value: Complex): number => Math.sqrt(squaredMagnitude(value));

/** Moves one element at a time to raise (`sign` 1) or lower (-1) the amplitude, as a solver would. Returns the gain. */
function steer(surface: SurfaceLayout, gains: ComplexVector, features: ComplexVector, sign: number): Complex {
  const end = surface.firstPath + surface.grouping.elements;
  const own = (vector: ComplexVector): ComplexVector => ({
    re: vector.re.subarray(0, end),
    im: vector.im.subarray(0, end),
  });
  let { re, im } = dot(own(gains), own(features));
  const states = surface.features;
  for (let pass = 0; pass < 3; pass++) {
    for (let path = surface.firstPath; path < end; path++) {
      for (let state = 0; state < states.re.length; state++) {
        const stepRe = states.re[state] - features.re[path];
        const stepIm = states.im[state] - features.im[path];
        const nextRe = re + gains.re[path] * stepRe - gains.im[path] * stepIm;
        const nextIm = im + gains.re[path] * stepIm + gains.im[path] * stepRe;
        if (sign * (nextRe * nextRe + nextIm * nextIm - re * re - im * im) <= 0) continue;
        re = nextRe;
        im = nextIm;
        features.re[path] = states.re[state];
        features.im[path] = states.im[state];
      }
    }
  }
  return { re, im };
}

/** How far an element of gain 1 can push the amplitude, on average over directions. */
function reachOf({ features }: SurfaceLayout): number {
  const angles = Array.from({ length: 64 }, (_, step) => (Math.PI * step) / 32);
  const furthest = (angle: number): number =>
    Math.max(...features.re.map((re, state) => re * Math.cos(angle) + features.im[state] * Math.sin(angle)));
  return mean(angles.map(furthest));
}

/** Eve tunes to the true channel, so the errors of her elements do not cancel: each adds to her reach on average. */
function hostileExcess(surface: SurfaceLayout | undefined, gains: ComplexVector, errors: ComplexVector[]): number {
  if (!surface) return 0;
  let excess = 0;
  for (let path = surface.firstPath; path < surface.firstPath + surface.grouping.elements; path++) {
    const power = gains.re[path] ** 2 + gains.im[path] ** 2;
    const variance = mean(errors.map(({ re, im }) => re[path] ** 2 + im[path] ** 2));
    // An upper bound on the mean of a Rice distribution, exact at 0.
    excess += Math.sqrt(power + (Math.PI / 4) * variance) - Math.sqrt(power);
  }
  return reachOf(surface) * excess;
}

/** The changes in amplitude that each error, and its opposite, would make. */
function amplitudeChanges(gain: Complex, errors: ComplexVector[], features: ComplexVector): number[] {
  return errors.flatMap((draw) => {
    const { re, im } = dot(draw, features);
    return [1, -1].map((sign) => magnitude({ re: gain.re + sign * re, im: gain.im + sign * im }) - magnitude(gain));
  });
}

/**
 * Tries the fit's possible errors at the kind of pattern that a solver picks: Bob's peaks and Eve's nulls. In a null an
 * error of any phase adds to the amplitude, and power readings leave one phase less certain than the other.
 * `peers` receivers, this one included, share one risk.
 */
export function boundErrors(
  layout: Layout,
  receiver: ReceiverName,
  fit: Fit,
  driftVariance: number,
  random: Random,
  peers = 1,
): ReceiverError {
  const sign = receiver === 'bob' ? 1 : -1;
  const harms: number[] = [];
  const typical: number[] = [];
  for (let round = 0; round < BEAMFORMERS; round++) {
    const { beamformer } = randomSetting(layout, random);
    const gains = beamformed(fit.gains, beamformer);
    const errors = fit.errors.map((draw) => beamformed(draw, beamformer));
    const excess = hostileExcess(layout.surfaces[1], gains, errors);
    for (let trial = 0; trial < PATTERNS_EACH; trial++) {
      const { features } = randomSetting(layout, random);
      typical.push(...amplitudeChanges(dot(gains, features), errors, features));
      const steered = steer(layout.surfaces[0], gains, features, sign);
      // Several antennas can always null Eve.
      const gain = receiver !== 'bob' && layout.antennas > 1 ? { re: 0, im: 0 } : steered;
      const unmodelled = Math.sqrt(fit.misfitShare * scatterVariance(fit.scatter, magnitude(gain)) + driftVariance);
      for (const change of amplitudeChanges(gain, errors, features)) {
        harms.push(excess - sign * change + unmodelled * random.gaussian());
      }
    }
  }
  // The draws are too few to show a smaller risk, so their tail is continued as a normal one.
  const rarer = Math.sqrt(1 - Math.log(peers) / Math.log(RISK));
  return {
    radius: Math.max(0, quantile(harms, 1 - RISK)) * studentFactor(fit.freedom, RISK / peers) * rarer,
    ...(fit.heldOutDb !== undefined && { heldOutDb: fit.heldOutDb }),
    typical: Math.sqrt(mean(typical.map((change) => change * change)) + driftVariance),
    reading: fit.scatter,
  };
}
