import { z } from 'zod';
import { zeroMatrix, type ComplexMatrix, type ComplexVector } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { dbToRatio, ratioToDb } from '../math/units.js';
import { mapSurfaces, surfaceFromLinks, type BySurface, type Channel } from '../model/channel.js';
import { idealCodebook, type Codebook } from '../model/codebook.js';
import { byReceiver, receiverNames } from '../model/receivers.js';
import { positionOf, positionsSchema, type Place } from './positions.js';

/** A simulated room. The defaults are the paper's figures, at positions of our own. */
export const sceneSchema = z.strictObject({
  seed: z.int().min(0).default(1),
  positions: positionsSchema,
  gainAt1mDb: z.number().default(-30),
  directExponent: z.number().min(0).default(4),
  reflectedExponent: z.number().min(0).default(2).describe('For each of the two hops'),
  ricianK: z.number().min(0).default(0).describe('Line-of-sight over scattered power; 0 is Rayleigh fading'),
  correlation: z.number().min(0).lt(1).default(0.5).describe('Between neighbours at both ends of Alice-surface links'),
  bandwidthHz: z.number().positive().default(5e6),
  noiseDensityDbmPerHz: z.number().default(-174),
});

export type Scene = z.output<typeof sceneSchema>;

export interface SceneEquipment {
  antennas: number;
  powerDbm: number;
  /** 1 by default. */
  eavesdroppers?: number;
  /** Cells count row by row, as seen from the front. */
  surfaces: BySurface<{ cells: number; columns?: number; codebook: Codebook | number }>;
}

export function sceneNoiseDbm(scene: Scene): number {
  return scene.noiseDensityDbmPerHz + ratioToDb(scene.bandwidthHz);
}

/** Gives entries k apart, along rows and along columns, a correlation of rho^k, and keeps their variance. */
function correlate(matrix: ComplexMatrix, rho: number): void {
  const fresh = Math.sqrt(1 - rho * rho);
  for (const part of [matrix.re, matrix.im]) {
    for (let at = 0; at < part.length; at++) if (at % matrix.columns) part[at] = rho * part[at - 1] + fresh * part[at];
    for (let at = matrix.columns; at < part.length; at++) part[at] = rho * part[at - matrix.columns] + fresh * part[at];
  }
}

/** Gains from `columns` radiators at one place to `rows` at another. Each link has its own random stream. */
function drawLink(scene: Scene, from: Place, to: Place, rows: number, columns: number): ComplexMatrix {
  const [start, end] = [positionOf(scene.positions, from), positionOf(scene.positions, to)];
  const offset = [0, 1, 2].map((axis) => end[axis] - start[axis]);
  // The path loss law holds only beyond its reference distance.
  const distance = Math.max(1, Math.hypot(...offset));
  const reflected = from.endsWith('Surface') || to.endsWith('Surface');
  const power = dbToRatio(scene.gainAt1mDb) / distance ** (reflected ? scene.reflectedExponent : scene.directExponent);
  const random = seededRandom(scene.seed, 'link', from, to);
  const sightPhase = 2 * Math.PI * random.uniform();
  const link = { ...zeroMatrix(rows, columns), ...random.complexGaussian(rows * columns, power / (1 + scene.ricianK)) };
  if (to.endsWith('Surface')) correlate(link, scene.correlation);
  // Line of sight between uniform linear arrays that lie along y, at half a wavelength.
  const sight = Math.sqrt((power * scene.ricianK) / (1 + scene.ricianK));
  for (let at = 0; at < link.re.length; at++) {
    const phase = sightPhase + ((Math.PI * offset[1]) / distance) * ((at % columns) - Math.floor(at / columns));
    link.re[at] += sight * Math.cos(phase);
    link.im[at] += sight * Math.sin(phase);
  }
  return link;
}

/** The same scene and equipment always give the same channel. A number as codebook means that many ideal levels. */
export function generateChannel(scene: Scene, equipment: SceneEquipment): Channel {
  const { antennas, powerDbm, eavesdroppers = 1, surfaces } = equipment;
  const receivers = receiverNames(eavesdroppers);
  const row = (from: Place, to: Place, length: number): ComplexVector => {
    const { re, im } = drawLink(scene, from, to, 1, length);
    return { re, im };
  };
  return {
    powerDbm,
    noiseDbm: byReceiver(receivers, () => sceneNoiseDbm(scene)),
    direct: byReceiver(receivers, (receiver) => row('alice', receiver, antennas)),
    surfaces: mapSurfaces(surfaces, ({ cells, codebook }, owner) =>
      surfaceFromLinks(
        drawLink(scene, 'alice', `${owner}Surface`, cells, antennas),
        byReceiver(receivers, (receiver) => row(`${owner}Surface`, receiver, cells)),
        typeof codebook === 'number' ? idealCodebook(codebook) : codebook,
      ),
    ),
  };
}
