import { statedError } from '../../estimation/errors/prediction.js';
import { squaredNorm } from '../../math/complex.js';
import { mean } from '../../math/statistics.js';
import { dbmToWatts } from '../../math/units.js';
import { subcarriersOf } from '../../model/band.js';
import type { Channel } from '../../model/channel.js';
import { meanOfRates } from '../../model/rates.js';
import { eavesdroppersOf, mapReceivers, type ReceiverName } from '../../model/receivers.js';
import { hearingOf, measuredSpectrum, ratesFromSinrs } from '../cycle/measured-rates.js';
import type { Heard, Signal, SignalReadings } from '../cycle/measured-rates.js';

/** In standard deviations of each part of a reading's scatter. Positive favours Bob. */
export interface Shift {
  additive: number;
  relative: number;
}

/** The secrecy rate that one set of readings shows. */
export interface Observation {
  rate: number;
  /** A complex reading of a null is all noise, which now and then looks like a signal. */
  hasLongTail?: boolean;
  /** What it would be, had the readings' noise hidden this much of it. */
  shifted: (shift: Shift) => number;
}

const opposite = ({ additive, relative }: Shift): Shift => ({ additive: -additive, relative: -relative });

/** Each subcarrier has additive noise of its own, so all of it averages but the one deviation that is its bias. */
function overBand({ additive, relative }: Shift, subcarriers: number): Shift {
  return { additive: Math.sign(additive) * (1 + (Math.abs(additive) - 1) / Math.sqrt(subcarriers)), relative };
}

/** Gives the power of a beam over the receiver's noise, with the reading moved up by a shift. */
function snrAt(channel: Channel, name: ReceiverName): (heard: Heard, shift: Shift) => number {
  const { additive, relative, floor } = statedError(channel, name).reading;
  const [share, noiseWatts] = [channel.powerDbm, channel.noiseDbm[name]].map(
    (dbm) => dbmToWatts(dbm) / subcarriersOf(channel),
  );
  return ({ watts, isMetered, sent }, shift) => {
    const step = shift.additive * additive * Math.sqrt(isMetered ? share : squaredNorm(sent));
    const stretch = Math.sqrt(watts) * Math.expm1(shift.relative * relative);
    const moved = Math.max(0, Math.sqrt(watts) + Math.sign(shift.relative) * Math.hypot(step, stretch));
    // A meter may or may not include its noise floor, so that doubt goes the same way.
    const floors = isMetered ? [floor ** 2 * share, noiseWatts] : [0];
    return Math.max(0, moved ** 2 - (shift.relative > 0 ? Math.min : Math.max)(...floors)) / noiseWatts;
  };
}

export function observe(channel: Channel, measured: SignalReadings, signal: Signal): Observation {
  const spectrum = measuredSpectrum(measured, signal, channel.noiseDbm);
  const [exact, hearings] = [meanOfRates(spectrum), hearingOf(measured, signal)];
  const shifted = (given: Shift): number => {
    const shift = overBand(given, spectrum.length);
    const sinrs = mapReceivers(hearings, (hearing, name) => {
      const [snrOf, up] = [snrAt(channel, name), name === 'bob' ? shift : opposite(shift)];
      return hearing.map(
        (one) => snrOf(one.signal, up) / one.noise.reduce((sum, heard) => sum + snrOf(heard, opposite(up)), 1),
      );
    });
    const { bob, eve } = meanOfRates(ratesFromSinrs(sinrs, signal));
    // Together they cancel noise, which magnifies the readings' errors: only half of that amplitude is taken as sure.
    const errors = Math.abs(shift.additive) * Math.sqrt(eavesdroppersOf(hearings).length);
    const surely = (rate: number): number => Math.log2(1 + Math.max(0, Math.sqrt(2 ** rate - 1) / 2 - errors) ** 2);
    const joint = signal.colluding && signal.noise ? mean(spectrum.map((rates) => surely(rates.eve))) : 0;
    // Bob's errors and the eavesdroppers' are independent.
    return exact.secrecy + Math.sign(shift.relative) * Math.hypot(bob - exact.bob, Math.max(eve, joint) - exact.eve);
  };
  const isComplex = eavesdroppersOf(hearings).some((name) => !hearings[name][0].signal.isMetered);
  return { rate: exact.secrecy, hasLongTail: isComplex && spectrum.length === 1, shifted };
}
