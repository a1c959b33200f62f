import { squaredNorm, zeroVector, type ComplexVector } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { antennasOf, mapSurfaces, surfaceFromLinks, type Channel } from '../src/model/channel.js';
import { mapReceivers } from '../src/model/receivers.js';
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
