import { scaled, squaredNorm, toVector, type ComplexList } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { mean } from '../src/math/statistics.js';
import { dbToRatio, ratioToDb } from '../src/math/units.js';
import { mapSurfaces, type Channel } from '../src/model/channel.js';
import type { Codebook } from '../src/model/codebook.js';
import type { Probe, SoundingSetup } from '../src/estimation/training/training.js';
import type { Reading, ReadingKind, Sounding } from '../src/model/reading.js';
import { mapReceivers, receiversOf } from '../src/model/receivers.js';
import { generateChannel, sceneSchema } from '../src/room/scene.js';
import { RadioScene, simulationSchema } from '../src/room/radio-scene.js';
import { simulateReading } from '../src/room/readings.js';

export interface BenchOptions {
  seed: number;
  kind: ReadingKind;
  cells: number;
  eveCells?: number;
  codebook?: Codebook | number;
  eveCodebook?: Codebook | number;
  antennas?: number;
  /** One by default. */
  eavesdroppers?: number;
  /** At each receiver, averaged over random patterns and beamformers. */
  snrDb?: number;
  readingNoiseDb?: number;
  frequenciesHz?: number[];
  /** Keys of the scene, such as its `delays`. */
  scene?: object;
}

export interface SoundingBench {
  truth: Channel;
  setup: SoundingSetup;
  /** Reads the probes, from the true channel unless another is given. */
  sound(probes: readonly Probe[], channel?: Channel): Sounding[];
}

/** The default scene, with the noise set to give the mean SNR. */
export function soundingBench(options: BenchOptions): SoundingBench {
  const { seed, kind, cells, eveCells, codebook = 2, antennas = 1, snrDb = 30, readingNoiseDb = 0.3 } = options;
  const { eavesdroppers, frequenciesHz } = options;
  const eve = eveCells ? { cells: eveCells, codebook: options.eveCodebook ?? codebook } : undefined;
  const surfaces = { bob: { cells, codebook }, eve };
  const drawn = generateChannel(sceneSchema.parse({ seed, ...options.scene }), {
    antennas,
    powerDbm: 20,
    eavesdroppers,
    surfaces,
    frequenciesHz,
  });
  const noiseDbm = mapReceivers(drawn.direct, (_, receiver) => {
    const parts = [drawn.direct, drawn.surfaces.bob.cascade, drawn.surfaces.eve?.cascade];
    const gain =
      parts.reduce((sum, part) => sum + (part ? squaredNorm(part[receiver]) : 0), 0) / drawn.direct.bob.re.length;
    return drawn.powerDbm + ratioToDb(gain) - snrDb;
  });
  const truth = { ...drawn, noiseDbm };
  const random = seededRandom(seed, 'readings');
  return {
    truth,
    setup: {
      ...(frequenciesHz && { frequenciesHz }),
      surfaces: mapSurfaces(truth.surfaces, (surface) => ({ codebook: surface.codebook, grouping: surface.grouping })),
      antennas,
      powerDbm: truth.powerDbm,
      noiseDbm,
      kinds: mapReceivers(noiseDbm, () => kind),
    },
    sound: (probes, channel = truth) =>
      probes.map((probe) => {
        const how = { kind, beamformer: probe.beamformer, readingNoiseDb, averages: 1 };
        return {
          ...probe,
          readings: mapReceivers(noiseDbm, (_, name) => simulateReading(channel, probe.patterns, name, how, random)),
        };
      }),
  };
}

export interface MeterOptions {
  seed: number;
  cells: number;
  /** Over random patterns. */
  snrDb: number;
  /** Whether a direct path carries half of the power. */
  direct: boolean;
  /** Readings are rounded to this. */
  stepDb?: number;
}

/** Bob alone, with a meter that reads the power of one noisy sample. */
export function meterBench({ seed, cells, snrDb, direct, stepDb }: MeterOptions): SoundingBench {
  const coherent = soundingBench({ seed, kind: 'complex', cells, eavesdroppers: 0 });
  const { powerDbm, surfaces } = coherent.truth;
  const reflected = squaredNorm(surfaces.bob.cascade.bob);
  const truth = {
    ...coherent.truth,
    direct: mapReceivers(coherent.truth.direct, (row) =>
      scaled(row, direct ? Math.sqrt(reflected / squaredNorm(row)) : 0),
    ),
    noiseDbm: mapReceivers(coherent.truth.direct, () => powerDbm + ratioToDb(reflected * (direct ? 2 : 1)) - snrDb),
  };
  const read = (reading: Reading | undefined): Reading => {
    const dbm = powerDbm + ratioToDb(squaredNorm(toVector(reading as ComplexList)));
    return { powerDbm: stepDb ? stepDb * Math.round(dbm / stepDb) : dbm };
  };
  return {
    truth,
    setup: { ...coherent.setup, noiseDbm: truth.noiseDbm, kinds: mapReceivers(truth.direct, () => 'power') },
    sound: (probes, channel = truth) =>
      coherent
        .sound(probes, channel)
        .map(({ patterns, readings }) => ({ patterns, readings: { bob: read(readings.bob) } })),
  };
}

/** The mean squared error of a gain, over all receivers, in units of one complex reading's noise. */
export function coefficientError(truth: Channel, estimate: Channel): number {
  const squares = receiversOf(truth.direct).flatMap((receiver) => {
    const gains = ({ direct, surfaces }: Channel): number[] =>
      [direct, surfaces.bob.cascade, surfaces.eve?.cascade].flatMap((part) =>
        part ? [...part[receiver].re, ...part[receiver].im] : [],
      );
    const [found, noise] = [gains(estimate), dbToRatio(truth.noiseDbm[receiver] - truth.powerDbm)];
    return gains(truth).map((value, at) => (2 * (value - found[at]) ** 2) / noise);
  });
  return mean(squares);
}

/** The channel after every gain has changed by this share of its size. At 1 nothing of it is left. */
export function drifted(channel: Channel, drift: number): Channel {
  const scene = new RadioScene(channel, simulationSchema.parse({ drift }));
  scene.advance();
  return scene.channel;
}

/** The same probes, each with the readings of the row that `source` names. */
export const withReadingsOf = (soundings: readonly Sounding[], source: (row: number) => number): Sounding[] =>
  soundings.map((sounding, row) => ({ ...sounding, readings: soundings[source(row)].readings }));
