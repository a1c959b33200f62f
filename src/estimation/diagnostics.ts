import { IrsdError } from '../core/errors.js';
import { squaredNorm } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import type { Party } from '../model/channel.js';
import { samePattern } from '../model/grouping.js';
import type { Sounding } from '../model/reading.js';
import { scatterVariance, squaredDistance, type Fit } from './fit.js';
import { freedomOfReading, type Observations } from './observations.js';
import { repeatScatter } from './repeats.js';
import { leastReadingsPerPath, NAME } from './setup.js';
import { significantlyLarger } from './significance.js';
import type { Analysis } from './survey.js';

/** Drift of more than this share of the variance between patterns leaves no one channel to estimate. */
const MOST_DRIFT = 0.1;
/** A meter's own scatter, as a fraction of the amplitude: 1 dB. */
const PLAUSIBLE_SCATTER = 0.12;
/** The share of the elements that the patterns may leave undetermined. */
const MOST_UNSEEN = 0.25;

/** Shares of the variance between readings that a fit may leave unexplained, before a warning and before a refusal. */
export const POOR = 0.3;
export const USELESS = 0.6;

function refuse(cause: string): never {
  throw new IrsdError('estimation', cause);
}

export function refuseTooFew({ receiver, kind, survey, settingOf, values }: Observations): void {
  const { paths, antennas } = survey.layout;
  const tooFew = `too few soundings: ${NAME[receiver]}`;
  if (survey.patterns.length === 1) refuse(`${tooFew}'s readings are all of one pattern.`);
  const needed = Math.ceil(paths * leastReadingsPerPath(kind, antennas));
  // Repeats count once a small surface has no other pattern to show.
  const repeatsCount = survey.exhaustive && (kind !== 'power' || antennas === 1);
  const distinct = repeatsCount ? settingOf.length : new Set(settingOf).size;
  if (distinct < needed) {
    refuse(
      `${tooFew} has ${distinct} different ${kind} readings, and the ${paths - 1} independent elements need at ` +
        `least ${needed}. Sound more patterns, or move cells in groups.`,
    );
  }
  if (values.every(({ re, im }) => re.every((part, m) => part === values[0].re[m] && im[m] === values[0].im[m]))) {
    refuse(
      `all of ${NAME[receiver]}'s readings are the same. Check that the receiver is live and the surface switches.`,
    );
  }
}

/** Where a few gains are left open, the prior of a fit to magnitudes stands in for them. Least squares has none. */
export function refuseUnseen({ kind }: Observations, unseen: Analysis['unseen']): void {
  if (!unseen || (kind !== 'complex' && unseen.share <= MOST_UNSEEN)) return;
  refuse(`${unseen.cause}. Add patterns that move them independently, such as random ones.`);
}

/**
 * Soundings whose reading is a copy of the one before, though the pattern changed. A coarse meter repeats itself by
 * chance, and so does any meter when one cell flips: those ties are counted further apart, and allowed for.
 */
export function staleSoundings(soundings: readonly Sounding[], receiver: Party): Set<Sounding> {
  const texts = soundings.map(({ readings }) => JSON.stringify(readings[receiver]));
  const changed = (a: Sounding, b: Sounding): boolean =>
    !samePattern(a.patterns.bob, b.patterns.bob) &&
    a.patterns.bob.filter((state, cell) => state !== b.patterns.bob[cell]).length >= a.patterns.bob.length / 8;
  const ties = (gap: number): Sounding[] =>
    soundings.filter((sounding, row) => texts[row] === texts[row - gap] && changed(sounding, soundings[row - gap]));
  const stale = ties(1);
  const gaps = [0.29, 0.37, 0.43].map((share) => Math.max(2, Math.round(share * soundings.length)));
  const byChance = mean(gaps.map((gap) => (ties(gap).length * soundings.length) / Math.max(1, soundings.length - gap)));
  const exact = soundings.some(({ readings }) => 're' in (readings[receiver] ?? {}));
  return new Set(stale.length > 2 * byChance + (exact ? 0 : 4 + 4 * Math.sqrt(byChance)) ? stale : []);
}

