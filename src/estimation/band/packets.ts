import { squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { gainAt, squaredDistance } from '../fits/fit.js';
import { MagnitudeProblem } from '../fits/magnitude-problem.js';
import type { Observations } from '../fits/observations.js';
import { searchPhases } from '../fits/phase-search.js';
import type { NormalSolver } from '../fits/survey.js';
import type { DelayGrid } from './delays.js';
import { throughTaps } from './observations.js';
import { searchTaps } from './tap-search.js';
import { channelSpectra, sumsByPattern } from './tap-choice.js';
import { Taps } from './taps.js';
import { addTimes, orthonormal, overlaps, spectraOf, timesEach } from './vectors.js';

const MAX_ATTEMPTS = 4;
const MAX_ROUNDS = 60;
const ROUGH_SPECTRA = 32;
/** Fewer taps may leave this many times as much, before they are taken to miss a path. */
const TIGHT = 1.1;
/** Antennas times taps in the first search for the phases. The strongest few are enough, and the least mistimed. */
const SEARCHED = 3;
/** A packet's profile counts towards its centre where it passes this share of its peak. */
const ABOVE_NOISE = 0.1;

/** The packet with the phase and the timing offset that bring it closest to `target`. */
export function alignedTo(grid: DelayGrid, packet: ComplexVector, target: ComplexVector): ComplexVector {
  const { slopes, subcarriers } = grid;
  const overlap = overlaps(packet, target, subcarriers);
  let delay = grid.peakOf(grid.profile([overlap]));
  for (let step = 0; ; step++) {
    const turns = grid.response(delay);
    const { re, im } = overlaps(turns, overlap, subcarriers);
    // The sum at this delay, and its first two moments in frequency.
    let [re0, im0, re1, im1, re2, im2] = [0, 0, 0, 0, 0, 0];
    for (let f = 0; f < subcarriers; f++) {
      re0 += re[f];
      im0 += im[f];
      re1 += slopes[f] * re[f];
      im1 += slopes[f] * im[f];
      re2 += slopes[f] * slopes[f] * re[f];
      im2 += slopes[f] * slopes[f] * im[f];
    }
    const curvature = re0 * re2 + im0 * im2 - re1 * re1 - im1 * im1;
    const move = curvature > 0 ? Math.max(-0.5, Math.min(0.5, (im0 * re1 - re0 * im1) / curvature)) : 0;
    if (Math.abs(move) > 1e-7 && step < 6) {
      delay += move;
      continue;
    }
    const angle = Math.atan2(im0, re0);
    addTimes(turns, toVector(turns), Math.cos(angle) - 1, Math.sin(angle));
    return timesEach(packet, turns);
  }
}

/** The packet moved so that the centre of its delays is at 0. */
function centred(grid: DelayGrid, packet: ComplexVector, antennas: number): ComplexVector {
  const profile = grid.profile(spectraOf(packet, antennas));
  const [peak, { size }] = [grid.peakOf(profile), grid];
  const least = ABOVE_NOISE * profile[peak + size / 2];
  let [weight, moment] = [Number.MIN_VALUE, 0];
  for (let offset = -size / 2; offset < size / 2; offset++) {
    const power = Math.max(0, profile[(peak + offset + 1.5 * size) % size] - least);
    weight += power;
    moment += power * offset;
  }
  return timesEach(packet, grid.response(-peak - moment / weight));
}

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
function phased(observations: Observations, taps: Taps, searched: number, random: Random): ComplexVector[] {
  const leading = throughTaps(observations, taps, Math.ceil(searched / observations.survey.layout.antennas));
  const { matrix, patternOf } = leading.survey;
  const gains = matrix.times(searchPhases(new MagnitudeProblem(leading), random).point);
  return observations.values.map((value, row) => {
    const { re, im } = overlaps(leading.values[row], gainAt(gains, matrix.rows, patternOf[row]), 1);
    const angle = Math.atan2(im[0], re[0]);
    return timesEach(value, toVector({ re: [Math.cos(angle)], im: [Math.sin(angle)] }));
  });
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
  for (let attempt = 0; attempt < MAX_ATTEMPTS && !best.isNoise; attempt++) {
    const values = attempt % 2 === 0 ? start : best.values;
    const some = random.shuffled(values).slice(0, Math.ceil(ROUGH_SPECTRA / antennas));
    const taps = tapsFor(
      grid,
      some.flatMap((value) => spectraOf(value, antennas)),
    );
    const turned = phased({ ...observations, values }, taps, SEARCHED + attempt, random);
    const next = settle(grid, { ...observations, values: turned }, taps, solve);
    if (next.rest < best.rest) best = next;
  }
  const aligned = { ...observations, values: best.values };
  const tight = settle(grid, aligned, tightTaps(grid, aligned, random), solve);
  return (tight.isNoise || tight.rest < TIGHT * best.rest ? tight : best).values;
}
