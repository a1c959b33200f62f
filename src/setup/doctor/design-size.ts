// How large a design is on the broker, told from the bench's shape, since a solve would need a channel.
import type { Shape } from '../../boards/driver.js';
import { subcarriersOf, type Band } from '../../model/band.js';
import type { BySurface } from '../../model/channel.js';
import type { SolverSettings } from '../../solvers/options.js';

/** A number with all its digits, and a comma. */
const NUMBER_BYTES = 21;
/** The keys, the rates, the id and a reason for withdrawal. */
const FIXED_BYTES = 450;
/** Its brackets, and the leading zeros of amplitudes that share the power with many others. */
const BAND_ROW_BYTES = 4;
const ACTION_KEY_BYTES = 80;
/** The size of a mix is known only once it is solved. */
const LARGE_MIX = 64;

export interface DesignSize {
  usualBytes: number;
  /** For a method that mixes patterns. */
  largeBytes?: number;
}

export function designSize(
  shapes: Partial<BySurface<Shape>>,
  antennas: number,
  { method, artificialNoise }: SolverSettings,
  band: Band = {},
): DesignSize {
  const cells = (shape?: Shape): number => (shape ? shape.rows * shape.columns : 0);
  const pattern = (shape?: Shape): number => cells(shape) * (1 + String((shape?.levels ?? 1) - 1).length);
  const columns = artificialNoise ? antennas : 1;
  const brackets = band.frequenciesHz ? BAND_ROW_BYTES * (artificialNoise ? 2 + antennas : 1) : 0;
  const weights = 2 * subcarriersOf(band) * (antennas * NUMBER_BYTES * columns + brackets);
  const fixed = FIXED_BYTES + (band.frequenciesHz ? JSON.stringify(band.frequenciesHz).length : 0);
  const phases = method === 'ao' || method === 'gda' ? (cells(shapes.bob) + cells(shapes.eve)) * NUMBER_BYTES : 0;
  const body = pattern(shapes.bob) + pattern(shapes.eve) + weights;
  if (method !== 'hop' && method !== 'nash') return { usualBytes: fixed + body + phases };
  const withMix = (actions: number): number => fixed + (actions + 1) * (body + 2 * ACTION_KEY_BYTES);
  return { usualBytes: withMix(1), largeBytes: withMix(LARGE_MIX) };
}
