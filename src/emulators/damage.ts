import type { Random } from '../math/random.js';
import { FAULT_KINDS, type FaultKind, type Faults } from './emulator-options.js';

const SPLIT_GAP_MS = 5;
const MAX_NOISE_BYTES = 24;

export interface Piece {
  bytes: Uint8Array;
  delayMs: number;
}

export function drawFault(faults: Faults, random: Random): FaultKind | undefined {
  let left = random.uniform();
  return FAULT_KINDS.find((kind) => (left -= faults[kind]) < 0);
}

export function noise(random: Random): Uint8Array {
  return Uint8Array.from(random.pattern(1 + random.integer(MAX_NOISE_BYTES), 256));
}

/** What becomes of a message that meets a fault on the line. */
export function damage(bytes: Uint8Array, fault: FaultKind | undefined, lateMs: number, random: Random): Piece[] {
  if (fault === undefined) return [{ bytes, delayMs: 0 }];
  const at = random.integer(bytes.length);
  switch (fault) {
    case 'drop':
      return [{ bytes: bytes.filter((_, index) => index !== at), delayMs: 0 }];
    case 'corrupt':
      return [
        { bytes: bytes.map((byte, index) => (index === at ? byte ^ (1 << random.integer(8)) : byte)), delayMs: 0 },
      ];
    case 'split':
      return [
        { bytes: bytes.subarray(0, Math.max(1, at)), delayMs: 0 },
        { bytes: bytes.subarray(Math.max(1, at)), delayMs: SPLIT_GAP_MS },
      ];
    case 'noise':
      return [{ bytes: Buffer.concat([noise(random), bytes]), delayMs: 0 }];
    default:
      return [{ bytes, delayMs: lateMs }];
  }
}
