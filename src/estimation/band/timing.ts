import { toVector, type ComplexVector } from '../../math/complex.js';
import type { DelayGrid } from './delays.js';
import { addTimes, overlaps, spectraOf, timesEach } from './vectors.js';

/** A packet's profile counts towards its centre where it passes this share of its peak. */
const ABOVE_NOISE = 0.1;

/** The packet with the phase and the timing offset that bring it closest to `target`. */
export function alignedTo(grid: DelayGrid, packet: ComplexVector, target: ComplexVector): ComplexVector {
  const { slopes, subcarriers } = grid;
  const overlap = overlaps(packet, target, subcarriers);
  let delay = grid.peakOf(grid.profile([overlap]));
  for (let step = 0; ; step++) {
    const turns = grid.response(delay);
    const { re, im } = overlaps(turns, overlap, subcarriers);
    // The sum at this delay, and its first two moments in frequency.
    let [re0, im0, re1, im1, re2, im2] = [0, 0, 0, 0, 0, 0];
    for (let f = 0; f < subcarriers; f++) {
      re0 += re[f];
      im0 += im[f];
      re1 += slopes[f] * re[f];
      im1 += slopes[f] * im[f];
      re2 += slopes[f] * slopes[f] * re[f];
      im2 += slopes[f] * slopes[f] * im[f];
    }
    const curvature = re0 * re2 + im0 * im2 - re1 * re1 - im1 * im1;
    const move = curvature > 0 ? Math.max(-0.5, Math.min(0.5, (im0 * re1 - re0 * im1) / curvature)) : 0;
    if (Math.abs(move) > 1e-7 && step < 6) {
      delay += move;
      continue;
    }
    const angle = Math.atan2(im0, re0);
    addTimes(turns, toVector(turns), Math.cos(angle) - 1, Math.sin(angle));
    return timesEach(packet, turns);
  }
}

/** The packet moved so that the centre of its delays is at 0. */
export function centred(grid: DelayGrid, packet: ComplexVector, antennas: number): ComplexVector {
  const profile = grid.profile(spectraOf(packet, antennas));
  const [peak, { size }] = [grid.peakOf(profile), grid];
  const least = ABOVE_NOISE * profile[peak + size / 2];
  let [weight, moment] = [Number.MIN_VALUE, 0];
  for (let offset = -size / 2; offset < size / 2; offset++) {
    const power = Math.max(0, profile[(peak + offset + 1.5 * size) % size] - least);
    weight += power;
    moment += power * offset;
  }
  return timesEach(packet, grid.response(-peak - moment / weight));
}
