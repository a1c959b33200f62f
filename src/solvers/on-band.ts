import { IrsdError } from '../core/errors.js';
import { subcarriersOf, type Band } from '../model/band.js';
import { antennasOf, type Channel } from '../model/channel.js';
import type { Action } from '../model/design.js';

/** Relative. It allows for frequencies that were saved in single precision. */
const SAME_FREQUENCY = 2e-7;

/** A file may give an axis of subcarriers without their frequencies. */
type Stored = Action & Band & { subcarriers?: number };

const countOf = (action: Stored): number => action.subcarriers ?? subcarriersOf(action);

function requireSameBand(channel: Channel, action: Stored): void {
  const { frequenciesHz: own = [] } = action;
  const { frequenciesHz: wanted = [] } = channel;
  const refuse = (cause: string): never => {
    throw new IrsdError('bad-input', `frequenciesHz: ${cause}`);
  };
  if (countOf(action) !== wanted.length) {
    const has = wanted.length > 1 ? wanted.length : 'one frequency';
    refuse(`the design is for ${countOf(action)} subcarriers, and the channel has ${has}`);
  }
  const at = own.findIndex((hz, f) => !(Math.abs(hz - wanted[f]) <= SAME_FREQUENCY * hz));
  if (at >= 0) refuse(`subcarrier ${at + 1} is at ${own[at]} Hz in the design, and at ${wanted[at]} Hz in the channel`);
}

/** Whether the action is for one frequency, and the channel for several. */
export function isNarrowerThan(channel: Channel, action: Stored): boolean {
  return subcarriersOf(channel) > 1 && countOf(action) === 1 && action.beamformer.re.length === antennasOf(channel);
}

/**
 * The action as it is sent on this channel: one for a single frequency goes on every subcarrier, at equal power.
 * Refuses one that was made for another band.
 */
export function onBand(channel: Channel, action: Stored): Action {
  const { states, beamformer, noise } = action;
  if (countOf(action) > 1) requireSameBand(channel, action);
  if (!isNarrowerThan(channel, action)) return action;
  const subcarriers = subcarriersOf(channel);
  const share = (weights: number[]): number[] => weights.map((weight) => weight / Math.sqrt(subcarriers));
  const repeated = <T>(part: T[]): T[] => Array.from({ length: subcarriers }, () => part).flat();
  return {
    states,
    beamformer: { re: share(repeated(beamformer.re)), im: share(repeated(beamformer.im)) },
    ...(noise && { noise: { re: repeated(noise.re).map(share), im: repeated(noise.im).map(share) } }),
  };
}
