// Hermitian matrices of antennas x antennas, one for each subcarrier, as [re, im] row by row.
import { addTurned, type Beams } from './packed-problem.js';

/** Of the trace. Below this share, a ridge would be lost to rounding. */
const LEAST_RIDGE = 1e-12;

/** block += weight * row^H row, for the block at `at` and the row at `from`. */
// prettier-ignore
export function addOuter(blocks: Float64Array, at: number, rows: Float64Array, from: number, size: number, weight: number): void {
  for (let i = 0; i < 2 * size; i += 2)
    addTurned(blocks, rows, weight * rows[from + i], -weight * rows[from + i + 1], at + i * size, from, 2 * size);
}

/** Replaces the block at `at` by the inverse of block + ridge I, by Gauss-Jordan elimination. */
export function invertBlock(blocks: Float64Array, at: number, size: number, ridge: number): void {
  const span = 2 * size;
  let trace = 0;
  for (let k = 0; k < size; k++) trace += blocks[at + k * (span + 2)];
  for (let k = 0; k < size; k++) blocks[at + k * (span + 2)] += ridge + LEAST_RIDGE * trace;
  for (let k = 0, own = at; k < size; k++, own += span) {
    const pivot = blocks[own + 2 * k];
    blocks[own + 2 * k] = 1;
    blocks[own + 2 * k + 1] = 0;
    for (let i = own; i < own + span; i++) blocks[i] /= pivot;
    for (let other = at; other < at + size * span; other += span) {
      if (other === own) continue;
      const re = blocks[other + 2 * k], im = blocks[other + 2 * k + 1]; // prettier-ignore
      blocks[other + 2 * k] = blocks[other + 2 * k + 1] = 0;
      addTurned(blocks, blocks, -re, -im, other, own, span);
    }
  }
}

/** Each beam times its subcarrier's block: from the first list for the secret, and from the last for the noise. */
// prettier-ignore
export function applyBlocks(lists: readonly Float64Array[], beams: Beams, image: Beams, antennas: number, streams: number): Beams {
  const span = 2 * antennas;
  for (let beam = 0, to = 0; to < image.length; beam++) {
    const blocks = lists[beam % streams > 0 ? lists.length - 1 : 0];
    let at = Math.floor(beam / streams) * span * antennas;
    for (let row = 0; row < antennas; row++) {
      let re = 0, im = 0;
      for (let i = beam * span, end = i + span; i < end; i += 2, at += 2) {
        re += blocks[at] * beams[i] - blocks[at + 1] * beams[i + 1];
        im += blocks[at] * beams[i + 1] + blocks[at + 1] * beams[i];
      }
      image[to++] = re;
      image[to++] = im;
    }
  }
  return image;
}
