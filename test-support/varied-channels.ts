import { scaled, squaredNorm, toList, type ComplexVector } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { dbmToWatts } from '../src/math/units.js';
import { mapSurfaces, type Channel } from '../src/model/channel.js';
import { levelsOf, measuredCodebook, type Codebook } from '../src/model/codebook.js';
import { noiseOf, type Action } from '../src/model/design.js';
import { toPattern } from '../src/model/grouping.js';
import { byReceiver, mapReceivers, receiverNames, type ByReceiver } from '../src/model/receivers.js';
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

/** One in three uses only part of the power. Each stream of noise is up to 60 dB below the secret. */
export function randomAction(channel: Channel, seed: number, noiseStreams = 0): Action {
  const random = seededRandom(seed, 'action');
  const { grouping, codebook } = channel.surfaces.bob;
  const weights = random.complexGaussian(channel.direct.bob.re.length);
  const watts = dbmToWatts(channel.powerDbm) * (seed % 3 ? 1 : random.uniform());
  const states = toPattern(grouping, random.pattern(grouping.elements, levelsOf(codebook)));
  const streams = Array.from({ length: noiseStreams }, () =>
    random.complexGaussian(weights.re.length, random.logUniform([1e-6, 1])),
  );
  const factor = Math.sqrt(watts / [weights, ...streams].reduce((sum, beam) => sum + squaredNorm(beam), 0));
  const noise = streams.map((stream) => scaled(stream, factor));
  return { states, beamformer: toList(scaled(weights, factor)), ...(noiseStreams > 0 && { noise: noiseOf(noise) }) };
}

/** One Bob and `samples` independent draws of Eve, each at up to `spreadDb` above or below the first. */
export function zoneOf(channel: Channel, samples: number, seed: number, spreadDb = 6): Channel {
  const random = seededRandom(seed, 'zone');
  const names = receiverNames(samples);
  const levels = byReceiver(names, () => 10 ** ((spreadDb * (2 * random.uniform() - 1)) / 10));
  const redrawn = <T extends ComplexVector>({ bob, eve }: ByReceiver<T>): ByReceiver<T> => {
    const power = squaredNorm(eve) / eve.re.length;
    return byReceiver(names, (name) =>
      name === 'bob' ? bob : { ...eve, ...random.complexGaussian(eve.re.length, power * levels[name]) },
    );
  };
  return {
    ...channel,
    noiseDbm: byReceiver(names, (name) => channel.noiseDbm[name === 'bob' ? 'bob' : 'eve']),
    direct: redrawn(channel.direct),
    surfaces: mapSurfaces(channel.surfaces, (surface) => ({ ...surface, cascade: redrawn(surface.cascade) })),
  };
}
