import { statedError } from '../../estimation/errors/prediction.js';
import { dot, squaredMagnitude, squaredNorm, toVector, type ComplexVector } from '../../math/complex.js';
import { dbmToWatts } from '../../math/units.js';
import type { Channel } from '../../model/channel.js';
import { noiseStreams } from '../../model/design.js';
import { ratesFromSnrs } from '../../model/rates.js';
import type { Reading } from '../../model/reading.js';
import { eavesdroppersOf, mapReceivers, type ReceiverName } from '../../model/receivers.js';
import { signalRates, type Signal, type SignalReadings } from '../cycle/measured-rates.js';

/** In standard deviations of each part of a reading's scatter. Positive favours Bob. */
export interface Shift {
  additive: number;
  relative: number;
}

/** The secrecy rate that one set of readings shows. */
export interface Observation {
  rate: number;
  /** What it would be, had the readings' noise hidden this much of it. */
  shifted(shift: Shift): number;
}

const opposite = ({ additive, relative }: Shift): Shift => ({ additive: -additive, relative: -relative });

/** The power of what was sent, over the receiver's noise, with the reading moved up by `shift`. */
function snrOf(channel: Channel, name: ReceiverName, reading: Reading, sent: ComplexVector, shift: Shift): number {
  const { additive, relative, floor } = statedError(channel, name).reading;
  const [watts, noiseWatts] = [dbmToWatts(channel.powerDbm), dbmToWatts(channel.noiseDbm[name])];
  const isPower = 'powerDbm' in reading;
  const amplitude = Math.sqrt(isPower ? dbmToWatts(reading.powerDbm) : squaredMagnitude(dot(toVector(reading), sent)));
  const step = shift.additive * additive * Math.sqrt(isPower ? watts : squaredNorm(sent));
  const moved = Math.max(0, amplitude * Math.exp(shift.relative * relative) + step);
  // A meter may or may not include its noise floor, so that doubt goes the same way.
  const floors = isPower ? [floor ** 2 * watts, noiseWatts] : [0];
  return Math.max(0, moved ** 2 - (shift.relative > 0 ? Math.min : Math.max)(...floors)) / noiseWatts;
}

export function observe(
  channel: Channel,
  measured: SignalReadings,
  signal: Signal & { colluding?: boolean },
): Observation {
  const { readings, streams = [] } = measured;
  const { noise, colluding } = signal;
  const exact = signalRates(measured, signal, channel.noiseDbm);
  const sinrOf = (name: ReceiverName, shift: Shift): number => {
    const reading = readings[name];
    const jamming = noiseStreams(noise).reduce((sum, sent, stream) => {
      return sum + snrOf(channel, name, 'powerDbm' in reading ? streams[stream][name] : reading, sent, opposite(shift));
    }, 0);
    return snrOf(channel, name, reading, toVector(signal.beamformer), shift) / (1 + jamming);
  };
  const shifted = (shift: Shift): number => {
    const sinrs = mapReceivers(readings, (_, name) => sinrOf(name, name === 'bob' ? shift : opposite(shift)));
    const { bob, eve } = ratesFromSnrs(sinrs, colluding && !noise);
    // Together they cancel noise, which magnifies the readings' errors: only half of that amplitude is taken as sure.
    const errors = Math.abs(shift.additive) * Math.sqrt(eavesdroppersOf(readings).length);
    const joint = colluding && noise ? Math.max(0, Math.sqrt(2 ** exact.eve - 1) / 2 - errors) : 0;
    // Bob's errors and the eavesdroppers' are independent.
    const change = Math.hypot(bob - exact.bob, Math.max(eve, Math.log2(1 + joint ** 2)) - exact.eve);
    return exact.secrecy + Math.sign(shift.relative) * change;
  };
  return { rate: exact.secrecy, shifted };
}
