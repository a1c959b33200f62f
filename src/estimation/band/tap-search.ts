import { choleskySolver } from '../../math/cholesky-solver.js';
import { innerProduct, toVector, zeroMatrix, zeroVector, type ComplexVector } from '../../math/complex.js';
import { addScaled } from '../../math/real-vector.js';
import { significantlyLarger, type Scatter } from '../errors/significance.js';
import type { DelayGrid } from './delays.js';
import { across, energyOf, newAxis, orthonormal, removeAlong, timesEach } from './vectors.js';

const MAX_TAPS = 256;
/** Beyond this many taps, moving them costs more than the few that it would save. */
const MOST_MOVED = 24;
const MAX_STEPS = 40;
/** Rounding leaves this share of the energy of noise-free readings. */
const EXACT = 1e-13;

/** Spectra as sums of a few delays. */
export interface TapFit {
  delays: number[];
  ignored: readonly ComplexVector[];
  /** Orthonormal, with the span of what is ignored and then of the delays' responses. */
  axes: ComplexVector[];
  spectra: readonly ComplexVector[];
  residuals: ComplexVector[];
  /** The energy of the residuals. */
  rest: number;
}

export interface TapSearch {
  /** The variance of each complex entry's noise, or more, where something other than the spectra shows it. */
  noise?: Scatter;
  /** Each subcarrier has an unknown phase, the same in all the spectra. */
  isPhaseFree?: boolean;
  /** Orthonormal shapes that the spectra may hold beside the taps. */
  ignored?: readonly ComplexVector[];
}

function fitAt(grid: DelayGrid, { spectra, ignored }: Pick<TapFit, 'spectra' | 'ignored'>, delays: number[]): TapFit {
  const axes = orthonormal([...ignored, ...delays.map((delay) => grid.response(delay))]);
  const residuals = spectra.map((spectrum) => across(spectrum, axes));
  const rest = axes.length < ignored.length + delays.length ? Infinity : energyOf(residuals);
  return { delays, ignored, axes, spectra, residuals, rest };
}

/** Adds the delay that takes most from the residuals. */
function extended(grid: DelayGrid, fit: TapFit): TapFit | undefined {
  const [held, count] = [grid.profile(fit.axes), grid.subcarriers];
  const delay = grid.peakOf(grid.profile(fit.residuals).map((power, at) => power / (1.001 * count - held[at])));
  const axis = newAxis(grid.response(delay), fit.axes);
  if (!axis) return undefined;
  const residuals = fit.residuals.map((residual) => across(residual, [axis]));
  return { ...fit, delays: [...fit.delays, delay], axes: [...fit.axes, axis], residuals, rest: energyOf(residuals) };
}

/** For each delay, its gain in each spectrum. */
function gainsOf(responses: readonly ComplexVector[], { axes, spectra }: TapFit): ComplexVector[] {
  const triangle = responses.map((response) => removeAlong(toVector(response), axes));
  const gains = responses.map(() => zeroVector(spectra.length));
  spectra.forEach((spectrum, s) => {
    for (let k = axes.length - 1; k >= 0; k--) {
      let { re, im } = innerProduct(axes[k], spectrum);
      for (let l = k + 1; l < axes.length; l++) {
        re -= triangle[l][k].re * gains[l].re[s] - triangle[l][k].im * gains[l].im[s];
        im -= triangle[l][k].re * gains[l].im[s] + triangle[l][k].im * gains[l].re[s];
      }
      gains[k].re[s] = re / triangle[k][k].re;
      gains[k].im[s] = im / triangle[k][k].re;
    }
  });
  return gains;
}