/** The variance of one real part of a reading, from one sounding to another. */
function variationOf({ kind, values, survey }: Observations): number {
  const half = Math.floor(values.length / 2);
  const squares = values.map((value, row) => squaredDistance(kind, value, values[(row + half) % values.length]));
  const neighbours = values.slice(1).map((value, row) => squaredDistance(kind, value, values[row]));
  return Math.max(mean(squares), mean(neighbours)) / (2 * freedomOfReading(kind, survey.layout.antennas));
}

const rmsAmplitude = ({ values }: Observations): number => Math.sqrt(mean(values.map(squaredNorm)));

/** Compares repeats far apart with repeats close together. Returns the variance that the channel gained meanwhile. */
export function checkDrift(observations: Observations, fit: Fit, warnings: string[]): number {
  const { near, far } = repeatScatter(observations, fit.scatter);
  // Noise-free repeats differ by rounding alone.
  if (!significantlyLarger(far, { ...near, variance: Math.max(near.variance, 1e-3) }) || far.variance < 0.1) return 0;
  const drift = 2 * (far.variance - near.variance) * scatterVariance(fit.scatter, rmsAmplitude(observations));
  const share = drift / variationOf(observations);
  if (share < 1e-8) return 0;
  const found =
    `${NAME[observations.receiver]}'s channel changed during the soundings: repeated patterns moved by ` +
    `${(100 * Math.sqrt(share)).toPrecision(3)}% of the spread between patterns`;
  if (share > MOST_DRIFT && far.variance > 30 * near.variance) {
    refuse(`${found}. Keep the surfaces, the radios and the room still, and sound again.`);
  }
  warnings.push(`${found}. The stated error allows for it.`);
  return drift;
}

/** Whether noise alone could make the readings scatter this much about the fit. */
function scatterIsNoise(observations: Observations, fit: Fit): boolean {
  const amplitude = rmsAmplitude(observations);
  const { near } = repeatScatter(observations, fit.scatter);
  if (significantlyLarger({ variance: 1, freedom: fit.freedom }, near)) return false;
  if (near.freedom > 0 && near.variance > 0.25) return true;
  const plausible = 2 * observations.noise + (PLAUSIBLE_SCATTER * amplitude) ** 2 / observations.values[0].re.length;
  return scatterVariance(fit.scatter, amplitude) < plausible;
}

/** Noise may hide a weak surface, which leaves a valid estimate with a wide error. Any other poor fit is refused. */
export function checkQuality(observations: Observations, fit: Fit, warnings: string[]): void {
  const whose = `${NAME[observations.receiver]}'s readings`;
  const remedy = 'Sound more patterns, and check that each reading belongs to its pattern and that nothing moved.';
  const explained = Math.round(100 * Math.max(0, 1 - fit.unexplained));
  const found = `the patterns explain only ${explained}% of the variation in ${whose}`;
  if (fit.unexplained > USELESS && !scatterIsNoise(observations, fit)) refuse(`${found}. ${remedy}`);
  if (fit.unconfirmed) refuse(`no one channel fits ${whose} best. ${remedy}`);
  if (fit.unexplained > POOR) {
    const cause = scatterIsNoise(observations, fit)
      ? 'The rest is noise.'
      : 'Check the settling time and the codebook.';
    warnings.push(`Weak estimate: ${found}. ${cause}`);
  }
  if (fit.rivalled) {
    warnings.push(
      `A second channel fits ${whose} about as well. The stated error allows for it; random patterns would settle it.`,
    );
  }
  if (fit.heldOutDb === undefined && !observations.survey.exhaustive) {
    warnings.push(`None of ${whose} can be spared to check the fit. Add a few random patterns.`);
  }
}
