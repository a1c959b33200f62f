import { systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { dot, scaled, squaredMagnitude, squaredNorm, toList, toVector, type ComplexVector } from '../math/complex.js';
import { mean } from '../math/statistics.js';
import { dbmToWatts, ratioToDb, wattsToDbm } from '../math/units.js';
import { onSubcarrier, subcarriersOf } from '../model/band.js';
import { antennasOf, type Channel } from '../model/channel.js';
import { levelsOf } from '../model/codebook.js';
import { completed, noiseOf, noiseStreams, type Action, type Design, type ScoredDesign } from '../model/design.js';
import { toElementStates, toPattern } from '../model/grouping.js';
import { MAX_ANTENNAS } from '../model/limits.js';
import { eavesdroppersOf, type Eavesdropper } from '../model/receivers.js';
import { mostPromised } from '../model/uncertainty.js';
import { worstCase, type WorstCase } from './certificate/worst-case.js';
import { onBand } from './on-band.js';
import { ownBound } from './own-bound.js';
import { normalise, withSurface, type Problem, type Transmission } from './problem.js';
import { requireZone } from './zone/samples.js';
import { zoneCase } from './zone/zone-case.js';

export interface EvaluateOptions {
  /** The eavesdroppers combine what they hear. */
  colluding?: boolean;
  /** The eavesdroppers are samples of a zone, and this share of it may be left out. */
  outage?: number;
}

/** A beamformer saved with four decimals, as MATLAB prints it, can be this much over the power limit. */
const POWER_ROUNDING = 1e-3;
/** In units of noise. It keeps a gain finite where a pattern leaves Bob nothing. */
const FAINTEST = 1e-30;

const powerOf = (beams: readonly ComplexVector[]): number => beams.reduce((sum, beam) => sum + squaredNorm(beam), 0);

function refuse(field: string, cause: string): never {
  throw new IrsdError('bad-input', `${field}: ${cause}`);
}

function requireShape({ beamformer, noise }: Action, channel: Channel): void {
  const [antennas, subcarriers] = [antennasOf(channel), subcarriersOf(channel)];
  const expected = `one for each of ${antennas} antennas${subcarriers > 1 ? ` on each of ${subcarriers} subcarriers` : ''}`;
  for (const { length } of [beamformer.re, beamformer.im]) {
    if (length !== antennas * subcarriers) refuse('beamformer', `found ${length} weights, expected ${expected}`);
  }
  for (const rows of noise ? [noise.re, noise.im] : []) {
    if (rows.length !== antennas * subcarriers) refuse('noise', `found ${rows.length} rows, expected ${expected}`);
    if (rows.some(({ length }) => length !== noise?.re[0].length || length < 1 || length > MAX_ANTENNAS))
      refuse('noise', `expected the same number of streams in every row, from 1 to ${MAX_ANTENNAS}`);
  }
}

/** Refuses an action that does not fit the channel: its sizes, states, grouping or power. */
export function toTransmission(channel: Channel, given: Action): Transmission {
  const action = onBand(channel, given);
  const { grouping, codebook } = channel.surfaces.bob;
  const states = toElementStates(grouping, levelsOf(codebook), action.states);
  requireShape(action, channel);
  const beams = [toVector(action.beamformer), ...noiseStreams(action.noise)];
  const [watts, limit] = [powerOf(beams), dbmToWatts(channel.powerDbm)];
  const field = action.noise ? 'beamformer and noise' : 'beamformer';
  if (!Number.isFinite(watts)) refuse(field, 'expected finite numbers');
  if (watts > limit * (1 + POWER_ROUNDING)) {
    refuse(
      field,
      `found a power of ${wattsToDbm(watts).toFixed(3)} dBm, expected at most the channel's ${channel.powerDbm} dBm. ` +
        'Weights are in sqrt(W), so their squared norm is the power',
    );
  }
  const [beamformer, ...streams] = beams.map((beam) => scaled(beam, 1 / Math.sqrt(limit)));
  const noise = streams.filter((stream) => squaredNorm(stream) > 0);
  return { states, beamformer, ...(noise.length > 0 && { noise }) };
}

export function toAction(channel: Channel, { states, beamformer, noise = [] }: Transmission): Action {
  // Just inside the limit, so that rounding never puts the stored weights over it.
  const amplitude =
    Math.sqrt(dbmToWatts(channel.powerDbm) / Math.max(1, powerOf([beamformer, ...noise]))) * (1 - 1e-14);
  return {
    states: toPattern(channel.surfaces.bob.grouping, states),
    beamformer: toList(scaled(beamformer, amplitude)),
    ...(noise.length > 0 && { noise: noiseOf(noise.map((stream) => scaled(stream, amplitude))) }),
  };
}

/** A design that was searched against all of these eavesdroppers leaves none to hold out. */
function requireUnseen(design: Action & Partial<Design>, samples: number): void {
  if (design.eavesdroppers !== samples || design.outage !== undefined || design.work === undefined) return;
  refuse(
    'outage',
    `this design was made against all ${samples} eavesdroppers, so none is held out. Solve with the outage`,
  );
}

/** The power that a beam brings on each subcarrier, in units of noise. */
function powersOf({ subcarriers }: Problem, gains: ComplexVector, beam: ComplexVector): number[] {
  return Array.from({ length: subcarriers }, (_, f) =>
    squaredMagnitude(dot(onSubcarrier(gains, f, subcarriers), onSubcarrier(beam, f, subcarriers))),
  );
}

/** Of colluding eavesdroppers, the one who hears most alone. */
function loudest(
  problem: Problem,
  { states, beamformer, noise = [] }: Transmission,
  { reply, group }: WorstCase,
): Eavesdropper {
  if (group.length === 1) return group[0];
  const gains = withSurface(problem, withSurface(problem, problem.direct, 'bob', states), 'eve', reply);
  const rates = group.map((name) => {
    const [signals, ...masks] = [beamformer, ...noise].map((beam) => powersOf(problem, gains[name], beam));
    return mean(signals.map((signal, f) => Math.log1p(signal / masks.reduce((sum, powers) => sum + powers[f], 1))));
  });
  return group[rates.indexOf(Math.max(...rates))];
}

/** Through the same beamformer, with any hostile surface at rest. */
function gainDbOf(problem: Problem, { states, beamformer }: Transmission): number {
  const resting = withSurface(problem, problem.direct, 'eve', new Uint8Array(problem.surfaces.eve.elements));
  const [shaped, plain] = [states, new Uint8Array(states.length)].map(
    (pattern) => mean(powersOf(problem, withSurface(problem, resting, 'bob', pattern).bob, beamformer)) + FAINTEST,
  );
  return ratioToDb(shaped / plain);
}

/** Scores an action under Eve's best reply, and certifies it. Every method's design is scored here. */
export function evaluate(channel: Channel, given: Action, { colluding, outage }: EvaluateOptions = {}): ScoredDesign {
  const startMs = systemClock.monotonicMs();
  const eavesdroppers = eavesdroppersOf(channel.direct).length;
  if (outage !== undefined) {
    requireZone(eavesdroppers, outage, colluding);
    requireUnseen(given, eavesdroppers);
  }
  const action = onBand(channel, given);
  const transmission = toTransmission(channel, action);
  const score = (problem: Problem): WorstCase & { atOutage?: number } =>
    outage === undefined ? worstCase(problem, transmission) : zoneCase(problem, transmission, outage);
  const problem = normalise(channel, false, colluding);
  const exact = score(problem);
  const own = outage === undefined ? ownBound(channel, problem, transmission) : undefined;
  const erring: { certified: number; atOutage?: number } | undefined =
    own === undefined ? channel.uncertainty && score(normalise(channel, true, colluding)) : { certified: own };
  const most = mostPromised(channel.uncertainty);
  const { atOutage } = erring ?? exact;
  const { eve } = channel.surfaces;
  return completed({
    method: 'given',
    states: [...action.states],
    beamformer: { re: [...action.beamformer.re], im: [...action.beamformer.im] },
    ...(action.noise && { noise: noiseOf(noiseStreams(action.noise)) }),
    rate: {
      worstCase: exact.rate,
      certified: exact.certified,
      ...(erring && { withinError: Math.min(exact.certified, erring.certified, most) }),
      ...(atOutage !== undefined && { atOutage: Math.min(atOutage, most) }),
    },
    ...(channel.frequenciesHz && { frequenciesHz: [...channel.frequenciesHz] }),
    ...(eavesdroppers !== 1 && { eavesdroppers }),
    ...(eavesdroppers > 1 && { ...(colluding && { colluding }), limitedBy: loudest(problem, transmission, exact) }),
    ...(eavesdroppers === 0 && { gainDb: gainDbOf(problem, transmission) }),
    ...(outage !== undefined && { outage }),
    eveStates: eve ? toPattern(eve.grouping, exact.reply) : [],
    solveMs: systemClock.monotonicMs() - startMs,
  });
}
