import { z } from 'zod';
import type { Owner } from '../model/channel.js';
import { isReceiverName, type ReceiverName } from '../model/receivers.js';

/** In metres. z points up. */
export type Point = readonly [x: number, y: number, z: number];
export type Place = 'alice' | `${Owner}Surface` | ReceiverName;

const NAMED = ['alice', 'bobSurface', 'eveSurface'];
/** Steps that spread any number of points evenly over a square (Roberts's R2 sequence). */
const EVEN_STEPS = [0.7548776662466927, 0.5698402909980532];

export const pointSchema = z.array(z.number()).min(2).max(3);

export const positionsSchema = z
  .object({
    alice: pointSchema.default([0, 0]),
    bob: pointSchema.default([50, 10]),
    bobSurface: pointSchema.default([49, 12]),
    eve: pointSchema.default([50, -10]),
    eveSurface: pointSchema.default([46, -16]),
  })
  .catchall(pointSchema)
  .superRefine((positions, context) => {
    const stray = Object.keys(positions).find((key) => !NAMED.includes(key) && !isReceiverName(key));
    const message = 'unknown key, expected alice, bob, bobSurface, eveSurface, eve, eve2, eve3 and so on';
    if (stray !== undefined) context.addIssue({ code: 'custom', path: [stray], message });
  })
  .prefault({})
  .describe('In metres: x, y and optionally z. By default eve2, eve3 and so on stand around eve');

export type Positions = z.output<typeof positionsSchema>;

export const toPoint = ([x, y, z = 0]: readonly number[]): Point => [x, y, z];
export const distanceBetween = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** An eavesdropper with no position stands near Eve, within a quarter of the way to Bob, however many there are. */
export function positionOf(positions: Positions, place: Place): Point {
  if (place in positions) return toPoint(positions[place]);
  const [x, y, z] = toPoint(positions.eve);
  const [area, turn] = EVEN_STEPS.map((step) => (step * (Number(place.slice('eve'.length)) - 1)) % 1);
  const radius = (Math.sqrt(area) * distanceBetween([x, y, z], toPoint(positions.bob))) / 4;
  return [x + radius * Math.cos(2 * Math.PI * turn), y + radius * Math.sin(2 * Math.PI * turn), z];
}
