import type { ComplexList } from '../../math/complex.js';
import { dbToRatio, ratioToDb } from '../../math/units.js';
import { MAX_SUBCARRIERS } from '../../model/limits.js';
import type { Reading } from '../../model/reading.js';
import { refuse, refuseSize } from '../refusal.js';
import { frequencyText, pointAt, rangeText, WANDER } from '../sweeps/sweep.js';
import type { SoundingsOptions } from './types.js';

/** The entries to take from a file's values over frequency. */
export interface Points {
  /** Counted from 0, in the order of rising frequency. */
  points: number[];
  /** Absent when one is taken. */
  frequenciesHz?: number[];
}

/** From the power at each frequency that is taken. */
export function powerReading(spectrumDbm: number[]): Reading {
  if (spectrumDbm.length === 1) return { powerDbm: spectrumDbm[0] };
  return { powerDbm: ratioToDb(spectrumDbm.reduce((sum, dbm) => sum + dbToRatio(dbm), 0)), spectrumDbm };
}

/** From re and im of each antenna in turn, each with a value for each frequency that is taken. */
export function complexOf(parts: number[][]): ComplexList {
  const values: ComplexList = { re: [], im: [] };
  for (let point = 0; point < parts[0].length; point++) {
    for (let at = 0; at < parts.length; at += 2) {
      values.re.push(parts[at][point]);
      values.im.push(parts[at + 1][point]);
    }
  }
  return values;
}

/** Those of rising `frequenciesHz` that lie in the range. */
export function pointsWithin(
  frequenciesHz: readonly number[],
  [lowHz, highHz]: readonly [number, number],
  source: string,
): number[] {
  const points = [...frequenciesHz.keys()].filter(
    (at) => frequenciesHz[at] >= lowHz * (1 - WANDER) && frequenciesHz[at] <= highHz * (1 + WANDER),
  );
  if (points.length === 0)
    refuse(source, `--frequency is ${rangeText([lowHz, highHz])}, and the file covers ${rangeText(frequenciesHz)}`);
  if (points.length > MAX_SUBCARRIERS) {
    refuseSize(source, `${points.length} subcarriers`, `${MAX_SUBCARRIERS}. Narrow the band with --frequency FROM:TO`);
  }
  return points;
}

function risingOrder(frequenciesHz: readonly number[], source: string): number[] {
  const order = [...frequenciesHz.keys()].sort((a, b) => frequenciesHz[a] - frequenciesHz[b]);
  const odd = order.find((point, at) => !(frequenciesHz[point] > (at > 0 ? frequenciesHz[order[at - 1]] : 0)));
  if (odd === undefined) return order;
  return refuse(
    source,
    `found the frequency ${frequenciesHz[odd]}, expected them distinct and positive: add the carrier to offsets`,
  );
}

/**
 * All of them, unless the options choose. `own` are the file's frequencies. With none from anywhere, `numbers` stand in
 * for them: a fit needs only their spacing.
 */
export function choosePoints(
  own: readonly number[] | undefined,
  numbers: readonly number[],
  source: string,
  options: SoundingsOptions,
): Points {
  const { point, frequencyHz, rangeHz = [0, Infinity], onNote } = options;
  const found = `found ${numbers.length} values for each reading`;
  if (point !== undefined)
    return point <= numbers.length ? { points: [point - 1] } : refuse(source, `${found}, and --point is ${point}`);
  const known = own ?? options.frequenciesHz;
  if (known && known.length !== numbers.length) refuse(source, `${found}, and ${known.length} frequencies`);
  const remedy = `Give them with --frequencies FIRST:STEP:LAST, or take one with --point 1 to ${numbers.length}`;
  if (!known && (frequencyHz !== undefined || rangeHz[1] < Infinity))
    refuse(source, `${found}, and not their frequencies. ${remedy}`);
  if (!known && numbers.length > 1)
    onNote?.(`${source}: ${found}, one for each frequency. Their numbers stand in for Hz. ${remedy}`);
  const order = risingOrder(known ?? numbers, source);
  const rising = order.map((at) => (known ?? numbers)[at]);
  const taken =
    frequencyHz === undefined
      ? pointsWithin(rising, rangeHz, source)
      : [pointAt({ frequenciesHz: rising }, frequencyHz, source)];
  if (taken.length < rising.length) {
    const where = taken.length > 1 ? rangeText(taken.map((at) => rising[at])) : frequencyText(rising[taken[0]]);
    onNote?.(`${source}: of ${rising.length} frequencies, irsd takes ${taken.length}, at ${where}`);
  }
  return {
    points: taken.map((at) => order[at]),
    frequenciesHz: taken.length > 1 ? taken.map((at) => rising[at]) : undefined,
  };
}

export const countedFromOne = (length: number): number[] => Array.from({ length }, (_, at) => at + 1);
