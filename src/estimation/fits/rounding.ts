import { ratioToDb } from '../../math/units.js';
import type { Observations } from './observations.js';

/** Finer steps are fitted as well as any other scatter. */
const COARSE_DB = 4;

/** The step in dB to which power readings were rounded, as RSSI is, if it is coarse. Otherwise 0. */
export function coarseStepDb({ kind, values, survey }: Observations): number {
  if (kind !== 'power' || survey.exhaustive) return 0;
  const levels = [...new Set(values.map(({ re }) => re[0]))].map((amplitude) => 2 * ratioToDb(amplitude));
  const gaps = levels.sort((a, b) => a - b).flatMap((level, at) => (at > 0 ? level - levels[at - 1] : []));
  const step = gaps.reduce((least, gap) => Math.min(least, gap), Infinity);
  const isLattice = gaps.every((gap) => Math.abs(gap - step * Math.round(gap / step)) < 0.02);
  return isLattice && step > COARSE_DB - 0.02 && gaps.length > 0 && values.length > 3 * levels.length ? step : 0;
}
