import { scaled, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { mean, median } from '../../math/statistics.js';
import { onSubcarrier } from '../../model/band.js';
import { levelsOf } from '../../model/codebook.js';
import { ADDITIVE } from '../fits/likelihood.js';
import { MagnitudeProblem } from '../fits/magnitude-problem.js';
import { learnNoise, type NoiseModel } from '../fits/noise-model.js';
import type { Observations } from '../fits/observations.js';
import { turned, type Layout } from '../fits/paths.js';
import { searchPhases, type SearchResult } from '../fits/phase-search.js';

/** A fit that began from its neighbour's and leaves this many times the usual residual has lost the channel. */
const STRAYED = 2.5;
const MOST_SEARCHES = 12;

/** One subcarrier's share of the readings, as those of one frequency. */
function subcarrierOf(observations: Observations, subcarrier: number, subcarriers: number): Observations {
  const part = (vector: ComplexVector): ComplexVector =>
    scaled(onSubcarrier(vector, subcarrier, subcarriers), Math.sqrt(subcarriers));
  return { ...observations, values: observations.values.map(part), beamformers: observations.beamformers.map(part) };
}

interface Found {
  gains: Float64Array;
  /** For readings scaled to a power of 1. */
  noise: NoiseModel;
  /** The mean square of the amplitudes' residuals. */
  rest: number;
  power: number;
}

function refined(problem: MagnitudeProblem, start: Float64Array, noise: NoiseModel): Found {
  const { scale, rows } = problem.likelihood;
  const { point } = problem.refine(start, noise, 1e-3);
  const rest = (problem.residualSquares(point, { ...ADDITIVE, floor: noise.floor }) * scale ** 2) / rows;
  return { gains: point.map((gain) => gain * scale), noise, rest, power: scale ** 2 };
}

/** The noise floor that these readings can hold, in their own units. */
function floorOf({ observations, likelihood }: MagnitudeProblem): number {
  if (observations.kind !== 'power') return 0;
  const least = likelihood.amplitudes.reduce((a, b) => Math.min(a, b)) ** 2;
  return Math.min(observations.noise / likelihood.scale ** 2, least);
}

function searched(problem: MagnitudeProblem, random: Random): Found & Pick<SearchResult, 'verdict'> {
  const { point, verdict } = searchPhases(problem, random);
  return { ...refined(problem, point, learnNoise(problem, point, { ...ADDITIVE, floor: floorOf(problem) })), verdict };
}

function continued(problem: MagnitudeProblem, { gains, noise }: Found): Found {
  const start = gains.map((gain) => gain / problem.likelihood.scale);
  return refined(problem, start, { ...noise, floor: floorOf(problem) });
}

/** The gains at the common phase, and in the mirror image if powers cannot tell, that lie closest to `neighbour`. */
function beside(layout: Layout, gains: Float64Array, neighbour: Float64Array, isMirrored: boolean): Float64Array {
  const { paths } = layout;
  // A strong direct path would impose its own phase, which wanders more than that of many elements.
  const target = neighbour.map((gain, at) => (at % paths === 0 ? gain / paths : gain));
  const images = isMirrored ? [gains, gains.map((gain, at) => (Math.floor(at / paths) % 2 ? -gain : gain))] : [gains];
  const [closest] = images
    .map((image) => {
      const turn = turned(layout, image);
      const angle = Math.atan2(realDot(target, turn), realDot(target, image));
      return image.map((gain, at) => gain * Math.cos(angle) + turn[at] * Math.sin(angle));
    })
    .sort((a, b) => realDot(b, target) - realDot(a, target));
  return closest;
}

export interface SubcarrierFits {
  /** For each antenna and path, its gain across the band. Each subcarrier's phase follows that of its neighbour. */
  spectra: ComplexVector[];
  /** The mean square of the amplitudes' residuals. */
  rest: number;
  verdict: SearchResult['verdict'];
  /** Whether the conjugates of the spectra fit as well. */
  isMirrored: boolean;
}

/** Fits each subcarrier alone: the one that varies most by a search, and the others from their neighbours. */
export function fitSubcarriers(observations: Observations, subcarriers: number, random: Random): SubcarrierFits {
  const { layout } = observations.survey;
  const problemAt = (f: number): MagnitudeProblem => new MagnitudeProblem(subcarrierOf(observations, f, subcarriers));
  const spreads = Array.from({ length: subcarriers }, (_, f) => {
    const amplitudes = observations.values.map((value) => Math.sqrt(squaredNorm(onSubcarrier(value, f, subcarriers))));
    return mean(amplitudes.map((amplitude) => amplitude ** 2)) - mean(amplitudes) ** 2;
  });
  const first = spreads.indexOf(Math.max(...spreads));
  const isMirrored = layout.antennas === 1 && layout.surfaces.every(({ codebook }) => levelsOf(codebook) === 2);
  const start = searched(problemAt(first), random);
  const found: Found[] = [];
  found[first] = start;
  let searches = 0;
  for (const step of [1, -1]) {
    const recent: Found[] = [start];
    for (let f = first + step; f >= 0 && f < subcarriers; f += step) {
      const problem = problemAt(f);
      let own = continued(problem, found[f - step]);
      const usual = median(recent.map(({ rest, power }) => rest * Math.max(1, own.power / power)));
      if (own.rest > STRAYED * usual && searches++ < MOST_SEARCHES)
        [own] = [own, searched(problem, random)].sort((a, b) => a.rest - b.rest);
      found[f] = { ...own, gains: beside(layout, own.gains, found[f - step].gains, isMirrored) };
      if (recent.push(own) > 9) recent.shift();
    }
  }
  const spectra = Array.from({ length: layout.antennas * layout.paths }, (_, index) => {
    const at = index + Math.floor(index / layout.paths) * layout.paths;
    const spectrum = zeroVector(subcarriers);
    found.forEach(({ gains }, f) => ([spectrum.re[f], spectrum.im[f]] = [gains[at], gains[at + layout.paths]]));
    return spectrum;
  });
  return { spectra, rest: mean(found.map(({ rest }) => rest)), verdict: start.verdict, isMirrored };
}