/** A damped Gauss-Newton step of all the delays, with their gains eliminated (Kaufman's variable projection). */
function moved(grid: DelayGrid, fit: TapFit): TapFit {
  const responses = fit.delays.map((delay) => grid.response(delay));
  const derivative = { re: new Float64Array(grid.subcarriers), im: grid.slopes.map((slope) => -slope) };
  const changes = responses.map((response) => across(timesEach(response, derivative), fit.axes));
  const [gains, taps] = [gainsOf([...fit.ignored, ...responses], fit).slice(fit.ignored.length), responses.length];
  const pull = Float64Array.from(changes, (change, k) =>
    fit.residuals.reduce((sum, residual, s) => {
      const { re, im } = innerProduct(change, residual);
      return sum + gains[k].re[s] * re + gains[k].im[s] * im;
    }, 0),
  );
  const curvature = new Float64Array(taps * taps).map((_, at) => {
    const [k, l] = [Math.floor(at / taps), at % taps];
    if (l > k) return 0;
    const [a, b] = [innerProduct(changes[k], changes[l]), innerProduct(gains[k], gains[l])];
    return a.re * b.re - a.im * b.im;
  });
  for (const damping of [1e-6, 0.1, 3]) {
    const re = curvature.map((value, at) => (at % (taps + 1) === 0 ? value * (1 + damping) : value));
    const step = pull.slice();
    choleskySolver({ ...zeroMatrix(taps, taps), re })(step, new Float64Array(taps));
    const delays = fit.delays.map((delay, k) => delay + step[k]);
    const next = fitAt(grid, fit, delays);
    if (next.rest < fit.rest) return next;
  }
  return fit;
}

/** Turns each subcarrier towards what the taps make of it. */
function rephased(grid: DelayGrid, fit: TapFit): TapFit {
  const sum = zeroVector(grid.subcarriers);
  fit.spectra.forEach(({ re, im }, s) => {
    const smooth = toVector({ re, im });
    addScaled(smooth.re, -1, fit.residuals[s].re);
    addScaled(smooth.im, -1, fit.residuals[s].im);
    for (let f = 0; f < re.length; f++) {
      sum.re[f] += re[f] * smooth.re[f] + im[f] * smooth.im[f];
      sum.im[f] += re[f] * smooth.im[f] - im[f] * smooth.re[f];
    }
  });
  // Turning further than the best for these taps makes up for their having followed the old phases.
  const angles = sum.re.map((re, f) => 1.7 * Math.atan2(sum.im[f], re));
  const turns = { re: angles.map(Math.cos), im: angles.map(Math.sin) };
  const spectra = fit.spectra.map((spectrum) => timesEach(spectrum, turns));
  const next = fitAt(grid, { ...fit, spectra }, fit.delays);
  return next.rest < fit.rest ? next : fit;
}

const scatterOf = (grid: DelayGrid, { rest, spectra, axes }: TapFit): Scatter => {
  const entries = spectra.length * (grid.subcarriers - axes.length);
  return { variance: rest / entries, freedom: 2 * entries };
};

function settled(grid: DelayGrid, start: TapFit, isPhaseFree: boolean): TapFit {
  let fit = start;
  for (let step = 0; step < MAX_STEPS; step++) {
    const before = fit.rest;
    if (fit.delays.length <= MOST_MOVED) fit = moved(grid, fit);
    if (isPhaseFree) fit = rephased(grid, fit);
    if (before - fit.rest <= 0.2 * Math.sqrt(fit.spectra.length) * scatterOf(grid, fit).variance) break;
  }
  return fit;
}

/** The fewest delays that explain the spectra down to their noise. There is always one. */
export function searchTaps(
  grid: DelayGrid,
  spectra: readonly ComplexVector[],
  { noise, isPhaseFree = false, ignored = [] }: TapSearch = {},
): TapFit {
  const exact = EXACT * energyOf(spectra);
  const isBetter = (more: TapFit, fewer: TapFit): boolean => {
    const own = scatterOf(grid, more);
    const gain = { variance: (fewer.rest - more.rest) / spectra.length, freedom: 2 * spectra.length };
    const chance = noise && noise.variance < own.variance ? noise : own;
    return fewer.rest > exact && significantlyLarger(gain, chance, grid.subcarriers);
  };
  let fit = fitAt(grid, { spectra, ignored }, []);
  while (fit.axes.length < Math.min(MAX_TAPS, 0.75 * grid.subcarriers)) {
    const grown = extended(grid, fit);
    const next = grown && settled(grid, grown, isPhaseFree);
    if (!next || (fit.delays.length > 0 && !isBetter(next, fit))) break;
    fit = next;
  }
  // An early delay may have stood between two paths that were found later.
  while (fit.delays.length > 1 && fit.delays.length <= MOST_MOVED / 2) {
    const [fewer] = fit.delays
      .map((_, at) => fitAt(grid, fit, fit.delays.toSpliced(at, 1)))
      .sort((a, b) => a.rest - b.rest);
    const next = settled(grid, fewer, isPhaseFree);
    if (isBetter(fit, next)) break;
    fit = next;
  }
  return fit;
}
