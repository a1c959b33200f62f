// The statistical room: positions set the mean power of a link, and its gains are drawn.
import { zeroMatrix, type ComplexMatrix } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import type { Links } from './links.js';
import { distanceBetween, positionOf } from './positions.js';
import { elementsOf, pathGain, type Scene, type SceneEquipment } from './settings.js';

/** Gives entries k apart, along rows and along columns, a correlation of rho^k, and keeps their variance. */
function correlate(matrix: ComplexMatrix, rho: number): void {
  const fresh = Math.sqrt(1 - rho * rho);
  for (const part of [matrix.re, matrix.im]) {
    for (let at = 0; at < part.length; at++) if (at % matrix.columns) part[at] = rho * part[at - 1] + fresh * part[at];
    for (let at = matrix.columns; at < part.length; at++) part[at] = rho * part[at - matrix.columns] + fresh * part[at];
  }
}

/** Each link has its own random stream. */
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
    // Line of sight between uniform linear arrays that lie along y, at half a wavelength.
    const sight = Math.sqrt((power * scene.ricianK) / (1 + scene.ricianK));
    const step = (Math.PI * (end[1] - start[1])) / distance;
    for (let at = 0; at < link.re.length; at++) {
      const phase = sightPhase + step * ((at % columns) - Math.floor(at / columns));
      link.re[at] += sight * Math.cos(phase);
      link.im[at] += sight * Math.sin(phase);
    }
    return link;
  };
}
