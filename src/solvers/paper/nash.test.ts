import { describe, expect, it } from 'vitest';
import { referenceChannel, references } from '../../../test-support/reference.js';
import { variedChannel } from '../../../test-support/varied-channels.js';
import { scaled } from '../../math/complex.js';
import { dbmToWatts } from '../../math/units.js';
import { effectiveGains, type Channel } from '../../model/channel.js';
import { ratesOf } from '../../model/rates.js';
import { bestBeamformer } from '../beamformer.js';
import { evaluate } from '../evaluate.js';
import { solve } from '../solve.js';
import { loadMatrixGameSolver } from '../game/matrix-game.js';

const SEEDS = [1, 2, 3, 4, 5];
const oneBit = (seed: number, bob: number, eve: number) =>
  variedChannel(seed, { antennas: [2, 3], bobCells: [bob], eveCells: [eve], codebooks: [2], powerDbm: [-5, 20] });
const allPatterns = (cells: number) =>
  Array.from({ length: 2 ** cells }, (_, bits) => Array.from({ length: cells }, (_, n) => (bits >> n) & 1));

/** From the signal model, with the beamformer for this pair of patterns. */
function informed(channel: Channel, bob: number[], eve: number[]) {
  const gains = effectiveGains(channel, { bob, eve });
  const amplitude = Math.sqrt(dbmToWatts(channel.powerDbm));
  const unit = amplitude / Math.sqrt(dbmToWatts(channel.noiseDbm.bob));
  const w = scaled(bestBeamformer({ bob: scaled(gains.bob, unit), eve: scaled(gains.eve, unit) }), amplitude);
  return { beamformer: { re: [...w.re], im: [...w.im] }, rate: ratesOf(channel, { bob, eve }, w).secrecy };
}

it('solves a matrix game, from nothing and from the basis of a smaller one', async () => {
  const solver = await loadMatrixGameSolver();
  // prettier-ignore
  const payoff = [[0, -1, 2], [1, 0, -3], [-2, 3, 0]];
  const { basis } = solver(payoff.slice(0, 2).map((row) => row.slice(0, 2)));
  for (const start of [undefined, { rows: [...basis.rows, false], columns: [...basis.columns, false] }]) {
    const { rows, columns, value } = solver(payoff, start);
    const expected = [3 / 6, 2 / 6, 1 / 6].map((share) => expect.closeTo(share, 9));
    expect([rows, columns, value]).toEqual([expected, expected, expect.closeTo(0, 9)]);
  }
});

describe('nash', () => {
  it.each(references.filter((entry) => entry.informedGameValue))('gives the value of $name', async (entry) => {
    const design = await solve(referenceChannel(entry), { method: 'nash' });
    expect(Math.abs(design.gameValue! - entry.informedGameValue!)).toBeLessThan(1e-5);
    expect(design.exploitability).toEqual({ found: expect.closeTo(0, 6), proven: true });
  });

  it.each(SEEDS)('leaves neither side a better pattern, and plays the safest pair (scene %i)', async (seed) => {
    const channel = oneBit(seed, 6, 5);
    const { bobMix = [], eveMix = [], gameValue = NaN, rate } = await solve(channel, { method: 'nash' });
    const forBob = allPatterns(6).map((bob) =>
      eveMix.reduce((sum, { probability, states }) => sum + probability * informed(channel, bob, states).rate, 0),
    );
    const forEve = allPatterns(5).map((eve) =>
      bobMix.reduce((sum, { probability, states }) => sum + probability * informed(channel, states, eve).rate, 0),
    );
    expect(Math.max(...forBob)).toBeCloseTo(gameValue, 6);
    expect(Math.min(...forEve)).toBeCloseTo(gameValue, 6);
    const pairs = bobMix.flatMap(({ states }) =>
      eveMix.map((eve) => evaluate(channel, { states, ...informed(channel, states, eve.states) }).rate.worstCase),
    );
    expect(rate.worstCase).toBeCloseTo(Math.max(...pairs), 6);
  });

  it('brackets the value when it is stopped early', async () => {
    const channel = oneBit(1, 8, 8);
    const { gameValue = NaN } = await solve(channel, { method: 'nash' });
    const { gameBounds, converged } = await solve(channel, { method: 'nash', rounds: 1 });
    expect(converged).toBe(false);
    expect(gameBounds?.lower).toBeLessThan(gameValue);
    expect(gameBounds?.upper).toBeGreaterThan(gameValue);
  });

  it('claims no proof where it could not try every pattern', async () => {
    const { exploitability, gameBounds, gameValue = NaN } = await solve(oneBit(1, 32, 4), { method: 'nash' });
    expect(exploitability?.proven).toBe(false);
    expect(gameBounds?.lower).toBeCloseTo(gameValue, 6);
    expect(gameBounds?.upper).toBeGreaterThan(gameValue + 0.1);
  });
});
