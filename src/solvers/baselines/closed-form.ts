import { bestBeamformer } from '../beamformer.js';
import type { Gram } from '../game/gram.js';
import { pack, toUnitNorm, unpack, type Packed } from '../game/pattern-search.js';

/** Noise below this share of the leakage would be lost to rounding. */
const LEAST_NOISE = 1e-13;

/**
 * The unit beamformer that a lab would work out from packed gains. Against one eavesdropper it is the paper's.
 * Otherwise it maximises Bob's signal over the noise and all that leaks, so with nobody listening it is matched to him.
 */
export function closedFormBeam(gains: Packed, workspace: Gram): Packed {
  const width = 2 * workspace.size;
  const bob = gains.subarray(0, width);
  if (gains.length === 2 * width) return pack(bestBeamformer({ bob: unpack(bob), eve: unpack(gains.subarray(width)) }));
  let leakage = 0;
  workspace.clear();
  for (let start = width; start < gains.length; start += width) leakage += workspace.addRow(gains, start, 1);
  workspace.factor(1 + LEAST_NOISE * leakage);
  const beam = toUnitNorm(workspace.solve(bob));
  return beam.every(Number.isFinite) ? beam : new Float64Array(width).fill(1, 0, 1);
}
