import { squaredNorm } from '../../math/complex.js';
import type { ReadingScatter } from '../../model/uncertainty.js';
import { scatterVariance, squaredDistance } from './fit.js';
import { freedomOfReading, type Observations } from './observations.js';
import { pooled, type Scatter } from '../errors/significance.js';

/** Readings this close in the sequence are taken to have seen the same channel. */
const NEAR_GAP = 8;

/** How repeated readings of one setting differ, as a multiple of the variance that `scatter` expects. */
export function repeatScatter(observations: Observations, scatter: ReadingScatter): Record<'near' | 'far', Scatter> {
  const { kind, values, settingOf, survey } = observations;
  const freedom = freedomOfReading(kind, survey.layout.antennas);
  const nearGap = Math.min(NEAR_GAP, values.length / 3);
  const pairs = { near: [] as Scatter[], far: [] as Scatter[] };
  const lastSeen = new Map<number, number>();
  settingOf.forEach((setting, row) => {
    const before = lastSeen.get(setting);
    lastSeen.set(setting, row);
    if (before === undefined) return;
    const amplitude = Math.sqrt((squaredNorm(values[row]) + squaredNorm(values[before])) / 2);
    const expected = 2 * freedom * scatterVariance(scatter, amplitude);
    const variance = squaredDistance(kind, values[row], values[before]) / expected;
    pairs[row - before <= nearGap ? 'near' : 'far'].push({ variance, freedom });
  });
  return { near: pooled(pairs.near), far: pooled(pairs.far) };
}
