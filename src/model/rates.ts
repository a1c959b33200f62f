import { dot, innerProduct, squaredMagnitude, squaredNorm, zeroVector, type ComplexVector } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import { dbmToWatts } from '../math/units.js';
import { onSubcarrier, subcarriersOf, type Band } from './band.js';
import { effectiveGains, type BySurface, type Channel } from './channel.js';
import { noiseStreams, type Noise } from './design.js';
import type { Pattern } from './grouping.js';
import { eavesdroppersOf, mapReceivers, type ByReceiver } from './receivers.js';

/**
 * In bit/s/Hz. `eve` is the best eavesdropper's rate, or that of all together if they collude, and 0 if there is none.
 * `secrecy` is Bob's rate less that, and is not clipped at zero.
 */
export interface Rates {
  bob: number;
  eve: number;
  secrecy: number;
}

/** What decides a rate beside the beamformer. A design has these keys. */
export interface Listening extends Band {
  noise?: Noise;
  colluding?: boolean;
}

const ratesFrom = (bob: number, eve: number): Rates => ({ bob, eve, secrecy: bob - eve });

/** Colluding eavesdroppers add their ratios, which is exact only while their noises are independent. */
export function ratesFromSnrs(snrs: ByReceiver<number>, colluding = false): Rates {
  const overheard = eavesdroppersOf(snrs).reduce(
    (all, name) => (colluding ? all + snrs[name] : Math.max(all, snrs[name])),
    0,
  );
  return ratesFrom(Math.log2(1 + snrs.bob), Math.log2(1 + overheard));
}

/**
 * s^H (I + B B^H)^-1 s, with s = H w and B = H V for the rows H, in units of noise. That is the part of [s; 0] which
 * lies outside the span of [B; I], and projecting twice keeps it accurate where the noise is 150 dB above the floor.
 */
function jointSnr(rows: readonly ComplexVector[], beamformer: ComplexVector, streams: ComplexVector[]): number {
  const basis: ComplexVector[] = [];
  for (const sent of [...streams, beamformer]) {
    const column = zeroVector(rows.length + streams.length);
    rows.forEach((row, k) => ({ re: column.re[k], im: column.im[k] } = dot(row, sent)));
    if (basis.length < streams.length) column.re[rows.length + basis.length] = 1;
    for (const earlier of [...basis, ...basis]) {
      const [{ re, im }, size] = [innerProduct(earlier, column), squaredNorm(earlier)];
      for (let k = 0; k < column.re.length; k++) {
        column.re[k] -= (re * earlier.re[k] - im * earlier.im[k]) / size;
        column.im[k] -= (re * earlier.im[k] + im * earlier.re[k]) / size;
      }
    }
    basis.push(column);
  }
  return squaredNorm(basis[streams.length]);
}

/** Bob's rate on each subcarrier, and that of whoever hears most over the whole band. */
export function ratesBySubcarrier(
  gains: ByReceiver<ComplexVector>,
  noiseDbm: ByReceiver<number>,
  beamformer: ComplexVector,
  { noise, colluding, ...band }: Listening = {},
): Rates[] {
  const subcarriers = subcarriersOf(band);
  const rows = mapReceivers(gains, ({ re, im }, name) => {
    const floor = Math.sqrt(dbmToWatts(noiseDbm[name]) / subcarriers);
    return { re: re.map((x) => x / floor), im: im.map((x) => x / floor) };
  });
  const streams = noiseStreams(noise);
  const ratesOfGroup = (group: ComplexVector[]): number[] =>
    Array.from({ length: subcarriers }, (_, at) => {
      const part = (vector: ComplexVector): ComplexVector => onSubcarrier(vector, at, subcarriers);
      return Math.log2(1 + jointSnr(group.map(part), part(beamformer), streams.map(part)));
    });
  const listeners = eavesdroppersOf(rows).map((name) => rows[name]);
  const groups = colluding || listeners.length === 0 ? [listeners] : listeners.map((row) => [row]);
  const overheard = groups.map(ratesOfGroup).reduce((best, rates) => (mean(rates) > mean(best) ? rates : best));
  return ratesOfGroup([rows.bob]).map((bob, at) => ratesFrom(bob, overheard[at]));
}

export function meanOfRates(all: readonly Rates[]): Rates {
  return ratesFrom(mean(all.map(({ bob }) => bob)), mean(all.map(({ eve }) => eve)));
}

/** `gains` lead from each antenna to each receiver, and `beamformer` is in sqrt(W). */
export function ratesFromGains(...given: Parameters<typeof ratesBySubcarrier>): Rates {
  return meanOfRates(ratesBySubcarrier(...given));
}

export function ratesOf(
  channel: Channel,
  patterns: BySurface<Pattern>,
  beamformer: ComplexVector,
  listening?: Listening,
): Rates {
  const { noiseDbm, frequenciesHz } = channel;
  return ratesFromGains(effectiveGains(channel, patterns), noiseDbm, beamformer, { ...listening, frequenciesHz });
}

/** The power that `beamformer` brings to each receiver, without noise. */
export function receivedWatts(
  channel: Channel,
  patterns: BySurface<Pattern>,
  beamformer: ComplexVector,
): ByReceiver<number> {
  return mapReceivers(effectiveGains(channel, patterns), (gains) => squaredMagnitude(dot(gains, beamformer)));
}
