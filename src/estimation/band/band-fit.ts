import type { Fit } from '../fits/fit.js';
import type { Observations } from '../fits/observations.js';
import type { Taps } from './taps.js';

/** What turns a fit of taps into gains and errors on each subcarrier. */
export interface BandFacts {
  taps: Taps;
  /** The power of what the taps may miss, in the gain at a random pattern. */
  missed: number;
  /** Multiplies the variances of the fit's scatter and drift to give those of one subcarrier. */
  toSubcarrier: { scatter: number; drift: number };
  /** The share of one subcarrier's scatter that it has in common with its neighbours. */
  shared: number;
  /** Whether the readings leave each subcarrier's phase unknown. */
  isPhaseFree?: boolean;
}

/** Its gains and errors have an antenna for each tap of each real antenna. */
export interface BandFit extends Fit {
  band: BandFacts;
}

/** The observations are those by which the fit is judged, one for each sounding. */
export interface BandFitted {
  observations: Observations;
  fit: BandFit;
}

export const isBandFit = (fit: Fit): fit is BandFit => 'band' in fit;
