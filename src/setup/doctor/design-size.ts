// How large a design is on the broker, told from the bench's shape, since a solve would need a channel.
import type { Shape } from '../../boards/driver.js';
import type { BySurface } from '../../model/channel.js';
import type { SolverSettings } from '../../solvers/options.js';

/** A number with all its digits, and a comma. */
const NUMBER_BYTES = 21;
/** The keys, the rates, the id and a reason for withdrawal. */
const FIXED_BYTES = 450;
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
): DesignSize {
  const cells = (shape?: Shape): number => (shape ? shape.rows * shape.columns : 0);
  const pattern = (shape?: Shape): number => cells(shape) * (1 + String((shape?.levels ?? 1) - 1).length);
  const weights = 2 * antennas * NUMBER_BYTES * (artificialNoise ? antennas : 1);
  const phases = method === 'ao' || method === 'gda' ? (cells(shapes.bob) + cells(shapes.eve)) * NUMBER_BYTES : 0;
  const body = pattern(shapes.bob) + pattern(shapes.eve) + weights;
  if (method !== 'hop' && method !== 'nash') return { usualBytes: FIXED_BYTES + body + phases };
  const withMix = (actions: number): number => FIXED_BYTES + (actions + 1) * (body + 2 * ACTION_KEY_BYTES);
  return { usualBytes: withMix(1), largeBytes: withMix(LARGE_MIX) };
}
