import { z } from 'zod';
import type { Random } from '../math/random.js';
import { distanceBetween, pointSchema, toPoint, type Point, type Positions } from './positions.js';

export const regionSchema = z
  .strictObject({ from: pointSchema, to: pointSchema })
  .describe('A box between two opposite corners, in metres');

export type Region = z.output<typeof regionSchema>;

const eachAxis = (make: (axis: number) => number): Point => [make(0), make(1), make(2)];

/** The lowest corner and the highest, whichever two were given. */
export function cornersOf(region: Region): [low: Point, high: Point] {
  const [from, to] = [toPoint(region.from), toPoint(region.to)];
  return [eachAxis((axis) => Math.min(from[axis], to[axis])), eachAxis((axis) => Math.max(from[axis], to[axis]))];
}

export function boxAround([x, y, z]: Point, reachM: number, heightM = 0): Region {
  return { from: [x - reachM, y - reachM, z - heightM / 2], to: [x + reachM, y + reachM, z + heightM / 2] };
}

/** A level square that reaches a quarter of the way to Bob. */
export function aroundEve({ eve, bob }: Positions): Region {
  return boxAround(toPoint(eve), distanceBetween(toPoint(eve), toPoint(bob)) / 4);
}

export function pointIn(region: Region, random: Random): Point {
  const [low, high] = cornersOf(region);
  return eachAxis((axis) => low[axis] + (high[axis] - low[axis]) * random.uniform());
}

export function nearestIn(region: Region, point: readonly number[]): Point {
  const [low, high] = cornersOf(region);
  return eachAxis((axis) => Math.min(high[axis], Math.max(low[axis], point[axis])));
}
