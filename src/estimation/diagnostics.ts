import { IrsdError } from '../core/errors.js';
import { squaredNorm } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import type { Party } from '../model/channel.js';
import { samePattern } from '../model/grouping.js';
import type { Sounding } from '../model/reading.js';
import { scatterVariance, squaredDistance, type Fit } from './fit.js';
import { freedomOfReading, type Observations } from './observations.js';
import { repeatScatter } from './repeats.js';
import { NAME } from './setup.js';
import { significantlyLarger } from './significance.js';

/** Drift of more than this share of the variance between patterns leaves no one channel to estimate. */
const MOST_DRIFT = 0.1;
/** A meter's own scatter, as a fraction of the amplitude: 1 dB. */
const PLAUSIBLE_SCATTER = 0.12;

export const percent = (share: number): string => `${Math.round(100 * Math.min(1, Math.max(0, share)))}%`;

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
    throw new IrsdError('estimation', `${found}. Keep the surfaces, the radios and the room still, and sound again.`);
  }
  warnings.push(`${found}. The stated error allows for it.`);
  return drift;
}

/** Whether noise alone could make the readings scatter this much about the fit. */
export function scatterIsNoise(observations: Observations, fit: Fit): boolean {
  const amplitude = rmsAmplitude(observations);
  const { near } = repeatScatter(observations, fit.scatter);
  if (significantlyLarger({ variance: 1, freedom: fit.freedom }, near)) return false;
  if (near.freedom > 0 && near.variance > 0.25) return true;
  const plausible = 2 * observations.noise + (PLAUSIBLE_SCATTER * amplitude) ** 2 / observations.values[0].re.length;
  return scatterVariance(fit.scatter, amplitude) < plausible;
}
