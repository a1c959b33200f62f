import type { ComplexMatrix } from '../math/complex.js';
import type { Point } from './positions.js';
import type { Radiator } from './settings.js';

/** One receiving antenna. Where gains are drawn, `name` picks their random stream. */
export interface Spot {
  name: string;
  point: Point;
}

/** Gains from each element of `from`, in columns for each subcarrier in turn, to each element of `to`, in rows. */
export type Links = (from: Radiator, to: Radiator | Spot) => ComplexMatrix;
