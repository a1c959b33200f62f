// Where the antennas and cells of the geometric room are.
import { type Band, centreHz } from '../model/band.js';
import { distanceBetween, positionOf, type Place, type Point } from './positions.js';
import { elementsOf, type Geometry, type Radiator, type Scene, type SceneEquipment } from './settings.js';

export const LIGHT_M_PER_S = 299_792_458;
const CARRIER_HZ = 5.3e9;

export interface PlacedArray {
  centre: Point;
  elements: Point[];
  /** The unit normal of a surface. Antennas radiate alike in all directions, and have none. */
  front?: Point;
}

export const carrierOf = ({ carrierHz }: Geometry, { frequenciesHz }: Band = {}): number =>
  carrierHz ?? (frequenciesHz ? centreHz(frequenciesHz) : CARRIER_HZ);

export const wavelengthM = (geometry: Geometry, band?: Band): number => LIGHT_M_PER_S / carrierOf(geometry, band);

const radians = (degrees: number): number => (degrees * Math.PI) / 180;

/** The amplitude pattern of an element: a cell's power gain is the cosine from its normal, and nothing behind. */
export function amplitudeTowards({ centre, front }: PlacedArray, point: Point): number {
  if (!front) return 1;
  const ahead = front.reduce((sum, part, axis) => sum + part * (point[axis] - centre[axis]), 0);
  return ahead > 0 ? Math.sqrt(ahead / distanceBetween(centre, point)) : 0;
}

/** Alice faces Bob's surface, and a surface faces midway between Alice and the receiver that it serves. */
function defaultFacing({ positions }: Scene, radiator: Radiator): number {
  const served: Record<Radiator, Place[]> = {
    alice: ['bobSurface'],
    bobSurface: ['alice', 'bob'],
    eveSurface: ['alice', 'eve'],
  };
  const [x, y] = positionOf(positions, radiator);
  const bearings = served[radiator].map((place) => Math.atan2(positions[place][1] - y, positions[place][0] - x));
  const total = (part: (angle: number) => number): number => bearings.reduce((sum, angle) => sum + part(angle), 0);
  return Math.atan2(total(Math.sin), total(Math.cos));
}

/** Alice's antennas stand in one row. A surface of no stated shape is as near to a square as can be. */
function columnsOf(equipment: SceneEquipment, radiator: Radiator): number {
  const count = elementsOf(equipment, radiator);
  if (radiator === 'alice') return count;
  let rows = Math.floor(Math.sqrt(count));
  while (count % rows !== 0) rows--;
  return equipment.surfaces[radiator === 'bobSurface' ? 'bob' : 'eve']?.columns ?? count / rows;
}

/** Elements count row by row from the top left, as seen from the front. */
export function placeArray(
  scene: Scene,
  geometry: Geometry,
  equipment: SceneEquipment,
  radiator: Radiator,
): PlacedArray {
  const { facingDeg, tiltDeg, spacingM = wavelengthM(geometry, equipment) / 2 } = geometry[radiator];
  const [acrossM, downM] = typeof spacingM === 'number' ? [spacingM, spacingM] : spacingM;
  const [facing, tilt] = [
    facingDeg === undefined ? defaultFacing(scene, radiator) : radians(facingDeg),
    radians(tiltDeg),
  ];
  const [cos, sin] = [Math.cos(facing), Math.sin(facing)];
  const front: Point = [cos * Math.cos(tilt), sin * Math.cos(tilt), Math.sin(tilt)];
  const right: Point = [-sin, cos, 0];
  const up: Point = [-cos * Math.sin(tilt), -sin * Math.sin(tilt), Math.cos(tilt)];
  const centre = positionOf(scene.positions, radiator);
  const [count, columns] = [elementsOf(equipment, radiator), columnsOf(equipment, radiator)];
  const elements = Array.from({ length: count }, (_, n): Point => {
    const across = ((n % columns) - (columns - 1) / 2) * acrossM;
    const above = ((count / columns - 1) / 2 - Math.floor(n / columns)) * downM;
    const along = (axis: number): number => centre[axis] + across * right[axis] + above * up[axis];
    return [along(0), along(1), along(2)];
  });
  return { centre, elements, front: radiator === 'alice' ? undefined : front };
}
