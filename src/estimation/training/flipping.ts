import { squaredNorm, toVector } from '../../math/complex.js';
import { dbToRatio } from '../../math/units.js';
import { levelsOf } from '../../model/codebook.js';
import { toElementStates, toPattern } from '../../model/grouping.js';
import type { Reading, Sounding } from '../../model/reading.js';
import { receiversOf, type ReceiverName } from '../../model/receivers.js';
import type { SoundingSetup } from '../setup.js';
import type { Probe } from './training.js';

/** Random probes that show how strong the signal is. */
export const FIRST_RANDOM = 2;

/** The power of a reading from one antenna, over the receiver's noise. */
export function levelOf(
  { powerDbm, noiseDbm }: SoundingSetup,
  receiver: ReceiverName,
  reading: Reading | undefined,
): number {
  if (!reading) return 0;
  if ('powerDbm' in reading) return dbToRatio(reading.powerDbm - noiseDbm[receiver]);
  return squaredNorm(toVector(reading)) * dbToRatio(powerDbm - noiseDbm[receiver]);
}

/**
 * Changes one element of the pattern that has measured best. Where a single element shows above the noise, each reading
 * settles one, which no other probe does when the readings are fewer than the unknowns.
 */
export function flippedProbe(setup: SoundingSetup, probe: Probe, soundings: readonly Sounding[]): Probe {
  // Whole decibels are too coarse to show one element.
  const isWhole = ({ readings: { bob } }: Sounding): boolean =>
    !!bob && 'powerDbm' in bob && Number.isInteger(bob.powerDbm);
  if (soundings.every(isWhole)) return probe;
  const { grouping, codebook } = setup.surfaces.bob;
  const levels = levelsOf(codebook);
  const scores = soundings.map(({ readings }) => {
    const [bob, ...others] = receiversOf(setup.kinds).map((name) => levelOf(setup, name, readings[name]));
    return bob / Math.max(1, ...others);
  });
  const best = scores.reduce((found, score, row) => (score > scores[found] ? row : found), 0);
  const states = toElementStates(grouping, levels, soundings[best].patterns.bob);
  // Each pass ends by turning every element, in case the beam has grown against the direct path.
  const element = (soundings.length - FIRST_RANDOM) % (grouping.elements + 1);
  const pass = Math.floor((soundings.length - FIRST_RANDOM) / (grouping.elements + 1));
  const step = 1 + (((levels >> 1) - 1 + pass) % (levels - 1));
  const moved = states.map((state, at) =>
    at === element || element === grouping.elements ? (state + step) % levels : state,
  );
  return { ...probe, patterns: { bob: toPattern(grouping, moved) } };
}
