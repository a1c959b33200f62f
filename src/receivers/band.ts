import { subcarriersOf, withBandAxis, type Band } from '../model/band.js';
import type { ReadingRequest } from './receiver.js';
import type { ReceiverContext } from './settings.js';

/** Two numbers in full, with a pretty printer's indentation. */
const BYTES_PER_GAIN = 128;
/** Turns the phase of a path of 1 µs by a third of a degree. */
const TOLERANCE_HZ = 1000;
const SINGLE_PRECISION = 2 ** -23;

/** A request as another program gets it. */
export function requestMessage(request: ReadingRequest, { frequenciesHz }: Band): object {
  return { ...withBandAxis(request, { frequenciesHz }), frequenciesHz };
}

/** What a band adds to the longest answer that a receiver may give. */
export function bandBytes(context: ReceiverContext): number {
  return context.frequenciesHz ? subcarriersOf(context) * context.antennas * BYTES_PER_GAIN : 0;
}

/** The least step, since a band may have gaps. Infinite for one subcarrier. */
export function spacingOf(frequenciesHz: number[]): number {
  return frequenciesHz.slice(1).reduce((least, hz, at) => Math.min(least, hz - frequenciesHz[at]), Infinity);
}

/** How far another device's figure for a subcarrier's frequency may be from the config's. */
export function toleranceOf(frequenciesHz: number[]): number {
  const rounding = frequenciesHz[frequenciesHz.length - 1] * SINGLE_PRECISION;
  return Math.min(spacingOf(frequenciesHz) / 4, Math.max(TOLERANCE_HZ, rounding));
}
