// The geometric room: a link is its line of sight, and one bounce from each scatterer.
import { addScaledRow, rowOf, zeroMatrix, type ComplexMatrix } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { amplitudeTowards, carrierOf, LIGHT_M_PER_S, placeArray, type PlacedArray } from './arrays.js';
import { acrossBand } from './band-gains.js';
import type { Links } from './links.js';
import { distanceBetween, toPoint, type Point } from './positions.js';
import { boxAround, pointIn, type Region } from './region.js';
import { elementsOf, pathGain, type Geometry, type Radiator, type Scene, type SceneEquipment } from './settings.js';

const CEILING_M = 3;
const LEAST_REACH_M = 2;
/** 130 MB. */
const MOST_LEGS_KEPT = 2 ** 23;

export interface Scatterer {
  point: Point;
  /** Its cross-section, relative to the others'. */
  strength: number;
  phase: number;
}

/** An array, with what it sends to each scatterer. */
interface End extends PlacedArray {
  /** Scatterers x elements: the element's pattern, and the delay between the two. */
  legs: ComplexMatrix;
}

/** It does not depend on the receivers, so that moving one leaves the room as it is. */
function defaultArea({ positions }: Scene): Region {
  const [alice, surface] = [toPoint(positions.alice), toPoint(positions.bobSurface)];
  const middle = toPoint(alice.map((start, axis) => (start + surface[axis]) / 2));
  return boxAround(middle, Math.max(LEAST_REACH_M, distanceBetween(alice, surface)), CEILING_M);
}

export function scatterersOf(scene: Scene, { scatterers, area = defaultArea(scene) }: Geometry): Scatterer[] {
  const random = seededRandom(scene.seed, 'scatterers');
  const strewn = typeof scatterers === 'number';
  return Array.from({ length: strewn ? scatterers : scatterers.length }, (_, n) => ({
    point: strewn ? pointIn(area, random) : toPoint(scatterers[n]),
    strength: strewn ? -Math.log(1 - random.uniform()) : 1,
    phase: 2 * Math.PI * random.uniform(),
  }));
}

/**
 * The gain between two elements is the sum over paths of a exp(-j 2 pi f delay), with each delay from the exact length
 * of the path, so wavefronts are curved. The amplitudes a and the layout belong to the carrier, whatever `frequencyHz`.
 */
export function tracedLinks(
  scene: Scene,
  geometry: Geometry,
  equipment: SceneEquipment,
  frequencyHz = carrierOf(geometry, equipment),
): Links {
  const scatterers = scatterersOf(scene, geometry);
  const addPath = (gains: ComplexMatrix, at: number, amplitude: number, start: Point, end: Point): void => {
    const delayS = distanceBetween(start, end) / LIGHT_M_PER_S;
    const phase = -2 * Math.PI * ((frequencyHz * delayS) % 1);
    gains.re[at] += amplitude * Math.cos(phase);
    gains.im[at] += amplitude * Math.sin(phase);
  };
  const withLegs = (array: PlacedArray): End => {
    const legs = zeroMatrix(scatterers.length, array.elements.length);
    scatterers.forEach(({ point }, row) => {
      const amplitude = amplitudeTowards(array, point);
      array.elements.forEach((element, n) => addPath(legs, row * legs.columns + n, amplitude, element, point));
    });
    return { ...array, legs };
  };
  const placed: Partial<Record<Radiator, End>> = {};
  const endOf = (radiator: Radiator): End =>
    (placed[radiator] ??= withLegs(placeArray(scene, geometry, equipment, radiator)));

  return (from, to) => {
    const start = endOf(from);
    const end = typeof to === 'string' ? endOf(to) : withLegs({ centre: to.point, elements: [to.point] });
    const reflected = Boolean(start.front ?? end.front);
    const power = pathGain(scene, distanceBetween(start.centre, end.centre), reflected);
    const sightShare = scatterers.length === 0 ? 1 : geometry.lineOfSight[reflected ? 'reflected' : 'direct'];
    const link = zeroMatrix(end.elements.length, start.elements.length);

    const sight =
      Math.sqrt(power * sightShare) * amplitudeTowards(start, end.centre) * amplitudeTowards(end, start.centre);
    end.elements.forEach((target, row) =>
      start.elements.forEach((source, column) => addPath(link, row * link.columns + column, sight, source, target)),
    );

    // The scatterers share the rest of the power as the bistatic radar equation says.
    const reach = ({ centre }: End, point: Point): number => Math.max(1, distanceBetween(centre, point));
    const weights = scatterers.map(({ point, strength }) => strength / (reach(start, point) * reach(end, point)) ** 2);
    const powerPerWeight = (power * (1 - sightShare)) / weights.reduce((sum, weight) => sum + weight, 0);
    for (let row = 0; row < link.rows; row++) {
      const gains = rowOf(link, row);
      scatterers.forEach(({ phase }, n) => {
        const amplitude = Math.sqrt(powerPerWeight * weights[n]);
        const [cos, sin] = [amplitude * Math.cos(phase), amplitude * Math.sin(phase)];
        const [re, im] = [end.legs.re[n * link.rows + row], end.legs.im[n * link.rows + row]];
        addScaledRow(gains, start.legs, n, cos * re - sin * im, cos * im + sin * re);
      });
    }
    return link;
  };
}

/** The same on every subcarrier. A very large room traces its paths again for each link, to save memory. */
export function tracedBandLinks(scene: Scene, geometry: Geometry, equipment: SceneEquipment): Links {
  const { frequenciesHz } = equipment;
  if (!frequenciesHz) return tracedLinks(scene, geometry, equipment);
  const radiators: Radiator[] = ['alice', 'bobSurface', 'eveSurface'];
  const elements = radiators.reduce((sum, radiator) => sum + elementsOf(equipment, radiator), 0);
  const keeps = frequenciesHz.length * elements * scatterersOf(scene, geometry).length <= MOST_LEGS_KEPT;
  const on = (subcarrier: number): Links => tracedLinks(scene, geometry, equipment, frequenciesHz[subcarrier]);
  const kept = keeps ? frequenciesHz.map((_, subcarrier) => on(subcarrier)) : undefined;
  return (from, to) => acrossBand(frequenciesHz.length, (at) => (kept?.[at] ?? on(at))(from, to));
}
