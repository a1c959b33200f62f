import { expect, it } from 'vitest';
import { variedChannel } from '../../test-support/varied-channels.js';
import { compare } from './compare.js';
import { solve } from './solve.js';

const scene = (eavesdroppers: number) =>
  variedChannel(1, { antennas: [2], bobCells: [3], eveCells: [2], codebooks: [2] }, eavesdroppers);
const refusal = { code: 'bad-input', message: expect.stringContaining('Use the robust method') };

it.each(['ao', 'gda', 'nash'] as const)("%s refuses more than the paper's model, and names robust", async (method) => {
  await expect(solve(scene(0), { method })).rejects.toMatchObject(refusal);
  await expect(solve(scene(2), { method })).rejects.toMatchObject(refusal);
  await expect(solve(scene(1), { method, artificialNoise: true })).rejects.toMatchObject(refusal);
  await expect(solve(scene(1), { method, outage: 0.1 })).rejects.toMatchObject(refusal);
});

it.each([{ artificialNoise: true }, { outage: 0.3 }, { bound: true }])('hop refuses %o', async (settings) => {
  await expect(solve(scene(16), { method: 'hop', ...settings })).rejects.toMatchObject(refusal);
});

it.each([{ artificialNoise: true }, { outage: 0.3 }])('the upper bound refuses %o', async (settings) => {
  await expect(solve(scene(16), { bound: true, ...settings })).rejects.toThrow('the upper bound does not cover');
});

it('compare goes on past a refusal, and bounds only the designs that the bound covers', async () => {
  const settings = { artificialNoise: true, bound: true, effort: 'low', rounds: 1 } as const;
  const results = await compare(scene(2), { ...settings, methods: ['ao', 'robust', 'hop'] });
  const outcomes = results.map((result) => ('design' in result ? typeof result.design.rate.upperBound : 'refused'));
  expect(outcomes).toEqual(['undefined', 'refused', 'number', 'undefined']);
  expect(results[0]).toMatchObject({ method: 'robust', artificialNoise: true });
});
