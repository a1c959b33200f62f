import { scaled, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mean } from '../../math/statistics.js';
import { onSubcarrier } from '../../model/band.js';
import { receiverTitle } from '../../model/receivers.js';
import { significantlyLarger } from '../errors/significance.js';
import { scatterVariance, type Fit } from '../fits/fit.js';
import { Likelihood } from '../fits/likelihood.js';
import { fitMagnitudes } from '../fits/magnitude-fit.js';
import type { Observations } from '../fits/observations.js';
import { refuseManyTaps, Unsettled } from '../setup.js';
import type { BandFitted } from './band-fit.js';
import type { DelayGrid } from './delays.js';
import { withAntennas } from './observations.js';
import { fitSubcarriers } from './subcarrier-fits.js';
import { HIDDEN } from './tap-choice.js';
import { searchTaps } from './tap-search.js';
import { Taps } from './taps.js';
import { blocksOf, energyOf } from './vectors.js';

/** Readings times taps times antennas in the joint fit. Beyond it each spectrum lends only some of its subcarriers. */
const MOST_WEIGHTS = 2 ** 21;
/** A spectrum with L taps holds about 2L numbers. */
const LEAST_BINS_PER_TAP = 4;
/** Where the taps leave this many times what noise would, fitting each subcarrier alone is better. */
const MOST_EXCESS = 2;

/** Every subcarrier of every spectrum as a power reading of one frequency, with an antenna for each tap. */
function binned(observations: Observations, taps: Taps): Observations & { bins: number } {
  const { survey, values, beamformers, settingOf } = observations;
  const { subcarriers } = taps;
  const width = taps.count * survey.layout.antennas;
  const affordable = Math.floor(MOST_WEIGHTS / (values.length * width));
  const bins = Math.min(subcarriers, Math.max(affordable, LEAST_BINS_PER_TAP * taps.count));
  refuseManyTaps('power', taps.count, values.length * bins * survey.layout.antennas);
  const rows = values.flatMap((_, row) =>
    Array.from({ length: bins }, (_, bin) => {
      const offset = (settingOf[row] * Math.SQRT2) % 1;
      return { row, bin, subcarrier: Math.floor(((bin + offset) * subcarriers) / bins) };
    }),
  );
  const part = (vector: ComplexVector, subcarrier: number): ComplexVector =>
    scaled(onSubcarrier(vector, subcarrier, subcarriers), Math.sqrt(subcarriers));
  return {
    ...observations,
    bins,
    survey: { ...withAntennas(survey, width), patternOf: rows.map(({ row }) => survey.patternOf[row]) },
    settingOf: rows.map(({ row, bin }) => settingOf[row] * bins + bin),
    values: rows.map(({ row, subcarrier }) => part(values[row], subcarrier)),
    beamformers: rows.map(({ row, subcarrier }) => {
      const weights = zeroVector(width);
      taps.weigh(subcarrier, part(beamformers[row], subcarrier), weights);
      return weights;
    }),
  };
}

/** From the spectra of each antenna and path to the gains of a fit. */
function tapGains(taps: Taps, spectra: readonly ComplexVector[], paths: number): Float64Array {
  const gains = new Float64Array(2 * taps.count * spectra.length);
  const [blocks, antennas] = [blocksOf(gains, paths), spectra.length / paths];
  spectra.forEach((spectrum, index) => {
    const { re, im } = taps.project(spectrum);
    for (let tap = 0; tap < taps.count; tap++) {
      const block = blocks[tap * antennas + Math.floor(index / paths)];
      [block.re[index % paths], block.im[index % paths]] = [re[tap], im[tap]];
    }
  });
  return gains;
}

interface Joint {
  taps: Taps;
  fit: Fit;
  bins: number;
  /** The mean square of the amplitudes' residuals. */
  rest: number;
  /** The variance of a tap's share of one spectrum's residuals, over what it would be were they independent. */
  clumping: number;
}

function fitJointly(given: Observations, taps: Taps, spectra: readonly ComplexVector[], random: Random): Joint {
  const observations = binned(given, taps);
  const { bins, survey } = observations;
  const { paths, antennas } = given.survey.layout;
  const fit = fitMagnitudes(observations, random, tapGains(taps, spectra, paths));
  const predicted = new Likelihood(observations).predict(survey.matrix.times(fit.gains), fit.scatter.floor ** 2);
  const residuals = observations.values.map(({ re }, row) => re[0] - predicted[row]);
  const sums = new Array<number>(given.values.length * taps.count).fill(0);
  let squares = 0;
  residuals.forEach((residual, row) => {
    const standard = residual / Math.sqrt(scatterVariance(fit.scatter, predicted[row]));
    sums[Math.floor((row * taps.count) / bins)] += standard;
    squares += standard ** 2;
  });
  // The fit has taken this share of whatever is smooth across the band.
  const taken = (paths * antennas) / given.values.length;
  const clumping = (mean(sums.map((sum) => sum ** 2)) * sums.length) / squares / (1 - taken);
  const rest = mean(residuals.map((residual) => residual ** 2));
  return { taps, fit, bins, rest, clumping: taps.count < bins ? Math.max(1, clumping) : 1 };
}

/** For power spectra. Each subcarrier is fitted alone, which shows the taps, and then all of them together. */
export function fitSpectra(grid: DelayGrid, observations: Observations, random: Random): BandFitted {
  const { subcarriers } = grid;
  const { paths, antennas } = observations.survey.layout;
  const alone = fitSubcarriers(observations, subcarriers, random);
  if (alone.verdict === 'ambiguous') {
    throw new Unsettled(
      `two different channels fit ${receiverTitle(observations.receiver)}'s readings equally well. Add random ` +
        'patterns that use every state and, with several antennas, beamformers of differing phases.',
    );
  }
  const found = subcarriers >= 4 ? searchTaps(grid, alone.spectra, { isPhaseFree: true }) : undefined;
  const eachAlone = (): Joint => fitJointly(observations, Taps.eachAlone(subcarriers), alone.spectra, random);
  let joint = found ? fitJointly(observations, Taps.spanning(found.axes), found.spectra, random) : eachAlone();
  const [readings, unknowns] = [observations.values.length, 2 * paths * antennas - 1];
  const spared = unknowns * (1 - joint.taps.count / subcarriers);
  const noise = {
    variance: (alone.rest * readings) / (readings - unknowns),
    freedom: (readings - unknowns) * subcarriers,
  };
  const lost = { variance: ((joint.rest - alone.rest) * readings) / spared, freedom: spared * subcarriers };
  const excess = significantlyLarger(lost, noise) ? lost.variance - noise.variance : 0;
  const isExact = joint.rest * subcarriers < 1e-8 * energyOf(alone.spectra);
  if (excess > MOST_EXCESS * noise.variance && !isExact) joint = eachAlone();
  const { taps, fit, bins, clumping } = joint;
  const hidden = (HIDDEN * noise.variance * unknowns) / Math.sqrt(paths * antennas) / subcarriers;
  const missed = taps.count < subcarriers ? (2 * (excess * spared + hidden)) / readings : 0;
  const shared = clumping > 1 ? Math.min(1, (clumping - 1) / (bins / taps.count - 1)) : 0;
  return {
    observations,
    fit: {
      ...fit,
      errors: fit.errors.map((draw) => draw.map((error) => error * Math.sqrt(clumping))),
      outliers: [...new Set(fit.outliers.map((row) => Math.floor(row / bins)))],
      band: { taps, missed, toSubcarrier: { scatter: 1, drift: 1 }, shared, isPhaseFree: true },
    },
  };
}
