import { IrsdError } from '../core/errors.js';
import type { ComplexMatrix, ComplexVector } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { subcarriersOf } from '../model/band.js';
import { mapSurfaces, surfaceFromLinks, type Channel, type SurfaceChannel } from '../model/channel.js';
import { idealCodebook, type Codebook } from '../model/codebook.js';
import { ungrouped } from '../model/grouping.js';
import { byReceiver, mapReceivers, receiverNames, receiversOf, type ByReceiver } from '../model/receivers.js';
import { drawnLinks } from './fading.js';
import { tracedBandLinks } from './geometry.js';
import type { Spot } from './links.js';
import { inOrder } from './listeners.js';
import { positionOf, type Point } from './positions.js';
import { aroundEve, pointIn, type Region } from './region.js';
import { sceneNoiseDbm, type Radiator, type Scene, type SceneEquipment } from './settings.js';

export { sceneNoiseDbm, sceneSchema, type Scene, type SceneEquipment } from './settings.js';

const ZONE_SAMPLES = 300;
/** 270 MB. */
const MAX_GAINS = 2 ** 24;

function requireRoomFor(receivers: number, { antennas, surfaces, frequenciesHz }: SceneEquipment): void {
  const cells = surfaces.bob.cells + (surfaces.eve?.cells ?? 0);
  if (receivers * cells * antennas * subcarriersOf({ frequenciesHz }) <= MAX_GAINS) return;
  const band = frequenciesHz ? ` x ${frequenciesHz.length} subcarriers` : '';
  const size = `${receivers} receivers x ${cells} cells x ${antennas} antennas${band}`;
  throw new IrsdError('too-large', `simulated room: found ${size}, expected at most ${MAX_GAINS} gains in all`);
}

/** Over a band, each cell on each subcarrier is one row of the product. */
function surfaceOverBand(
  incoming: ComplexMatrix,
  outgoing: ByReceiver<ComplexVector>,
  codebook: Codebook,
  subcarriers: number,
): SurfaceChannel {
  const { rows: cells, columns } = incoming;
  const cellByCell = (part: Float64Array): Float64Array =>
    part.map((_, at) => part[(at % subcarriers) * cells + Math.floor(at / subcarriers)]);
  const { cascade } = surfaceFromLinks(
    { ...incoming, rows: cells * subcarriers, columns: columns / subcarriers },
    mapReceivers(outgoing, ({ re, im }) => ({ re: cellByCell(re), im: cellByCell(im) })),
    codebook,
  );
  return {
    codebook,
    grouping: ungrouped(cells),
    cascade: mapReceivers(cascade, (rows) => ({ ...rows, rows: cells, columns })),
  };
}

/** Gives the channel to receivers wherever they stand. What does not depend on them is worked out once. */
function channelMaker(scene: Scene, equipment: SceneEquipment): (spots: ByReceiver<Spot>) => Channel {
  requireRoomFor(1, equipment);
  const { frequenciesHz } = equipment;
  const links = scene.geometry ? tracedBandLinks(scene, scene.geometry, equipment) : drawnLinks(scene, equipment);
  const surfaces = mapSurfaces(equipment.surfaces, ({ codebook, bandCodebooks }, owner) => ({
    bandCodebooks,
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
      ...(frequenciesHz && { frequenciesHz }),
      powerDbm: equipment.powerDbm,
      noiseDbm: mapReceivers(spots, () => sceneNoiseDbm(scene)),
      direct: rowsFrom('alice'),
      surfaces: mapSurfaces(surfaces, ({ incoming, codebook, bandCodebooks }, owner) => ({
        ...surfaceOverBand(incoming, rowsFrom(`${owner}Surface`), codebook, subcarriersOf(equipment)),
        ...(bandCodebooks && { bandCodebooks }),
      })),
    };
  };
}

/** The same scene and equipment always give the same channel. */
export function generateChannel(scene: Scene, equipment: SceneEquipment): Channel {
  const receivers = receiverNames(equipment.eavesdroppers ?? 1);
  const spots = byReceiver(receivers, (name) => ({ name, point: positionOf(scene.positions, name) }));
  requireRoomFor(receivers.length, equipment);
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
