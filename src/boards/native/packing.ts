import { IrsdError } from '../../core/errors.js';
import type { Pattern } from '../../model/grouping.js';

/** Names a packed pattern in acknowledgements. */
export { crc32 as digestOf } from 'node:zlib';

const bitsPerCell = (levels: number): number => 32 - Math.clz32(levels - 1);

export const packedSize = (cells: number, levels: number): number => Math.ceil((cells * bitsPerCell(levels)) / 8);

/** The first cell goes in the top bits of the first byte. */
export function packPattern(pattern: Pattern, levels: number): Uint8Array {
  const width = bitsPerCell(levels);
  const packed = new Uint8Array(packedSize(pattern.length, levels));
  let pending = 0;
  let pendingBits = 0;
  let at = 0;
  for (let cell = 0; cell < pattern.length; cell++) {
    const state = pattern[cell];
    if (state >>> 0 !== state || state >= levels) {
      throw new IrsdError('bad-input', `cell ${cell} has state ${state}; expected 0 to ${levels - 1}`);
    }
    pending = (pending << width) | state;
    pendingBits += width;
    if (pendingBits >= 8) packed[at++] = pending >>> (pendingBits -= 8);
  }
  if (pendingBits > 0) packed[at] = pending << (8 - pendingBits);
  return packed;
}

/**
 * The states in `packed`, which may be just the start of a pattern.
 * Undefined if it holds a state that the board lacks, or a padding bit that is not zero.
 */
export function unpackStates(packed: Uint8Array, cells: number, levels: number): number[] | undefined {
  const width = bitsPerCell(levels);
  const states = new Array<number>(Math.min(cells, Math.floor((8 * packed.length) / width)));
  let pending = 0;
  let pendingBits = 0;
  let at = 0;
  for (let cell = 0; cell < states.length; cell++) {
    if (pendingBits < width) {
      pending = (pending << 8) | packed[at++];
      pendingBits += 8;
    }
    pendingBits -= width;
    states[cell] = pending >>> pendingBits;
    if (states[cell] >= levels) return undefined;
    pending &= (1 << pendingBits) - 1;
  }
  return states.length === cells && pending !== 0 ? undefined : states;
}

/** Undefined unless `packed` is exactly one valid pattern. */
export function unpackPattern(packed: Uint8Array, cells: number, levels: number): number[] | undefined {
  return packed.length === packedSize(cells, levels) ? unpackStates(packed, cells, levels) : undefined;
}
