// From the points of a trace to the subcarriers of a band.
import { IrsdError } from '../../core/errors.js';
import { dbToRatio, ratioToDb } from '../../math/units.js';
import { spacingOf, toleranceOf } from '../band.js';

/** A Gaussian filter of a third of the spacing lets 0.02% of a tone into each neighbour. */
const FILTERS_PER_SUBCARRIER = 3;
/** So that a tone sums to the same wherever it falls between the points. */
const POINTS_PER_FILTER = 2;
/** Instruments round what they report. */
const SLACK = 1.001;

const refusal = (cause: string): IrsdError => new IrsdError('receiver', cause);
const inHz = (hz: number): string => `${Number(hz.toPrecision(12))} Hz`;
const describe = (pointsHz: number[]): string =>
  `${pointsHz.length} points from ${inHz(pointsHz[0])} to ${inHz(pointsHz[pointsHz.length - 1])}`;

export function evenSweep(startHz: number, stopHz: number, points: number): number[] {
  return Array.from({ length: points }, (_, at) => startHz + ((stopHz - startHz) * at) / Math.max(1, points - 1));
}

/** The shortest even sweep that has a point on each subcarrier, unless they are not on one grid. */
export function sweepFor(frequenciesHz: number[]): { startHz: number; stopHz: number; points: number } | undefined {
  const [startHz, stopHz] = [frequenciesHz[0], frequenciesHz[frequenciesHz.length - 1]];
  const steps = Math.round((stopHz - startHz) / spacingOf(frequenciesHz));
  const [stepHz, toleranceHz] = [(stopHz - startHz) / steps || 1, toleranceOf(frequenciesHz)];
  const isOnGrid = (hz: number): boolean =>
    Math.abs(hz - startHz - stepHz * Math.round((hz - startHz) / stepHz)) <= toleranceHz;
  return frequenciesHz.every(isOnGrid) ? { startHz, stopHz, points: steps + 1 } : undefined;
}

/**
 * The index of the point on each subcarrier. None is interpolated: between two points a long path's phase may turn any
 * number of times, and the trace cannot show it.
 */
export function pointsOn(frequenciesHz: number[], pointsHz: number[]): number[] {
  const rising = [...pointsHz.keys()].sort((a, b) => pointsHz[a] - pointsHz[b]);
  const toleranceHz = toleranceOf(frequenciesHz);
  let at = 0;
  return frequenciesHz.map((hz, subcarrier) => {
    const distance = (rank: number): number => Math.abs(pointsHz[rising[rank]] - hz);
    while (at + 1 < rising.length && distance(at + 1) <= distance(at)) at++;
    if (distance(at) <= toleranceHz) return rising[at];
    const sweep = sweepFor(frequenciesHz);
    const advice = sweep
      ? `Sweep ${sweep.points} points from ${inHz(sweep.startHz)} to ${inHz(sweep.stopHz)}`
      : 'Use a segmented sweep, or list frequencies that the sweep has';
    const missing = `frequenciesHz[${subcarrier}], ${inHz(hz)}; the nearest is ${inHz(pointsHz[rising[at]])}`;
    throw refusal(`the sweep of ${describe(pointsHz)} has none at ${missing}. ${advice}`);
  });
}

export interface Spectrum {
  pointsHz: number[];
  /** Each is the power that passes the resolution filter there, which is not a subcarrier's. */
  traceDbm: number[];
  resolutionHz: number;
  /** The filter's noise bandwidth, as a multiple of `resolutionHz`. */
  noiseBandwidth: number;
}

/** Returns the step between the points. */
function checkResolved(frequenciesHz: number[], { pointsHz, resolutionHz }: Spectrum): number {
  const [startHz, stopHz] = [pointsHz[0], pointsHz[pointsHz.length - 1]];
  const stepHz = (stopHz - startHz) / (pointsHz.length - 1);
  const spacingHz = spacingOf(frequenciesHz);
  const marginHz = frequenciesHz.length > 1 ? spacingHz / 2 : resolutionHz;
  const [lowHz, highHz] = [frequenciesHz[0] - marginHz, frequenciesHz[frequenciesHz.length - 1] + marginHz];
  if (!(stepHz > 0 && startHz - stepHz / 2 <= lowHz && stopHz + stepHz / 2 >= highHz)) {
    throw refusal(`the sweep has ${describe(pointsHz)}, but the band runs from ${inHz(lowHz)} to ${inHz(highHz)}`);
  }
  if (pointsHz.some((hz, at) => Math.abs(hz - startHz - at * stepHz) > stepHz / 2)) {
    throw refusal('the points are not evenly spaced; use a linear sweep');
  }
  const widestHz = spacingHz / FILTERS_PER_SUBCARRIER;
  if (!(resolutionHz > 0 && resolutionHz <= widestHz * SLACK)) {
    const advice = `Set it to ${inHz(Math.floor(widestHz))} or less`;
    throw refusal(`a resolution bandwidth of ${inHz(resolutionHz)} cannot keep the subcarriers apart. ${advice}`);
  }
  if (stepHz * POINTS_PER_FILTER > resolutionHz * SLACK) {
    const advice = `Sweep ${Math.ceil(((stopHz - startHz) * POINTS_PER_FILTER) / resolutionHz) + 1} points or more`;
    throw refusal(`${describe(pointsHz)} are too few for a resolution bandwidth of ${inHz(resolutionHz)}. ${advice}`);
  }
  return stepHz;
}

/** Integrates the power density over each subcarrier's width, as a channel power measurement does. A lone one gets the whole span. */
export function subcarrierPowersDbm(frequenciesHz: number[], spectrum: Spectrum): number[] {
  const { pointsHz, traceDbm, resolutionHz, noiseBandwidth } = spectrum;
  const stepHz = checkResolved(frequenciesHz, spectrum);
  const halfWidth = spacingOf(frequenciesHz) / stepHz / 2;
  return frequenciesHz.map((hz) => {
    // Point i stands for the stretch from i to i + 1.
    const centre = (hz - pointsHz[0]) / stepHz + 0.5;
    const [from, to] = [Math.max(0, centre - halfWidth), Math.min(traceDbm.length, centre + halfWidth)];
    let sum = 0;
    for (let i = Math.floor(from); i < to; i++)
      sum += dbToRatio(traceDbm[i]) * (Math.min(to, i + 1) - Math.max(from, i));
    return ratioToDb((sum * stepHz) / (resolutionHz * noiseBandwidth));
  });
}
