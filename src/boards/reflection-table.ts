import type { Reflection } from '../model/codebook.js';

/** A codebook for each of two or more rising frequencies. */
export type ReflectionTable = readonly { frequencyHz: number; codebook: readonly Reflection[] }[];

/** The short way round. */
export function turnDeg(from: Reflection, to: Reflection): number {
  const turn = ((to.phaseDeg - from.phaseDeg + 540) % 360) - 180;
  return turn < -180 ? turn + 360 : turn;
}

/** Interpolates the decibels and the degrees, so that a phase that turns does not cost magnitude. */
export function reflectionsAt(table: ReflectionTable, hz: number): Reflection[] {
  const above = table.findIndex(({ frequencyHz }, row) => row > 0 && (frequencyHz >= hz || row === table.length - 1));
  const [low, high] = [table[above - 1], table[above]];
  const share = (hz / 1e6 - low.frequencyHz / 1e6) / (high.frequencyHz / 1e6 - low.frequencyHz / 1e6);
  return low.codebook.map((from, state) => ({
    magnitudeDb: from.magnitudeDb + share * (high.codebook[state].magnitudeDb - from.magnitudeDb),
    phaseDeg: from.phaseDeg + share * turnDeg(from, high.codebook[state]),
  }));
}
