// What a series of observations shows of the true rate.
import { mean } from '../../math/statistics.js';
import type { Observation, Shift } from './observation.js';

/** Standard deviations beyond which readings contradict a promise. They are tested again in every round. */
const CONTRADICTION = 4.5;
/** Standard deviations that a promise made from readings keeps below them. */
const CAUTION = 3;
/** In bit/s/Hz: a shortfall that is too small to call. */
const SLACK = 0.1;
/** Additive noise raises a weak amplitude on average, so one deviation of it never averages away. */
const MOST_AVERAGED = 32;
/** Fewer draws say too little about the spread of a mix. */
export const LEAST_DRAWS = 8;

function shiftFor(deviations: number, count: number): Shift {
  const additive = 1 + (Math.abs(deviations) - 1) / Math.sqrt(Math.min(count, MOST_AVERAGED));
  return { additive: Math.sign(deviations) * additive, relative: deviations / Math.sqrt(count) };
}

function meanShifted(observations: readonly Observation[], deviations: number, lowestLeftOut = 0): number {
  const shift = shiftFor(deviations, observations.length);
  const rates = observations.map(({ shifted }) => shifted(shift)).sort((a, b) => a - b);
  return mean(rates.slice(lowestLeftOut));
}

function varianceOf(observations: readonly Observation[]): number {
  const centre = mean(observations.map(({ rate }) => rate));
  return observations.reduce((sum, { rate }) => sum + (rate - centre) ** 2, 0) / Math.max(1, observations.length - 1);
}

/**
 * The mean measured rate, if it lies below `promised` beyond the readings' noise. The newest one, two, four and so on
 * are tried, so that a sudden fall shows at once and a slight one in time. `drawn` allows for the luck of a mix's draws.
 */
export function shortfall(observations: readonly Observation[], promised: number, drawn: boolean): number | undefined {
  for (let count = drawn ? LEAST_DRAWS : 1; count <= observations.length; count *= 2) {
    const newest = observations.slice(-count);
    // Close to Student's t at one in ten thousand.
    const luck = drawn ? 3.7 * (1 + 6 / (count - 1)) * Math.sqrt(varianceOf(newest) / count) : 0;
    // Each of those left out was tested alone when it was the newest.
    const leftOut = newest[0].hasLongTail && !drawn ? Math.floor(count / 4) : 0;
    if (meanShifted(newest, CONTRADICTION, leftOut) + luck + SLACK < promised)
      return mean(newest.map(({ rate }) => rate));
  }
  return undefined;
}

/** A rate that the room stays above. Scatter beyond the meters' own is the room's, and does not average away. */
export function assuredRate(observations: readonly Observation[]): number {
  const meters = observations.map(({ rate, shifted }) => (rate - shifted({ additive: -1, relative: -1 })) ** 2);
  const wander = Math.max(0, varianceOf(observations) - mean(meters)) * (1 + 1 / observations.length);
  return meanShifted(observations, -CAUTION) - CAUTION * Math.sqrt(wander);
}
