// Over a band of F subcarriers, every row of gains, beamformer and stream of noise holds F x M entries, one subcarrier
// after another. Only files and messages nest them. The power and the noise are totals over the band.
import type { ComplexList, ComplexVector } from '../math/complex.js';
import { z } from 'zod';
import { MAX_SUBCARRIERS } from './limits.js';

export const frequenciesSchema = z
  .array(z.number().positive())
  .min(1)
  .max(MAX_SUBCARRIERS)
  .refine((all) => all.every((hz, at) => at === 0 || hz > all[at - 1]), 'expected frequencies that rise')
  .describe('Of each subcarrier');

export interface Band {
  /** Absent for one frequency. */
  frequenciesHz?: number[];
}

export const subcarriersOf = ({ frequenciesHz }: Band): number => frequenciesHz?.length ?? 1;

/** One subcarrier's entries: a view, not a copy. */
export function onSubcarrier({ re, im }: ComplexVector, subcarrier: number, subcarriers: number): ComplexVector {
  const [start, end] = [subcarrier, subcarrier + 1].map((at) => (at * re.length) / subcarriers);
  return { re: re.subarray(start, end), im: im.subarray(start, end) };
}

/** Gives a flat list its first axis of subcarriers. */
export function nested<T>({ re, im }: { re: T[]; im: T[] }, subcarriers: number): { re: T[][]; im: T[][] } {
  const width = re.length / subcarriers;
  const split = (part: T[]): T[][] =>
    Array.from({ length: subcarriers }, (_, at) => part.slice(at * width, (at + 1) * width));
  return { re: split(re), im: split(im) };
}

interface Sent {
  beamformer?: ComplexList;
  noise?: { re: number[][]; im: number[][] };
}

/** A design, a hop or a pilot as files and messages hold it: [F][M] and [F][M][R] over a band. */
export function withBandAxis(sent: Sent & { mix?: Sent[] }, band: Band): object {
  if (!band.frequenciesHz) return sent;
  const { beamformer, noise, mix } = sent;
  return {
    ...sent,
    ...(beamformer && { beamformer: nested(beamformer, subcarriersOf(band)) }),
    ...(noise && { noise: nested(noise, subcarriersOf(band)) }),
    ...(mix && { mix: mix.map((action) => withBandAxis(action, band)) }),
  };
}
