import type { Noise } from '../../model/design.js';
import { shapeText, squeezed, type NumericArray } from '../arrays/array.js';
import { complexToJson } from '../arrays/json-arrays.js';
import { checkAmplitudes } from '../channel/axes.js';
import { refuse } from '../refusal.js';
import type { Weights } from './shapes.js';

/** MATLAB drops the axis of a single stream, and saves no streams as an empty array. */
export function noiseFromArray(
  array: NumericArray,
  { beamformer, subcarriers }: Weights,
  place: string,
): Noise | undefined {
  if (array.re.length === 0) return undefined;
  const antennas = beamformer.re.length / subcarriers;
  const shape = [beamformer.re.length, array.re.length / beamformer.re.length];
  const forms = [shape, [subcarriers, antennas, shape[1]]];
  if (!forms.some((form) => String(squeezed(array.shape)) === String(squeezed(form)))) {
    const band = subcarriers > 1 ? `, on each of ${subcarriers} subcarriers` : '';
    const expected = `artificial noise, with a row for each of ${antennas} antennas and a column for each stream`;
    refuse(place, `found ${shapeText(array.shape)} values, expected ${expected}${band}`);
  }
  checkAmplitudes(array, place);
  return complexToJson({ ...array, shape }) as Noise;
}

/** Row-major, with silent streams added up to `streams`. */
export function noiseValues(
  noise: Noise | undefined,
  weights: number,
  streams: number,
): { re: number[]; im: number[] } {
  const flat = (rows: number[][] = []): number[] =>
    Array.from({ length: weights * streams }, (_, at) => rows[Math.floor(at / streams)]?.[at % streams] ?? 0);
  return { re: flat(noise?.re), im: flat(noise?.im) };
}

export function withoutSilentStreams(noise: Noise | undefined): Noise | undefined {
  if (!noise) return undefined;
  const streams = [...noise.re, ...noise.im].reduce((most, row) => Math.max(most, row.findLastIndex(Boolean) + 1), 0);
  const cut = (rows: number[][]): number[][] => rows.map((row) => row.slice(0, streams));
  return streams > 0 ? { re: cut(noise.re), im: cut(noise.im) } : undefined;
}
