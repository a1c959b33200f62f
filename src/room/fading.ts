// The statistical room: positions set the mean power of a link, and its gains are drawn.
import { addScaledRow, rowOf, toVector, zeroMatrix, type ComplexMatrix, type ComplexVector } from '../math/complex.js';
import { seededRandom, type Random } from '../math/random.js';
import { dbToRatio } from '../math/units.js';
import { acrossBand } from './band-gains.js';
import { centreHz } from '../model/band.js';
import type { Links } from './links.js';
import { distanceBetween, positionOf } from './positions.js';
import { delaysSchema, elementsOf, pathGain, type Scene, type SceneEquipment } from './settings.js';

/** Gives entries k apart, along rows and along columns, a correlation of rho^k, and keeps their variance. */
function correlate(matrix: ComplexMatrix, rho: number): void {
  const fresh = Math.sqrt(1 - rho * rho);
  for (const part of [matrix.re, matrix.im]) {
    for (let at = 0; at < part.length; at++) if (at % matrix.columns) part[at] = rho * part[at - 1] + fresh * part[at];
    for (let at = matrix.columns; at < part.length; at++) part[at] = rho * part[at - matrix.columns] + fresh * part[at];
  }
}

/**
 * What echoes add to `scattered` at a distance from the band's centre. The taps are Gaussian, and drawn on condition
 * that they add up to `scattered`, so the centre has the gains of the room at one frequency.
 */
function echoesOf(
  scene: Scene,
  scattered: ComplexVector,
  power: number,
  random: Random,
): (gains: ComplexVector, offsetHz: number) => void {
  const { taps: count, spacingS, decayDb } = scene.delays ?? delaysSchema.parse({});
  const profile = Array.from({ length: count }, (_, tap) => dbToRatio(-decayDb * tap));
  const total = profile.reduce((sum, part) => sum + part, 0);
  const taps = zeroMatrix(count, scattered.re.length);
  const missing = { rows: 1, columns: taps.columns, ...toVector(scattered) };
  profile.forEach((part, tap) => {
    const { re, im } = random.complexGaussian(taps.columns, (power * part) / total);
    taps.re.set(re, tap * taps.columns);
    taps.im.set(im, tap * taps.columns);
    addScaledRow(missing, taps, tap, -1, 0);
  });
  profile.forEach((part, tap) => addScaledRow(rowOf(taps, tap), missing, 0, part / total, 0));
  return (gains, offsetHz) => {
    for (let tap = 1; tap < count; tap++) {
      const phase = -2 * Math.PI * offsetHz * tap * spacingS;
      addScaledRow(gains, taps, tap, Math.cos(phase) - 1, Math.sin(phase));
    }
  };
}

/** Each link has its own random stream. Only links to a receiver have echoes, so a cascade has as many taps as they. */
export function drawnLinks(scene: Scene, equipment: SceneEquipment): Links {
  return (from, to) => {
    const toSurface = typeof to === 'string';
    const [rows, columns] = [toSurface ? elementsOf(equipment, to) : 1, elementsOf(equipment, from)];
    const [start, end] = [positionOf(scene.positions, from), toSurface ? positionOf(scene.positions, to) : to.point];
    const distance = Math.max(1, distanceBetween(start, end));
    const power = pathGain(scene, distance, toSurface || from !== 'alice');
    const random = seededRandom(scene.seed, 'link', from, toSurface ? to : to.name);
    const sightPhase = 2 * Math.PI * random.uniform();
    const scattered = random.complexGaussian(rows * columns, power / (1 + scene.ricianK));
    const link = { ...zeroMatrix(rows, columns), ...scattered };
    if (toSurface) correlate(link, scene.correlation);
    const { frequenciesHz } = equipment;
    const addEchoes =
      frequenciesHz && !toSurface ? echoesOf(scene, link, power / (1 + scene.ricianK), random) : undefined;
    // Line of sight between uniform linear arrays that lie along y, at half a wavelength.
    const sight = Math.sqrt((power * scene.ricianK) / (1 + scene.ricianK));
    const step = (Math.PI * (end[1] - start[1])) / distance;
    for (let at = 0; at < link.re.length; at++) {
      const phase = sightPhase + step * ((at % columns) - Math.floor(at / columns));
      link.re[at] += sight * Math.cos(phase);
      link.im[at] += sight * Math.sin(phase);
    }
    if (!frequenciesHz) return link;
    return acrossBand(frequenciesHz.length, (at) => {
      const gains = { ...link, re: link.re.slice(), im: link.im.slice() };
      addEchoes?.(gains, frequenciesHz[at] - centreHz(frequenciesHz));
      return gains;
    });
  };
}
