import { dot, squaredMagnitude, toVector, type ComplexList } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { dbmToWatts } from '../../math/units.js';
import { byParty, type ByParty } from '../../model/channel.js';
import { ratesFromSnrs, type Rates } from '../../model/rates.js';
import type { Reading } from '../../model/reading.js';

/** What a power meter reads, the noise floor included. */
export function totalWatts(reading: Reading, beamformer: ComplexList, noiseDbm: number): number {
  if ('powerDbm' in reading) return dbmToWatts(reading.powerDbm);
  return squaredMagnitude(dot(toVector(reading), toVector(beamformer))) + dbmToWatts(noiseDbm);
}

export function measuredRates(readings: ByParty<Reading>, beamformer: ComplexList, noiseDbm: ByParty<number>): Rates {
  const signalWatts = byParty((party) =>
    Math.max(0, totalWatts(readings[party], beamformer, noiseDbm[party]) - dbmToWatts(noiseDbm[party])),
  );
  return ratesFromSnrs(byParty((party) => signalWatts[party] / dbmToWatts(noiseDbm[party])));
}

/** Undefined unless every round has rates. */
export function meanRates(rounds: readonly (Rates | undefined)[]): Rates | undefined {
  if (!rounds.every((rates) => rates !== undefined)) return undefined;
  const { bob, eve } = byParty((party) => mean(rounds.map((rates) => rates[party])));
  return { bob, eve, secrecy: bob - eve };
}
