import { scaled, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { significantlyLarger, STATED_FREEDOM, type Scatter } from '../errors/significance.js';
import type { Observations } from '../fits/observations.js';
import { gaussians, type NormalSolver, type Survey } from '../fits/survey.js';
import type { DelayGrid } from './delays.js';
import { searchTaps } from './tap-search.js';
import { Taps } from './taps.js';
import { across, addTimes, blocksOf, energyOf, orthonormal, spectraOf } from './vectors.js';

/** The spectra in which taps are sought: as many as make this many entries, within these limits. */
const SPECTRA = { entries: 2 ** 15, least: 16, most: 128 };
const NOISE_SPECTRA = 16;
/** Where the taps miss more than this share of the noise, fitting each subcarrier alone is about as good, and safer. */
const MOST_MISSED = 0.5;
/** A tap can hide in the noise of S spectra up to about this over the root of S, in units of that noise. */
export const HIDDEN = 3;

export interface TapChoice {
  taps: Taps;
  /** The variance of a complex reading outside the taps. Absent if nothing lies outside. */
  noise?: number;
  /** The power of what the taps may miss, in the gain at a random pattern. */
  missed: number;
}

const spectraWanted = (subcarriers: number): number =>
  Math.max(SPECTRA.least, Math.min(SPECTRA.most, Math.floor(SPECTRA.entries / subcarriers)));

/** For each reading, the entry of its pattern. */
const byReading = ({ patternOf }: Survey, { re, im }: ComplexVector): ComplexVector => ({
  re: Float64Array.from(patternOf, (pattern) => re[pattern]),
  im: Float64Array.from(patternOf, (pattern) => im[pattern]),
});

/** For each pattern, the sum of its readings' entries, in the blocks of `PatternMatrix`. */
export function sumsByPattern({ patternOf, counts }: Survey, rows: readonly ComplexVector[]): Float64Array {
  const [width, patterns] = [rows[0].re.length, counts.length];
  const sums = new Float64Array(2 * width * patterns);
  rows.forEach(({ re, im }, row) => {
    for (let m = 0, at = patternOf[row]; m < width; m++, at += 2 * patterns) {
      sums[at] += re[m];
      sums[at + patterns] += im[m];
    }
  });
  return sums;
}

/** Orthonormal weights of the readings keep their noise white. */
function combined(values: readonly ComplexVector[], weights: ComplexVector): ComplexVector {
  const sum = zeroVector(values[0].re.length);
  values.forEach((value, row) => addTimes(sum, value, weights.re[row], -weights.im[row]));
  return sum;
}

/** Sums of the readings that hold all of the channel and little of the noise. The first is of what never moves. */
function alongPaths({ survey, values }: Observations, count: number, random: Random): ComplexVector[] {
  const { matrix } = survey;
  const mixes = gaussians(2 * matrix.paths * Math.min(count, matrix.paths), random);
  mixes.fill(0, 0, 2 * matrix.paths)[0] = 1;
  const weights = orthonormal(blocksOf(matrix.times(mixes), matrix.rows).map((gains) => byReading(survey, gains)));
  return weights.map((each) => combined(values, each));
}

/** The same at less cost, where readings are hardly more than paths: sums with random signs. */
function bundled({ values }: Observations, count: number, random: Random): ComplexVector[] {
  const total = zeroVector(values[0].re.length);
  for (const value of values) addTimes(total, value, 1, 0);
  const bundles = Array.from({ length: Math.min(count, values.length) - 1 }, () => zeroVector(total.re.length));
  values.slice(1).forEach((value, row) => {
    const size = Math.ceil((values.length - 1 - (row % bundles.length)) / bundles.length);
    const weight = (random.uniform() < 0.5 ? -1 : 1) / Math.sqrt(size);
    addTimes(bundles[row % bundles.length], value, weight, 0);
    addTimes(bundles[row % bundles.length], total, -weight / values.length, 0);
  });
  return [scaled(total, 1 / Math.sqrt(values.length)), ...bundles];
}

const isLong = ({ values, survey: { layout } }: Observations): boolean =>
  values.length >= 1.5 * layout.paths || layout.paths <= SPECTRA.most;

/** A few spectra that hold the delays of all the readings. The first M are of what never moves. */
export function channelSpectra(observations: Observations, random: Random): ComplexVector[] {
  const { antennas } = observations.survey.layout;
  const count = Math.max(4, Math.ceil(spectraWanted(observations.values[0].re.length / antennas) / antennas));
  const rows = (isLong(observations) ? alongPaths : bundled)(observations, count, random);
  return rows.flatMap((row) => spectraOf(row, antennas));
}

/** Sums of the readings in which every channel cancels. */
function acrossPaths(observations: Observations, solve: NormalSolver, count: number, random: Random): ComplexVector[] {
  const { survey, values } = observations;
  if (count <= 0) return [];
  const trials = values.map(() => random.complexGaussian(count));
  const fitted = survey.matrix.times(solve(survey.matrix.adjointTimes(sumsByPattern(survey, trials)), 1e-9));
  const rests = blocksOf(fitted, survey.matrix.rows).map((gains, k) => {
    const { re, im } = byReading(survey, gains);
    return { re: re.map((x, row) => trials[row].re[k] - x), im: im.map((x, row) => trials[row].im[k] - x) };
  });
  return orthonormal(rests).map((weights) => combined(values, weights));
}

function scatterAcross(spectra: readonly ComplexVector[], axes: readonly ComplexVector[]): Scatter | undefined {
  if (spectra.length === 0) return undefined;
  const entries = spectra.length * (spectra[0].re.length - axes.length);
  return { variance: energyOf(spectra.map((spectrum) => across(spectrum, axes))) / entries, freedom: 2 * entries };
}

/** Chooses the taps for coherent readings of F x M gains. */
export function chooseTaps(
  grid: DelayGrid,
  observations: Observations,
  solve: NormalSolver,
  random: Random,
): TapChoice {
  const { subcarriers } = grid;
  const [{ paths, antennas }, readings] = [observations.survey.layout, observations.values.length];
  const alone = { taps: Taps.eachAlone(subcarriers), missed: 0 };
  if (subcarriers < 4) return alone;
  const spectra = channelSpectra(observations, random);
  const spare = Math.min(Math.ceil(NOISE_SPECTRA / antennas), readings - paths);
  const empty = acrossPaths(observations, solve, spare, random).flatMap((row) => spectraOf(row, antennas));
  const { axes } = searchTaps(grid, spectra, { noise: scatterAcross(empty, []) });
  const rest = scatterAcross(spectra, axes);
  if (!rest || axes.length === 0) return alone;
  // Gains that are unrelated from one subcarrier to the next look like noise, unless they follow the patterns.
  const noise = scatterAcross(empty, axes) ?? { variance: observations.noise, freedom: STATED_FREEDOM };
  const excess = significantlyLarger(rest, noise) ? rest.variance - noise.variance : 0;
  const isExact = rest.variance * subcarriers * spectra.length < 1e-12 * energyOf(spectra);
  if (excess > MOST_MISSED * noise.variance && !isExact) return alone;
  const inTaps = excess * (subcarriers - axes.length) + (HIDDEN * rest.variance) / Math.sqrt(spectra.length);
  return {
    taps: Taps.spanning(axes, spectra.slice(antennas)),
    noise: rest.variance,
    missed: (inTaps / subcarriers) * (isLong(observations) ? paths / readings : 1),
  };
}
