import { powerWithMargin } from '../certificate/pair/ratio.js';
import type { Problem } from '../problem.js';
import { inOrder } from './gains.js';
import type { Packed } from './pattern-search.js';

/** How amplitudes become a rate. */
export interface Hearing {
  /** Added to each receiver's magnitude. Bob's comes first, and is negative. */
  margins: Float64Array;
  colluding: boolean;
}

export function hearingOf({ margin, colluding }: Problem): Hearing {
  return { margins: Float64Array.from(inOrder(margin), (size, receiver) => (receiver ? size : -size)), colluding };
}

/** Each receiver's row of `gains` times `beam`. */
export function amplitudes(
  gains: Packed,
  beam: Packed,
  out: Packed = new Float64Array((2 * gains.length) / beam.length),
): Packed {
  for (let k = 0, at = 0; k < out.length; k += 2) {
    let re = 0;
    let im = 0;
    for (let i = 0; i < beam.length; i += 2, at += 2) {
      re += gains[at] * beam[i] - gains[at + 1] * beam[i + 1];
      im += gains[at] * beam[i + 1] + gains[at + 1] * beam[i];
    }
    out[k] = re;
    out[k + 1] = im;
  }
  return out;
}

/** 1 + the receiver's SNR, from the amplitudes that start at `start`. */
export function powerAt({ margins }: Hearing, heard: Packed, receiver: number, start = 0): number {
  const at = start + 2 * receiver;
  return powerWithMargin(heard[at] * heard[at] + heard[at + 1] * heard[at + 1], margins[receiver]);
}

/** 1 + the SNR of the eavesdropper who hears most, or of all together if they collude. */
export function overheardPower(hearing: Hearing, heard: Packed, start = 0): number {
  let overheard = 1;
  for (let receiver = 1; receiver < hearing.margins.length; receiver++) {
    const power = powerAt(hearing, heard, receiver, start);
    overheard = hearing.colluding ? overheard - 1 + power : Math.max(overheard, power);
  }
  return overheard;
}

/** In bit/s/Hz. */
export function secrecyAt(hearing: Hearing, heard: Packed, start = 0): number {
  return Math.LOG2E * Math.log(powerAt(hearing, heard, 0, start) / overheardPower(hearing, heard, start));
}
