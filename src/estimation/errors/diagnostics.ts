import { squaredNorm } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { samePattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { receiverTitle, type ReceiverName } from '../../model/receivers.js';
import { scatterVariance, squaredDistance, type Fit } from '../fits/fit.js';
import { freedomOfReading, type Observations } from '../fits/observations.js';
import { repeatScatter } from '../fits/repeats.js';
import { refuse, Unsettled } from '../setup.js';
import { significantlyLarger, STATED_FREEDOM, type Scatter } from './significance.js';

/** Drift of more than this share of the variance between patterns leaves no one channel to estimate. */
const MOST_DRIFT = 0.1;
/** A fit's trend that bears out the repeats, and one that needs none. A model's faults alone make real tables trend. */
const TREND = { supporting: 3.5, alone: 8 };
/** A meter's own scatter, as a fraction of the amplitude: 1 dB. */
const PLAUSIBLE_SCATTER = 0.12;

/** Shares of the variance between readings that a fit may leave unexplained, before a warning and before a refusal. */
export const POOR = 0.3;
export const USELESS = 0.6;

/**
 * Soundings whose reading is a copy of the one before, though the pattern changed. A coarse meter repeats itself by
 * chance, and so does any meter when one cell flips: those ties are counted further apart, and allowed for.
 */
export function staleSoundings(soundings: readonly Sounding[], receiver: ReceiverName): Set<Sounding> {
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

/** A few repeats are a weak test by themselves, so the stated noise and the residuals' trend may bear them out. */
function showsDrift(observations: Observations, fit: Fit, near: Scatter, far: Scatter): boolean {
  // Noise-free repeats differ by rounding alone.
  if (far.variance < 0.1 || near.freedom === 0 || far.variance < 2 * near.variance) return false;
  if (significantlyLarger(far, { ...near, variance: Math.max(near.variance, 1e-3) })) return true;
  if ((fit.trend ?? 0) > TREND.supporting) return true;
  const stated = observations.noise / 2 / scatterVariance(fit.scatter, rmsAmplitude(observations));
  const asStated = observations.kind !== 'power' && near.variance < 2 * stated;
  return asStated && significantlyLarger(far, { variance: stated, freedom: STATED_FREEDOM });
}

/** Compares repeats far apart with repeats close together. Returns the variance that the channel gained meanwhile. */
export function checkDrift(observations: Observations, fit: Fit, warnings: string[]): number {
  const { near, far } = repeatScatter(observations, fit.scatter);
  // Rounded repeats mostly agree, and then differ by a whole step.
  if (fit.sampled?.stepDb) near.variance = Math.max(near.variance, 1);
  const whose = `${receiverTitle(observations.receiver)}'s channel`;
  if (!showsDrift(observations, fit, near, far)) {
    const doubt = `${whose} may have changed during the soundings: early and late readings fit different channels.`;
    if ((fit.trend ?? 0) > TREND.alone) warnings.push(doubt);
    return 0;
  }
  const drift = 2 * (far.variance - near.variance) * scatterVariance(fit.scatter, rmsAmplitude(observations));
  const share = drift / variationOf(observations);
  if (share < 1e-8) return 0;
  const found =
    `${whose} changed during the soundings: repeated patterns moved by ` +
    `${(100 * Math.sqrt(share)).toPrecision(3)}% of the spread between patterns`;
  if (share > MOST_DRIFT && far.variance > 30 * near.variance) {
    refuse(`${found}. Keep the surfaces, the radios and the room still, and sound again.`);
  }
  warnings.push(`${found}. The stated error allows for it.`);
  return drift;
}

/** Whether noise alone could make the readings scatter this much about the fit. */
export function scatterIsNoise(observations: Observations, fit: Fit): boolean {
  if (fit.sampled?.isNoise) return true;
  const amplitude = rmsAmplitude(observations);
  const { near } = repeatScatter(observations, fit.scatter);
  if (significantlyLarger({ variance: 1, freedom: fit.freedom }, near)) return false;
  if (near.freedom > 0 && near.variance > 0.25) return true;
  const plausible = 2 * observations.noise + (PLAUSIBLE_SCATTER * amplitude) ** 2 / observations.values[0].re.length;
  return scatterVariance(fit.scatter, amplitude) < plausible;
}

/** Noise may hide a weak surface, which leaves a valid estimate with a wide error. Any other poor fit is refused. */
export function checkQuality(observations: Observations, fit: Fit, warnings: string[]): void {
  const whose = `${receiverTitle(observations.receiver)}'s readings`;
  const remedy = 'Sound more patterns, and check that each reading belongs to its pattern and that nothing moved.';
  const explained = Math.round(100 * Math.max(0, 1 - fit.unexplained));
  const found = `the patterns explain only ${explained}% of the variation in ${whose}`;
  if (fit.unexplained > USELESS && !scatterIsNoise(observations, fit)) throw new Unsettled(`${found}. ${remedy}`);
  if (fit.unconfirmed) throw new Unsettled(`no one channel fits ${whose} best. ${remedy}`);
  if (fit.unexplained > POOR) {
    const cause = scatterIsNoise(observations, fit)
      ? 'The rest is noise.'
      : 'Check the settling time and the codebook.';
    warnings.push(`Weak estimate: ${found}. ${cause}`);
  }
  if (fit.sampled?.stepDb)
    warnings.push(`${whose} are taken as rounded to the nearest ${fit.sampled.stepDb.toFixed(0)} dB.`);
  if (fit.rivalled) {
    warnings.push(
      `A second channel fits ${whose} about as well. The stated error allows for it; random patterns would settle it.`,
    );
  }
  if (fit.heldOutDb === undefined && !observations.survey.exhaustive) {
    warnings.push(`None of ${whose} can be spared to check the fit. Add a few random patterns.`);
  }
}
