import type { Complex } from '../../math/complex.js';
import type { Codebook } from '../../model/codebook.js';

const OUTLINE_DIRECTIONS = 64;

/** The disc that best stands for a codebook: its mean farthest point and mean reach, over all directions. */
export function discOf({ re, im }: Codebook): { centre: Complex; radius: number } {
  const disc = { centre: { re: 0, im: 0 }, radius: 0 };
  for (let k = 0; k < OUTLINE_DIRECTIONS; k++) {
    const angle = (2 * Math.PI * (k + 0.5)) / OUTLINE_DIRECTIONS;
    const reaches = re.map((x, state) => x * Math.cos(angle) + im[state] * Math.sin(angle));
    const farthest = reaches.indexOf(Math.max(...reaches));
    disc.centre.re += re[farthest] / OUTLINE_DIRECTIONS;
    disc.centre.im += im[farthest] / OUTLINE_DIRECTIONS;
    disc.radius += reaches[farthest] / OUTLINE_DIRECTIONS;
  }
  return disc;
}
