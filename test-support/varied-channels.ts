import { squaredNorm, type ComplexVector } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { mapSurfaces, type Channel } from '../src/model/channel.js';
import { measuredCodebook, type Codebook } from '../src/model/codebook.js';
import { mapReceivers } from '../src/model/receivers.js';
import { generateChannel, sceneSchema } from '../src/room/scene.js';

/** Two states 92 degrees and 3 dB apart, as on a real board. */
export const LOPSIDED: Codebook = measuredCodebook([
  { magnitudeDb: 0, phaseDeg: 0 },
  { magnitudeDb: -3, phaseDeg: 92 },
]);

/** What a scene may be drawn from. No cells for Eve means no surface. */
export interface Choices {
  antennas: number[];
  bobCells: number[];
  eveCells: number[];
  codebooks: (Codebook | number)[];
  powerDbm: number[];
}

const WIDE: Choices = {
  antennas: [1, 1, 2, 2, 3, 4, 8],
  bobCells: [4, 8, 16, 32, 64, 256],
  eveCells: [0, 0, 1, 2, 4, 16, 24, 64],
  codebooks: [2, 2, 2, 4, 8, LOPSIDED],
  powerDbm: [-30, -5, 20, 46],
};

/** A scene of random layout and equipment. In one of three, Eve's surface stands beside Bob, where it can jam. */
export function variedChannel(seed: number, choices: Partial<Choices> = {}, eavesdroppers = 1): Channel {
  const { antennas, bobCells, eveCells, codebooks, powerDbm } = { ...WIDE, ...choices };
  const random = seededRandom(seed, 'varied');
  const pick = <T>(options: T[]): T => options[random.integer(options.length)];
  const around = ([x, y]: number[], metres: number) => {
    const angle = 2 * Math.PI * random.uniform();
    return [x + metres * Math.cos(angle), y + metres * Math.sin(angle)];
  };
  const bob = [50, 10];
  const eve = around(bob, pick([8, 20, 30]));
  const positions = {
    bob,
    eve,
    bobSurface: around(bob, 3),
    eveSurface: around(pick([eve, eve, bob]), pick([2, 4, 8])),
  };
  const hostile = { cells: pick(eveCells), codebook: pick(codebooks) };
  return generateChannel(sceneSchema.parse({ seed, positions, ricianK: pick([0, 0, 0, 10]) }), {
    antennas: pick(antennas),
    powerDbm: pick(powerDbm),
    eavesdroppers,
    surfaces: { bob: { cells: pick(bobCells), codebook: pick(codebooks) }, eve: hostile.cells ? hostile : undefined },
  });
}

/** The channel with every array of gains replaced. */
export function mapGains(channel: Channel, change: (gains: ComplexVector) => ComplexVector): Channel {
  return {
    ...channel,
    direct: mapReceivers(channel.direct, (gains) => change(gains)),
    surfaces: mapSurfaces(channel.surfaces, (surface) => ({
      ...surface,
      cascade: mapReceivers(surface.cascade, (gains) => ({ ...gains, ...change(gains) })),
    })),
  };
}

/** Every gain moved at random by `fraction` of its array's RMS, keeping the mean power. At 1 the channel is new. */
export function drifted(channel: Channel, fraction: number, seed: number): Channel {
  const random = seededRandom(seed, 'drift');
  const kept = Math.sqrt(1 - fraction ** 2);
  return mapGains(channel, (gains) => {
    const noise = random.complexGaussian(gains.re.length, (fraction ** 2 * squaredNorm(gains)) / gains.re.length);
    return { re: gains.re.map((x, i) => kept * x + noise.re[i]), im: gains.im.map((x, i) => kept * x + noise.im[i]) };
  });
}

/** The channel as an estimate whose error radii are `fraction` of what a random pattern delivers. */
export function withError(channel: Channel, fraction: number): Channel {
  const errors = mapReceivers(channel.direct, (_, receiver) => {
    const power = squaredNorm(channel.direct[receiver]) + squaredNorm(channel.surfaces.bob.cascade[receiver]);
    return { radius: fraction * Math.sqrt(power / channel.direct[receiver].re.length) };
  });
  return { ...channel, uncertainty: { confidence: 0.95, ...errors } };
}
