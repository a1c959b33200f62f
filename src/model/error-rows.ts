import { addScaledRow, toVector, zeroVector, type ComplexVector } from '../math/complex.js';
import { antennasOf, OWNERS, type BySurface, type Channel } from './channel.js';
import type { ReceiverName } from './receivers.js';

/**
 * What each stored draw of a receiver's error adds to the gain from each antenna, at these element states. Undefined if
 * there are none, or they do not fit the channel.
 */
export function errorRowsAt(
  channel: Channel,
  receiver: ReceiverName,
  states: BySurface<ArrayLike<number> | undefined>,
): ComplexVector[] | undefined {
  const draws = channel.uncertainty?.[receiver].draws;
  const reflections = [{ re: 1, im: 0 }];
  for (const owner of OWNERS) {
    const surface = channel.surfaces[owner];
    for (let element = 0; draws && surface && element < surface.grouping.elements; element++) {
      const state = states[owner]?.[element] ?? 0;
      reflections.push({ re: surface.codebook.re[state], im: surface.codebook.im[state] });
    }
  }
  const shape = { rows: reflections.length, columns: antennasOf(channel) };
  if (!draws?.every(({ re, im }) => re.length === shape.rows * shape.columns && im.length === re.length))
    return undefined;
  return draws.map((draw) => {
    const [matrix, sum] = [{ ...shape, ...toVector(draw) }, zeroVector(shape.columns)];
    reflections.forEach(({ re, im }, row) => addScaledRow(sum, matrix, row, re, im));
    return sum;
  });
}
