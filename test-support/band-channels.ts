import { squaredNorm, zeroVector, type ComplexList, type ComplexVector } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { antennasOf, mapSurfaces, surfaceFromLinks, type Channel } from '../src/model/channel.js';
import type { Action } from '../src/model/design.js';
import { eavesdroppersOf, mapReceivers, type ReceiverName } from '../src/model/receivers.js';
import { sideBySide } from './reference.js';

const [CENTRE_HZ, WIDTH_HZ, TAP_SECONDS] = [5.3e9, 20e6, 50e-9];
const TAP_FALL = 10 ** -0.4;

const meanPower = (gains: ComplexVector): number => squaredNorm(gains) / gains.re.length;

/** A channel of the same shape and mean powers over 20 MHz. Each link has Rayleigh taps, 50 ns apart and 4 dB down each. */
export function overBand(channel: Channel, subcarriers: number, seed: number, taps = 3): Channel {
  const antennas = antennasOf(channel);
  const frequenciesHz = Array.from({ length: subcarriers }, (_, f) => CENTRE_HZ + WIDTH_HZ * (f / subcarriers - 0.5));
  const random = seededRandom(seed, 'band');
  const link = (length: number, power: number) => {
    const first = (power * (1 - TAP_FALL)) / (1 - TAP_FALL ** taps);
    const drawn = Array.from({ length: taps }, (_, tap) => random.complexGaussian(length, first * TAP_FALL ** tap));
    return (hz: number): ComplexVector => {
      const sum = zeroVector(length);
      drawn.forEach(({ re, im }, tap) => {
        const angle = -2 * Math.PI * (hz - CENTRE_HZ) * tap * TAP_SECONDS;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        for (let i = 0; i < length; i++) {
          sum.re[i] += re[i] * cos - im[i] * sin;
          sum.im[i] += re[i] * sin + im[i] * cos;
        }
      });
      return sum;
    };
  };
  const direct = mapReceivers(channel.direct, (gains) => link(antennas, meanPower(gains)));
  const surfaces = mapSurfaces(channel.surfaces, ({ codebook, cascade }) => {
    const { rows } = cascade.bob;
    const incoming = link(rows * antennas, 1);
    const outgoing = mapReceivers(cascade, (gains) => link(rows, meanPower(gains)));
    return (hz: number) =>
      surfaceFromLinks(
        { ...incoming(hz), rows, columns: antennas },
        mapReceivers(outgoing, (at) => at(hz)),
        codebook,
      );
  });
  const parts = frequenciesHz.map((hz) => ({
    ...channel,
    direct: mapReceivers(direct, (at) => at(hz)),
    surfaces: mapSurfaces(surfaces, (at) => at(hz)),
  }));
  return sideBySide(parts, frequenciesHz);
}

/** Each state's reflection drifts its own way across the band, by about `drift` at the edges. */
export function withVaryingCodebooks(channel: Channel, seed: number, drift = 0.4): Channel {
  const random = seededRandom(seed, 'codebooks');
  const surfaces = mapSurfaces(channel.surfaces, (surface) => {
    const { re, im } = surface.codebook;
    const slope = random.complexGaussian(re.length, drift ** 2);
    const bandCodebooks = channel.frequenciesHz!.map((_, f, { length }) => ({
      re: re.map((x, state) => x + slope.re[state] * ((2 * f) / length - 1)),
      im: im.map((x, state) => x + slope.im[state] * ((2 * f) / length - 1)),
    }));
    return { ...surface, bandCodebooks };
  });
  return { ...channel, surfaces };
}

/** log2 det(I + the sum of column column^H), by Gram-Schmidt on the columns above an identity. */
function logDet(columns: number[][]): number {
  const real = columns.flatMap((column) => [column, column.map((_, i) => (i % 2 ? column[i - 1] : -column[i + 1]))]);
  const basis: number[][] = [];
  return real.reduce((sum, column, k) => {
    let rest = [...column, ...real.map((_, i) => +(i === k))];
    for (const unit of [...basis, ...basis]) {
      const along = unit.reduce((total, x, i) => total + x * rest[i], 0);
      rest = rest.map((x, i) => x - along * unit[i]);
    }
    const length = Math.hypot(...rest);
    basis.push(rest.map((x) => x / length));
    return sum + Math.log2(length);
  }, 0);
}

/** The least secrecy rate over all hostile patterns of ungrouped surfaces, with no code of the solvers or the rates. */
export function leastOverBand(channel: Channel, { states, beamformer, noise }: Action, colluding = false): number {
  const { frequenciesHz = [0], surfaces, direct, noiseDbm } = channel;
  const [subcarriers, width] = [frequenciesHz.length, direct.bob.re.length];
  const antennas = width / subcarriers;
  const column = (rows: number[][], stream: number) => rows.map((row) => row[stream]);
  const streams = noise?.re[0].map((_, stream) => ({ re: column(noise.re, stream), im: column(noise.im, stream) }));
  const heard = (name: ReceiverName, f: number, beam: ComplexList, reply: number[]): number[] => {
    const sum = [0, 0];
    const add = (gains: ComplexVector, row: number, re: number, im: number) => {
      for (let m = f * antennas; m < (f + 1) * antennas; m++) {
        const [x, y] = [gains.re[row * width + m], gains.im[row * width + m]];
        const [u, v] = [x * beam.re[m] - y * beam.im[m], x * beam.im[m] + y * beam.re[m]];
        sum[0] += u * re - v * im;
        sum[1] += u * im + v * re;
      }
    };
    add(direct[name], 0, 1, 0);
    mapSurfaces(surfaces, ({ cascade, codebook, bandCodebooks }, owner) => {
      const { re, im } = bandCodebooks?.[f] ?? codebook;
      (owner === 'bob' ? states : reply).forEach((state, n) => add(cascade[name], n, re[state], im[state]));
    });
    return sum.map((x) => x / Math.sqrt(10 ** (noiseDbm[name] / 10 - 3) / subcarriers));
  };
  const rateOf = (group: ReceiverName[], reply: number[]) =>
    frequenciesHz.reduce((sum, _, f) => {
      const all = [beamformer, ...(streams ?? [])].map((beam) => group.flatMap((name) => heard(name, f, beam, reply)));
      return sum + (logDet(all) - logDet(all.slice(1))) / subcarriers;
    }, 0);
  const listeners = eavesdroppersOf(direct);
  const groups = colluding ? [listeners] : listeners.map((name) => [name]);
  const [levels, elements] = [surfaces.eve?.codebook.re.length ?? 1, surfaces.eve?.grouping.elements ?? 0];
  const rates = Array.from({ length: levels ** elements }, (_, index) => {
    const reply = Array.from({ length: elements }, (_, n) => Math.floor(index / levels ** n) % levels);
    return rateOf(['bob'], reply) - Math.max(0, ...groups.map((group) => rateOf(group, reply)));
  });
  return Math.min(...rates);
}
