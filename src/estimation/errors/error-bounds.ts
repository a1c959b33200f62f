import { dot, squaredMagnitude, type Complex, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mean, quantile } from '../../math/statistics.js';
import { FIXED } from '../../model/grouping.js';
import type { ReceiverName } from '../../model/receivers.js';
import type { ReceiverError } from '../../model/uncertainty.js';
import { scatterVariance, type Fit } from '../fits/fit.js';
import { surfacePower, type Layout, type SurfaceLayout } from '../fits/paths.js';
import type { SoundingSetup } from '../setup.js';
import { studentFactor } from './significance.js';
import { beamformed, randomSetting } from '../training/trial-settings.js';

export const CONFIDENCE = 0.95;
/** Well under the risk that `CONFIDENCE` states: the rest is kept for the linearisation and the few draws. */
const RISK = 0.005;
/** The fit's errors come from an approximate posterior, and a solver finds where that flatters. */
const WIDENING = 1.35;
/** Beyond this many eavesdroppers, sampling each design's rate takes too long. */
const MOST_SAMPLED = 64;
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

/** Elements of Eve's that never moved alone, and the power that each is taken to have through a beamformer. */
interface Unsounded {
  count: number;
  power: number;
  /** The degrees of freedom behind `power`. */
  freedom: number;
}

/** Takes Eve's elements to be alike in strength, so that those sounded speak for the rest. */
export function unsoundedPower(setup: SoundingSetup, layout: Layout, fit: Fit): Unsounded | undefined {
  const [given, surface] = [setup.surfaces.eve?.grouping, layout.surfaces.at(1)];
  if (!given || !surface || surface.grouping.elements === 0) return undefined;
  const { elements, elementOf } = surface.grouping;
  const joined = new Map(given.elementOf.map((element, cell) => [element, elementOf[cell]]));
  joined.delete(FIXED);
  const sizes = new Array<number>(elements).fill(0);
  for (const element of joined.values()) if (element !== FIXED) sizes[element]++;
  const count = given.elements - sizes.filter((size) => size === 1).length;
  if (count <= 0) return undefined;
  const powerOf = (gains: Float64Array): number => 2 * surfacePower(layout, surface, gains);
  return { count, power: (powerOf(fit.gains) + mean(fit.errors.map(powerOf))) / mean(sizes), freedom: 2 * elements };
}

/** All that Eve can add with such elements: their mean reach, and the spread of that and of what they added before. */
function unsoundedReach(surface: SurfaceLayout, { count, power, freedom }: Unsounded): number {
  const usual = reachOf(surface) * count * Math.sqrt(Math.PI / 4);
  return Math.sqrt(power) * studentFactor(freedom, RISK) * (usual + Math.sqrt(-2 * count * Math.log(RISK)));
}

export interface Allowances {
  /** The variance that the channel gained during the soundings. */
  drift?: number;
  /** How many receivers, this one included, share one risk. */
  peers?: number;
  unsounded?: Unsounded;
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
 */
export function boundErrors(
  layout: Layout,
  receiver: ReceiverName,
  fit: Fit,
  random: Random,
  { drift: driftVariance = 0, peers = 1, unsounded }: Allowances = {},
): ReceiverError {
  const sign = receiver === 'bob' ? 1 : -1;
  // With one antenna, only the size of Bob's gain matters.
  const isPeak = receiver === 'bob' && layout.antennas === 1;
  const harms: number[] = [];
  const leaks: number[] = [];
  const sizes: number[] = [];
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
      const inNull = amplitudeChanges({ re: 0, im: 0 }, errors, features);
      amplitudeChanges(gain, errors, features).forEach((change, at) => {
        const unexplained = unmodelled * random.gaussian();
        harms.push(excess - sign * change + unexplained);
        sizes.push(isPeak ? Math.abs(change) : inNull[at]);
        leaks.push(excess + inNull[at] + unexplained);
      });
    }
  }
  // The draws are too few to show a smaller risk, so their tail is continued as a normal one.
  const rarer = Math.sqrt(1 - Math.log(peers) / Math.log(RISK));
  const hidden = unsounded ? unsoundedReach(layout.surfaces[1], unsounded) : 0;
  const bound = (found: number[]): number =>
    (Math.max(0, quantile(found, 1 - RISK)) * studentFactor(fit.freedom, RISK / peers) + hidden) * rarer;
  const missed = Math.sqrt(fit.misfitShare);
  const atDesign = {
    // Of the normal or the Rayleigh law with the same tail. Bob's peaks are all alike, so each draw counts once.
    deviation:
      quantile(sizes, 0.95) / (isPeak ? 1.96 / studentFactor(fit.errors.length, 0.05) : Math.sqrt(-2 * Math.log(0.05))),
    // Scatter that counts as the model's fault is allowed for in full, which covers the rest.
    widening: WIDENING ** (1 - fit.misfitShare) * studentFactor(fit.freedom, 1 - CONFIDENCE),
    additive: Math.hypot(missed * fit.scatter.additive, Math.sqrt(driftVariance)),
    relative: missed * fit.scatter.relative,
  };
  return {
    radius: bound(harms),
    ...(receiver === 'bob' && layout.antennas > 1 && { nullRadius: bound(leaks) }),
    ...(layout.surfaces.length === 1 && peers <= MOST_SAMPLED && { atDesign }),
    ...(fit.heldOutDb !== undefined && { heldOutDb: fit.heldOutDb }),
    typical: Math.sqrt(mean(typical.map((change) => change * change)) + driftVariance),
    reading: fit.scatter,
  };
}
