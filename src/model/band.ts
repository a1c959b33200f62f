// Over a band of F subcarriers, every row of gains, beamformer and stream of noise holds F x M entries, one subcarrier
// after another. Only files and messages nest them. The power and the noise are totals over the band.
import { z } from 'zod';
import type { Complex, ComplexList, ComplexVector } from '../math/complex.js';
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

export const centreHz = (frequenciesHz: readonly number[]): number =>
  (frequenciesHz[0] + frequenciesHz[frequenciesHz.length - 1]) / 2;

/** One subcarrier's entries: a view, not a copy. */
export function onSubcarrier({ re, im }: ComplexVector, subcarrier: number, subcarriers: number): ComplexVector {
  const [start, end] = [subcarrier, subcarrier + 1].map((at) => (at * re.length) / subcarriers);
  return { re: re.subarray(start, end), im: im.subarray(start, end) };
}

/** target += row `row` of `rows`, each of its equal parts times its own factor: one part, or one for each subcarrier. */
export function addByParts(target: ComplexVector, rows: ComplexVector, row: number, factors: readonly Complex[]): void {
  const width = target.re.length / factors.length;
  for (let part = 0, to = 0, from = row * target.re.length; part < factors.length; part++) {
    const { re, im } = factors[part];
    for (const end = to + width; to < end; to++, from++) {
      target.re[to] += re * rows.re[from] - im * rows.im[from];
      target.im[to] += re * rows.im[from] + im * rows.re[from];
    }
  }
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
