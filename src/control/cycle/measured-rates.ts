import { dot, squaredMagnitude, toVector, type ComplexList, type ComplexVector } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { dbmToWatts } from '../../math/units.js';
import { onSubcarrier, subcarriersOf, type Band } from '../../model/band.js';
import { noiseStreams, type Action } from '../../model/design.js';
import { meanOfRates, ratesBySubcarrier, type Rates } from '../../model/rates.js';
import type { Reading } from '../../model/reading.js';
import { eavesdroppersOf, mapReceivers, receiversOf, type ByReceiver } from '../../model/receivers.js';

export interface Signal extends Pick<Action, 'beamformer' | 'noise'>, Band {
  colluding?: boolean;
}

export const signalOf = ({ colluding, frequenciesHz }: Signal, { beamformer, noise }: Action): Signal => ({
  beamformer,
  noise,
  colluding,
  frequenciesHz,
});

/** A power meter cannot tell signal from artificial noise, so it reads each stream of noise by itself. */
export interface SignalReadings {
  readings: ByReceiver<Reading>;
  streams?: ByReceiver<Reading>[];
}

/** What one receiver read of one beam on one subcarrier. */
export interface Heard {
  /** From a power meter, this may include the noise floor. */
  watts: number;
  isMetered: boolean;
  sent: ComplexVector;
}

/** For each subcarrier. */
export type Hearing = { signal: Heard; noise: Heard[] }[];

export function hearingOf({ readings, streams = [] }: SignalReadings, signal: Signal): ByReceiver<Hearing> {
  const [subcarriers, beamformer, noise] = [
    subcarriersOf(signal),
    toVector(signal.beamformer),
    noiseStreams(signal.noise),
  ];
  return mapReceivers(readings, (own, name) => {
    const gains = 'powerDbm' in own ? undefined : toVector(own);
    const heard = (reading: Reading, beam: ComplexVector, at: number): Heard => {
      const sent = onSubcarrier(beam, at, subcarriers);
      if (gains)
        return { watts: squaredMagnitude(dot(onSubcarrier(gains, at, subcarriers), sent)), isMetered: false, sent };
      const { powerDbm, spectrumDbm } = reading as Exclude<Reading, ComplexList>;
      return { watts: dbmToWatts(spectrumDbm?.[at] ?? powerDbm), isMetered: true, sent };
    };
    return Array.from({ length: subcarriers }, (_, at) => ({
      signal: heard(own, beamformer, at),
      noise: noise.map((beam, stream) => heard(gains ? own : streams[stream][name], beam, at)),
    }));
  });
}

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const above = (floorWatts: number, { watts, isMetered }: Heard): number =>
  isMetered ? Math.max(0, watts - floorWatts) : watts;

/** Over the whole band, with `floorDbm` taken out of each power reading. `noiseWatts` is artificial noise alone. */
export function powersOf(
  measured: SignalReadings,
  signal: Signal,
  floorDbm: ByReceiver<number>,
): ByReceiver<{ signalWatts: number; noiseWatts: number }> {
  return mapReceivers(hearingOf(measured, signal), (hearing, name) => {
    const total = (beams: Heard[]): number =>
      sum(beams.map((heard) => above(dbmToWatts(floorDbm[name]) / hearing.length, heard)));
    return {
      signalWatts: total(hearing.map((one) => one.signal)),
      noiseWatts: total(hearing.flatMap((one) => one.noise)),
    };
  });
}

/** For each subcarrier. Eavesdroppers who collude against noise count as the best of them: only phases tell more. */
export function ratesFromSinrs(sinrs: ByReceiver<number[]>, { colluding, noise }: Signal): Rates[] {
  const rateOf = (sinr: number): number => Math.log2(1 + sinr);
  const each = eavesdroppersOf(sinrs).map((name) => sinrs[name]);
  const together = sinrs.bob.map((_, at) => sum(each.map((one) => one[at])));
  const groups = (colluding && !noise) || each.length === 0 ? [together] : each;
  const eve = groups.map((group) => group.map(rateOf)).reduce((best, one) => (mean(one) > mean(best) ? one : best));
  return sinrs.bob.map(rateOf).map((bob, at) => ({ bob, eve: eve[at], secrecy: bob - eve[at] }));
}

export function measuredSpectrum(measured: SignalReadings, signal: Signal, noiseDbm: ByReceiver<number>): Rates[] {
  const { readings } = measured;
  if (receiversOf(readings).every((name) => !('powerDbm' in readings[name]))) {
    const gains = mapReceivers(readings, (reading) => toVector(reading as ComplexList));
    return ratesBySubcarrier(gains, noiseDbm, toVector(signal.beamformer), signal);
  }
  const sinrs = mapReceivers(hearingOf(measured, signal), (hearing, name) => {
    const floor = dbmToWatts(noiseDbm[name]) / hearing.length;
    return hearing.map(
      (one) => above(floor, one.signal) / (floor + sum(one.noise.map((heard) => above(floor, heard)))),
    );
  });
  return ratesFromSinrs(sinrs, signal);
}

export function signalRates(measured: SignalReadings, signal: Signal, noiseDbm: ByReceiver<number>): Rates {
  return meanOfRates(measuredSpectrum(measured, signal, noiseDbm));
}

/** Undefined unless every round has rates. */
export function meanRates(rounds: readonly (Rates | undefined)[]): Rates | undefined {
  return rounds.every((rates) => rates !== undefined) ? meanOfRates(rounds) : undefined;
}
