import type { Complex, ComplexList } from '../../math/complex.js';
import { refuse } from '../refusal.js';

/** One quantity against frequency: a complex gain, or a level with no phase. */
export type Trace = { frequenciesHz: number[] } & (
  { unit: 'complex'; gains: ComplexList } | { unit: 'dB' | 'dBm'; levels: number[] }
);

/** The traces of one instrument file, by names such as "S21". */
export type Sweep = Map<string, Trace>;

export const HERTZ: Partial<Record<string, number>> = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 };

export function frequencyText(hz: number): string {
  const [unit, scale] = hz >= 1e9 ? ['GHz', 1e9] : hz >= 1e6 ? ['MHz', 1e6] : ['Hz', 1];
  return `${Number((hz / scale).toPrecision(10))} ${unit}`;
}

export function rangeText(frequenciesHz: readonly number[]): string {
  const [first, last] = [frequenciesHz[0], frequenciesHz[frequenciesHz.length - 1]].map(frequencyText);
  return frequenciesHz.length === 1 ? first : `${first} to ${last}`;
}

export const bandText = (frequenciesHz: readonly number[]): string =>
  `${frequenciesHz.length} subcarrier${frequenciesHz.length > 1 ? 's' : ''}, ${rangeText(frequenciesHz)}`;

/** A marker wanders by less than this share of its frequency, and subcarriers lie further apart. */
export const WANDER = 2e-6;

export const isSameBand = (a: readonly number[], b: readonly number[]): boolean =>
  a.length === b.length && a.every((hz, at) => Math.abs(hz - b[at]) <= WANDER * hz);

export function fromPolar(magnitude: number, degrees: number): Complex {
  const radians = (degrees * Math.PI) / 180;
  return { re: magnitude * Math.cos(radians), im: magnitude * Math.sin(radians) };
}

export const amplitudeOfDb = (db: number): number => 10 ** (db / 20);

export function appendFrequency(frequenciesHz: number[], hz: number, place: string): void {
  const previous = frequenciesHz.at(-1);
  if (previous !== undefined && hz <= previous) {
    refuse(place, `found ${frequencyText(hz)} after ${frequencyText(previous)}, expected rising frequencies`);
  }
  frequenciesHz.push(hz);
}

/** The nearest point. Between points a cable's delay may turn the phase by any amount, so nothing is interpolated. */
export function pointAt(
  { frequenciesHz }: Pick<Trace, 'frequenciesHz'>,
  hz: number | undefined,
  source: string,
): number {
  if (hz === undefined) {
    if (frequenciesHz.length === 1) return 0;
    refuse(
      source,
      `found a sweep from ${rangeText(frequenciesHz)}. Choose a point with --frequency, or a band with --frequency FROM:TO or all`,
    );
  }
  const slack = 1e-9 * hz;
  if (hz < frequenciesHz[0] - slack || hz > frequenciesHz[frequenciesHz.length - 1] + slack) {
    refuse(source, `--frequency is ${frequencyText(hz)}, and the file covers ${rangeText(frequenciesHz)}`);
  }
  const distance = (point: number): number => Math.abs(frequenciesHz[point] - hz);
  return frequenciesHz.reduce((nearest, _, point) => (distance(point) < distance(nearest) ? point : nearest), 0);
}
