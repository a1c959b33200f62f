import { randomProbes, type SoundingSetup } from '../src/estimation/training/training.js';
import { dot, squaredMagnitude } from '../src/math/complex.js';
import { seededRandom } from '../src/math/random.js';
import { mean } from '../src/math/statistics.js';
import { dbToRatio, ratioToDb } from '../src/math/units.js';
import { randomBeamformer } from '../src/estimation/training/trial-settings.js';
import { subcarriersOf } from '../src/model/band.js';
import { gainsAt, mapSurfaces, type Channel } from '../src/model/channel.js';
import type { Reading, Sounding } from '../src/model/reading.js';
import { mapReceivers, receiversOf, type ByReceiver } from '../src/model/receivers.js';

/** Evenly over 20 MHz. */
export const evenBand = (subcarriers: number): number[] =>
  Array.from({ length: subcarriers }, (_, at) => 5.3e9 + 20e6 * (at / subcarriers - 0.5));

/** The 48 data subcarriers of 802.11a: no guards, no pilots and none at the carrier. */
export const WIFI_BAND = evenBand(64).filter(
  (_, at) => Math.abs(at - 32) <= 26 && ![0, 7, 21].includes(Math.abs(at - 32)),
);

/** What one subcarrier of a band's soundings shows by itself. */
export function soundingsOn(
  setup: SoundingSetup,
  soundings: readonly Sounding[],
  subcarrier: number,
): [SoundingSetup, Sounding[]] {
  const { antennas } = setup;
  const shareDb = ratioToDb(subcarriersOf(setup));
  const own = (list: number[]): number[] => list.slice(subcarrier * antennas, (subcarrier + 1) * antennas);
  const readingOf = (reading: Reading): Reading =>
    're' in reading
      ? { re: own(reading.re), im: own(reading.im) }
      : { powerDbm: reading.spectrumDbm?.[subcarrier] ?? NaN };
  const narrow = {
    surfaces: mapSurfaces(setup.surfaces, ({ codebook, bandCodebooks, grouping }) => ({
      codebook: bandCodebooks?.[subcarrier] ?? codebook,
      grouping,
    })),
    antennas,
    powerDbm: setup.powerDbm - shareDb,
    noiseDbm: mapReceivers(setup.noiseDbm, (dbm) => dbm - shareDb),
    kinds: setup.kinds,
  };
  return [
    narrow,
    soundings.map(({ patterns, beamformer, readings }) => ({
      patterns,
      ...(beamformer && { beamformer: { re: own(beamformer.re), im: own(beamformer.im) } }),
      readings: mapReceivers(readings as ByReceiver<Reading>, readingOf),
    })),
  ];
}

/**
 * The mean squared error of the amplitude at random patterns and beamformers of one frequency, in units of the noise.
 * Unlike that of the gains, it means the same whichever phases the readings have lost.
 */
export function amplitudeError(setup: SoundingSetup, truth: Channel, estimate: Channel): number {
  const random = seededRandom(0, 'amplitude error');
  const squares = randomProbes(setup, 40, random).flatMap(({ patterns }) => {
    const beamformer = randomBeamformer(setup.antennas, random);
    return receiversOf(truth.direct).map((receiver) => {
      const [actual, found] = [truth, estimate].map((channel) =>
        Math.sqrt(squaredMagnitude(dot(gainsAt(channel, receiver, patterns), beamformer))),
      );
      return (actual - found) ** 2 / dbToRatio(truth.noiseDbm[receiver] - truth.powerDbm);
    });
  });
  return mean(squares);
}
