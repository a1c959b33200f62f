import { dot, innerProduct, squaredMagnitude, squaredNorm, zeroVector, type ComplexVector } from '../math/complex.js';
import { dbmToWatts } from '../math/units.js';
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

/** What decides a rate beside the beamformer. A design has both keys. */
export interface Listening {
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

/** `gains` lead from each antenna to each receiver, and `beamformer` is in sqrt(W). */
export function ratesFromGains(
  gains: ByReceiver<ComplexVector>,
  noiseDbm: ByReceiver<number>,
  beamformer: ComplexVector,
  { noise, colluding }: Listening = {},
): Rates {
  const rows = mapReceivers(gains, ({ re, im }, name) => {
    const floor = Math.sqrt(dbmToWatts(noiseDbm[name]));
    return { re: re.map((x) => x / floor), im: im.map((x) => x / floor) };
  });
  const streams = noiseStreams(noise);
  const rateOf = (joined: ComplexVector[]): number => Math.log2(1 + jointSnr(joined, beamformer, streams));
  const listeners = eavesdroppersOf(rows).map((name) => rows[name]);
  const overheard = colluding ? rateOf(listeners) : listeners.reduce((best, row) => Math.max(best, rateOf([row])), 0);
  return ratesFrom(rateOf([rows.bob]), overheard);
}

export function ratesOf(
  channel: Channel,
  patterns: BySurface<Pattern>,
  beamformer: ComplexVector,
  listening?: Listening,
): Rates {
  return ratesFromGains(effectiveGains(channel, patterns), channel.noiseDbm, beamformer, listening);
}

/** The power that `beamformer` brings to each receiver, without noise. */
export function receivedWatts(
  channel: Channel,
  patterns: BySurface<Pattern>,
  beamformer: ComplexVector,
): ByReceiver<number> {
  return mapReceivers(effectiveGains(channel, patterns), (gains) => squaredMagnitude(dot(gains, beamformer)));
}
