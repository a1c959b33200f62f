import type { Random } from '../../math/random.js';
import { fitCoherent, prepareLeastSquares } from '../fits/coherent-fit.js';
import type { Fit } from '../fits/fit.js';
import { fitMagnitudes } from '../fits/magnitude-fit.js';
import type { Observations } from '../fits/observations.js';
import type { NormalSolver } from '../fits/survey.js';
import { refuseManyTaps } from '../setup.js';
import type { BandFitted } from './band-fit.js';
import { shrinkTaps } from './beams.js';
import type { DelayGrid } from './delays.js';
import { throughTaps, withAntennas } from './observations.js';
import { alignPackets } from './packets.js';
import { chooseTaps, sumsByPattern } from './tap-choice.js';

/** Draws of the error go on until each tap has this many gains in them, or there are this many. */
const DRAWS = { gains: 256, most: 8 };

function fitSweeps(tapped: Observations, taps: number, solve: NormalSolver, random: Random): Fit {
  const { paths, antennas } = tapped.survey.layout;
  const draws = Math.min(DRAWS.most, Math.ceil((DRAWS.gains * taps) / (paths * antennas)));
  const leastSquares = prepareLeastSquares(withAntennas(tapped.survey, draws * antennas), solve, random);
  return fitCoherent(tapped, leastSquares, (layout, gains, errors) => shrinkTaps(layout, taps, gains, errors));
}

function fitPackets(tapped: Observations, solve: NormalSolver, random: Random): Fit {
  const { survey, values } = tapped;
  if (survey.layout.antennas === 1) return fitMagnitudes(tapped, random);
  const fit = fitMagnitudes(tapped, random, solve(survey.matrix.adjointTimes(sumsByPattern(survey, values)), 1e-6));
  // The timing took up to one more number from each packet, which hides noise and leaves less to fit.
  const kept = 2 * survey.layout.antennas - 1;
  const widening = kept / (kept - 1);
  return {
    ...fit,
    errors: fit.errors.map((draw) => draw.map((error) => error * widening)),
    scatter: { ...fit.scatter, additive: fit.scatter.additive * Math.sqrt(widening) },
  };
}

/** For complex readings of a band, on a shared clock or in packets. */
export function fitGains(grid: DelayGrid, given: Observations, solve: NormalSolver, random: Random): BandFitted {
  const isCoherent = given.kind === 'complex';
  const aligned = isCoherent ? given : { ...given, values: alignPackets(grid, given, solve, random) };
  const { taps, noise: outside, missed } = chooseTaps(grid, aligned, solve, random);
  const { paths, antennas } = given.survey.layout;
  refuseManyTaps(given.kind, taps.count, given.survey.patterns.length * paths * antennas);
  const observations = throughTaps({ ...aligned, noise: Math.max(given.noise, outside ?? 0) }, taps);
  const fit = isCoherent ? fitSweeps(observations, taps.count, solve, random) : fitPackets(observations, solve, random);
  // Scatter beyond what lies outside the taps is itself smooth across the band, as a jitter of the gain would be.
  const inTap = fit.scatter.additive ** 2;
  const white = outside === undefined ? grid.subcarriers * inTap : outside / 2;
  const smooth = taps.count * Math.max(0, inTap - white / grid.subcarriers);
  const toSubcarrier = { scatter: (white + smooth) / inTap, drift: taps.count };
  return { observations, fit: { ...fit, band: { taps, missed, toSubcarrier, shared: smooth / (white + smooth) } } };
}
