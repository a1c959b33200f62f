import { dot, squaredMagnitude, squaredNorm, toVector, type ComplexList } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { dbmToWatts } from '../../math/units.js';
import { noiseStreams, type Action } from '../../model/design.js';
import { ratesFromGains, ratesFromSnrs, type Rates } from '../../model/rates.js';
import type { Reading } from '../../model/reading.js';
import { mapReceivers, receiversOf, type ByReceiver } from '../../model/receivers.js';

export type Signal = Pick<Action, 'beamformer' | 'noise'>;

/** A power meter cannot tell signal from artificial noise, so it reads each stream of noise by itself. */
export interface SignalReadings {
  readings: ByReceiver<Reading>;
  streams?: ByReceiver<Reading>[];
}

export interface Powers {
  signalWatts: number;
  /** Artificial noise alone. */
  noiseWatts: number;
}

/** What a power meter reads, the noise floor included. */
export function totalWatts(reading: Reading, beamformer: ComplexList, noiseDbm: number): number {
  if ('powerDbm' in reading) return dbmToWatts(reading.powerDbm);
  return squaredMagnitude(dot(toVector(reading), toVector(beamformer))) + dbmToWatts(noiseDbm);
}

/** `floorDbm` is taken out of each power reading. */
export function powersOf(
  { readings, streams = [] }: SignalReadings,
  { beamformer, noise }: Signal,
  floorDbm: ByReceiver<number>,
): ByReceiver<Powers> {
  return mapReceivers(readings, (reading, name) => {
    const through = (given: Reading, sent: ReturnType<typeof toVector>): number =>
      'powerDbm' in given
        ? Math.max(0, dbmToWatts(given.powerDbm) - dbmToWatts(floorDbm[name]))
        : squaredMagnitude(dot(toVector(given), sent));
    const parts = noiseStreams(noise).map((sent, stream) =>
      squaredNorm(sent) > 0 ? through('powerDbm' in reading ? streams[stream][name] : reading, sent) : 0,
    );
    return {
      signalWatts: through(reading, toVector(beamformer)),
      noiseWatts: parts.reduce((sum, watts) => sum + watts, 0),
    };
  });
}

/** From powers, eavesdroppers who collude against noise count as the best of them: only phases tell what they cancel. */
export function signalRates(
  measured: SignalReadings,
  signal: Signal & { colluding?: boolean },
  noiseDbm: ByReceiver<number>,
): Rates {
  const { readings } = measured;
  if (receiversOf(readings).every((name) => !('powerDbm' in readings[name]))) {
    const gains = mapReceivers(readings, (reading) => toVector(reading as ComplexList));
    return ratesFromGains(gains, noiseDbm, toVector(signal.beamformer), signal);
  }
  const snrs = mapReceivers(
    powersOf(measured, signal, noiseDbm),
    ({ signalWatts, noiseWatts }, name) => signalWatts / (noiseWatts + dbmToWatts(noiseDbm[name])),
  );
  return ratesFromSnrs(snrs, signal.colluding && !signal.noise);
}

/** Undefined unless every round has rates. */
export function meanRates(rounds: readonly (Rates | undefined)[]): Rates | undefined {
  if (!rounds.every((rates) => rates !== undefined)) return undefined;
  const [bob, eve] = [mean(rounds.map((rates) => rates.bob)), mean(rounds.map((rates) => rates.eve))];
  return { bob, eve, secrecy: bob - eve };
}
