import { systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { scaled, squaredNorm, toList, toVector } from '../math/complex.js';
import { dbmToWatts, wattsToDbm } from '../math/units.js';
import { antennasOf, type Channel } from '../model/channel.js';
import { levelsOf } from '../model/codebook.js';
import { completed, type Action, type Design } from '../model/design.js';
import { toElementStates, toPattern } from '../model/grouping.js';
import { normalise } from './problem.js';
import { worstCase, type Play } from './certificate/worst-case.js';

/** A beamformer saved with four decimals, as MATLAB prints it, can be this much over the power limit. */
const POWER_ROUNDING = 1e-3;

/** Refuses an action that does not fit the channel: its sizes, states, grouping or power. */
export function toPlay(channel: Channel, { states, beamformer }: Action): Play {
  const refuse = (cause: string): never => {
    throw new IrsdError('bad-input', `beamformer: ${cause}`);
  };
  const { grouping, codebook } = channel.surfaces.bob;
  const elementStates = toElementStates(grouping, levelsOf(codebook), states);
  const antennas = antennasOf(channel);
  for (const { length } of [beamformer.re, beamformer.im]) {
    if (length !== antennas) refuse(`found ${length} weights, expected one for each of ${antennas} antennas`);
  }
  const weights = toVector(beamformer);
  const [watts, limit] = [squaredNorm(weights), dbmToWatts(channel.powerDbm)];
  if (!Number.isFinite(watts)) refuse('expected finite numbers');
  if (watts > limit * (1 + POWER_ROUNDING)) {
    refuse(
      `found a power of ${wattsToDbm(watts).toFixed(3)} dBm, expected at most the channel's ${channel.powerDbm} dBm. ` +
        'Weights are in sqrt(W), so their squared norm is the power',
    );
  }
  return { states: elementStates, beamformer: scaled(weights, 1 / Math.sqrt(limit)) };
}

export function toAction(channel: Channel, { states, beamformer }: Play): Action {
  // Just inside the limit, so that rounding never puts the stored weights over it.
  const amplitude = Math.sqrt(dbmToWatts(channel.powerDbm) / Math.max(1, squaredNorm(beamformer))) * (1 - 1e-14);
  return {
    states: toPattern(channel.surfaces.bob.grouping, states),
    beamformer: toList(scaled(beamformer, amplitude)),
  };
}

function toEvePattern({ surfaces }: Channel, reply: Uint8Array): number[] {
  return surfaces.eve ? toPattern(surfaces.eve.grouping, reply) : [];
}

/** Scores an action under Eve's best reply, and certifies it. Every method's design is scored here. */
export function evaluate(channel: Channel, action: Action): Design {
  const startMs = systemClock.monotonicMs();
  const play = toPlay(channel, action);
  const { reply, rate, certified } = worstCase(normalise(channel), play);
  const withinError = channel.uncertainty && Math.min(certified, worstCase(normalise(channel, true), play).certified);
  return completed({
    method: 'given',
    states: [...action.states],
    beamformer: { re: [...action.beamformer.re], im: [...action.beamformer.im] },
    rate: { worstCase: rate, certified, ...(withinError === undefined ? {} : { withinError }) },
    eveStates: toEvePattern(channel, reply),
    solveMs: systemClock.monotonicMs() - startMs,
  });
}
