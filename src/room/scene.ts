import { IrsdError } from '../core/errors.js';
import type { ComplexVector } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { mapSurfaces, surfaceFromLinks, type Channel } from '../model/channel.js';
import { idealCodebook } from '../model/codebook.js';
import { byReceiver, mapReceivers, receiverNames, receiversOf, type ByReceiver } from '../model/receivers.js';
import { drawnLinks } from './fading.js';
import { tracedLinks } from './geometry.js';
import type { Spot } from './links.js';
import { inOrder } from './listeners.js';
import { positionOf, type Point } from './positions.js';
import { aroundEve, pointIn, type Region } from './region.js';
import { sceneNoiseDbm, type Radiator, type Scene, type SceneEquipment } from './settings.js';

export { sceneNoiseDbm, sceneSchema, type Scene, type SceneEquipment } from './settings.js';

const ZONE_SAMPLES = 300;
/** 270 MB. */
const MAX_GAINS = 2 ** 24;

function requireRoomFor(receivers: number, { antennas, surfaces }: SceneEquipment): void {
  const cells = surfaces.bob.cells + (surfaces.eve?.cells ?? 0);
  if (receivers * cells * antennas <= MAX_GAINS) return;
  const size = `${receivers} receivers x ${cells} cells x ${antennas} antennas`;
  throw new IrsdError('too-large', `simulated room: found ${size}, expected at most ${MAX_GAINS} gains in all`);
}

/** Gives the channel to receivers wherever they stand. What does not depend on them is worked out once. */
function channelMaker(scene: Scene, equipment: SceneEquipment): (spots: ByReceiver<Spot>) => Channel {
  const links = scene.geometry ? tracedLinks(scene, scene.geometry, equipment) : drawnLinks(scene, equipment);
  const surfaces = mapSurfaces(equipment.surfaces, ({ codebook }, owner) => ({
    incoming: links('alice', `${owner}Surface`),
    codebook: typeof codebook === 'number' ? idealCodebook(codebook) : codebook,
  }));
  return (spots) => {
    requireRoomFor(receiversOf(spots).length, equipment);
    const rowsFrom = (from: Radiator): ByReceiver<ComplexVector> =>
      mapReceivers(spots, (spot) => {
        const { re, im } = links(from, spot);
        return { re, im };
      });
    return {
      powerDbm: equipment.powerDbm,
      noiseDbm: mapReceivers(spots, () => sceneNoiseDbm(scene)),
      direct: rowsFrom('alice'),
      surfaces: mapSurfaces(surfaces, ({ incoming, codebook }, owner) =>
        surfaceFromLinks(incoming, rowsFrom(`${owner}Surface`), codebook),
      ),
    };
  };
}

/** The same scene and equipment always give the same channel. */
export function generateChannel(scene: Scene, equipment: SceneEquipment): Channel {
  const receivers = receiverNames(equipment.eavesdroppers ?? 1);
  const spots = byReceiver(receivers, (name) => ({ name, point: positionOf(scene.positions, name) }));
  return channelMaker(scene, equipment)(spots);
}

/** The channel to Bob, and to one eavesdropper at each point. */
export type Survey = (points: readonly Point[]) => Channel;

/** In the statistical room each point has fading of its own, however near the next one is. */
export function surveyOf(scene: Scene, equipment: SceneEquipment): Survey {
  const channelTo = channelMaker(scene, equipment);
  const [bob, eve] = [positionOf(scene.positions, 'bob'), positionOf(scene.positions, 'eve')];
  const spotAt = (point: Point): Spot => ({
    name: String(point) === String(eve) ? 'eve' : `at ${point.join()}`,
    point,
  });
  return (points) => channelTo(inOrder([{ name: 'bob', point: bob }, ...points.map(spotAt)]));
}

export const zoneOf = ({ zone, positions }: Scene): Region => zone ?? aroundEve(positions);

/** Independent and uniform over the zone. */
export function zonePoints(scene: Scene, count = scene.zone?.samples ?? ZONE_SAMPLES): Point[] {
  const random = seededRandom(scene.seed, 'zone');
  return Array.from({ length: count }, () => pointIn(zoneOf(scene), random));
}
