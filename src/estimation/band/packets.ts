import { squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { conjugate } from '../../math/hermitian.js';
import type { Random } from '../../math/random.js';
import { gainAt, squaredDistance } from '../fits/fit.js';
import { MagnitudeProblem } from '../fits/magnitude-problem.js';
import type { Observations } from '../fits/observations.js';
import { searchPhases } from '../fits/phase-search.js';
import type { NormalSolver } from '../fits/survey.js';
import type { DelayGrid } from './delays.js';
import { throughTaps } from './observations.js';
import { fitSubcarriers } from './subcarrier-fits.js';
import { searchTaps } from './tap-search.js';
import { channelSpectra, sumsByPattern } from './tap-choice.js';
import { Taps } from './taps.js';
import { alignedTo, centred } from './timing.js';
import { addTimes, blocksOf, orthonormal, overlaps, spectraOf, timesEach } from './vectors.js';

const MAX_ROUNDS = 60;
const ROUGH_SPECTRA = 32;
/** Fewer taps may leave this many times as much, before they are taken to miss a path. */
const TIGHT = 1.1;
/** Antennas times taps in the first search for the phases. The strongest few are enough, and the least mistimed. */
const SEARCHED = 3;

interface Alignment {
  values: ComplexVector[];
  /** The energy that the fit leaves in the packets. */
  rest: number;
  /** Whether that is no more inside the taps than outside. */
  isNoise: boolean;
}

function tapsFor(grid: DelayGrid, spectra: ComplexVector[], ignored: ComplexVector[] = []): Taps {
  const { delays } = searchTaps(grid, spectra, { ignored });
  if (delays.length === 0 || delays.length >= grid.subcarriers / 2) return Taps.eachAlone(grid.subcarriers);
  return Taps.spanning(orthonormal(delays.map((delay) => grid.response(delay))), spectra);
}

/**
 * The taps of packets that are nearly aligned. Beside a strong direct path, a small error of timing looks like a path
 * with the shape of that one's derivative. Taps that held it would let the error stay.
 */
function tightTaps(grid: DelayGrid, observations: Observations, random: Random): Taps {
  const spectra = channelSpectra(observations, random);
  const slopes = { re: grid.slopes, im: new Float64Array(grid.subcarriers) };
  const derivatives = spectra.slice(0, observations.survey.layout.antennas).map((still) => timesEach(still, slopes));
  return tapsFor(grid, spectra, orthonormal(derivatives));
}

/** Gives each packet the phase of a channel that fits the leading taps. */
function phased(observations: Observations, taps: Taps, random: Random): ComplexVector[] {
  const leading = throughTaps(observations, taps, Math.ceil(SEARCHED / observations.survey.layout.antennas));
  const { matrix, patternOf } = leading.survey;
  const gains = matrix.times(searchPhases(new MagnitudeProblem(leading), random).point);
  return observations.values.map((value, row) => {
    const { re, im } = overlaps(leading.values[row], gainAt(gains, matrix.rows, patternOf[row]), 1);
    const angle = Math.atan2(im[0], re[0]);
    return timesEach(value, toVector({ re: [Math.cos(angle)], im: [Math.sin(angle)] }));
  });
}

/**
 * The packets aligned to fits of each subcarrier alone, in every mirror image. Those need a stronger signal, but no
 * timing: with no direct path, a packet's own delays say little about that.
 */
function alignedBySubcarriers(grid: DelayGrid, observations: Observations, random: Random): ComplexVector[][] {
  const { matrix, patternOf, layout } = observations.survey;
  const { spectra, isMirrored } = fitSubcarriers(observations, grid.subcarriers, random);
  const gains = new Float64Array(2 * grid.subcarriers * spectra.length);
  blocksOf(gains, layout.paths).forEach(({ re, im }, block) => {
    const [f, first] = [Math.floor(block / layout.antennas), (block % layout.antennas) * layout.paths];
    re.forEach((_, path) => ([re[path], im[path]] = [spectra[first + path].re[f], spectra[first + path].im[f]]));
  });
  const fitted = matrix.times(gains);
  const targets = patternOf.map((pattern) => gainAt(fitted, matrix.rows, pattern));
  return (isMirrored ? [targets, targets.map(conjugate)] : [targets]).map((image) =>
    observations.values.map((value, row) => alignedTo(grid, value, image[row])),
  );
}

/** Fits a channel to the packets, and aligns them to it, in turn. */
function settle(grid: DelayGrid, observations: Observations, taps: Taps, solve: NormalSolver): Alignment {
  const { survey } = observations;
  const { matrix, patternOf } = survey;
  let { values } = observations;
  let rest = Infinity;
  // Left in, a packet's own share of the fit would hold it where it is.
  let own = matrix.paths / values.length;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const projected = values.map((value) => taps.project(value));
    const gains = matrix.times(solve(matrix.adjointTimes(sumsByPattern(survey, projected)), 1e-8));
    const before = rest;
    rest = 0;
    values = values.map((value, row) => {
      const fitted = gainAt(gains, matrix.rows, patternOf[row]);
      const inside = squaredDistance('complex', projected[row], fitted) - squaredNorm(projected[row]);
      rest += squaredNorm(value) + grid.subcarriers * inside;
      addTimes(fitted, projected[row], -own, 0);
      return alignedTo(grid, value, taps.expand(fitted));
    });
    if (rest > before) own /= 2;
    if (Math.abs(before - rest) < rest / (grid.subcarriers * Math.sqrt(values.length))) break;
  }
  const outside = values.reduce(
    (sum, value) => sum + squaredNorm(value) - grid.subcarriers * squaredNorm(taps.project(value)),
    0,
  );
  return { values, rest, isNoise: (rest - outside) * (grid.subcarriers - taps.count) < outside * taps.count };
}

/**
 * Removes each packet's own phase and timing offset, as far as a channel that explains them all can show. What is common
 * to all packets stays unknown, and no rate depends on it.
 */
export function alignPackets(
  grid: DelayGrid,
  observations: Observations,
  solve: NormalSolver,
  random: Random,
): ComplexVector[] {
  const { antennas } = observations.survey.layout;
  const start = observations.values.map((value) => centred(grid, value, antennas));
  let best: Alignment = { values: start, rest: Infinity, isNoise: false };
  const consider = (values: ComplexVector[], taps: Taps): void => {
    const next = settle(grid, { ...observations, values }, taps, solve);
    if (next.rest < best.rest) best = next;
  };
  const roughTaps = (values: readonly ComplexVector[]): Taps => {
    const some = random.shuffled(values).slice(0, Math.ceil(ROUGH_SPECTRA / antennas));
    return tapsFor(
      grid,
      some.flatMap((value) => spectraOf(value, antennas)),
    );
  };
  const search = (values: ComplexVector[]): void => {
    const taps = roughTaps(values);
    consider(phased({ ...observations, values }, taps, random), taps);
  };
  search(start);
  if (!best.isNoise) {
    for (const values of alignedBySubcarriers(grid, observations, random))
      if (!best.isNoise) consider(values, roughTaps(values));
  }
  if (!best.isNoise) search(best.values);
  const aligned = { ...observations, values: best.values };
  const tight = settle(grid, aligned, tightTaps(grid, aligned, random), solve);
  return (tight.isNoise || tight.rest < TIGHT * best.rest ? tight : best).values;
}
