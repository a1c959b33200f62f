import { expect, it } from 'vitest';
import { validate } from '../core/validate.js';
import type { Codebook } from '../model/codebook.js';
import { codebookOf, codebooksOver } from './codebooks.js';
import { surfaceConfigSchema } from './config.js';

const surface = (keys: object) => validate(surfaceConfigSchema, { driver: 'simulated', ...keys }, 'config');
const published = (driver: string, keys: object = {}) => surface({ driver, url: 'tcp://127.0.0.1:1', ...keys });
const row = (frequencyHz: number, phaseDeg: number, magnitudeDb = 0) => ({
  frequencyHz,
  codebook: [{ phaseDeg: 0 }, { phaseDeg, magnitudeDb }],
});
const codebooks = [row(1e9, 160), row(2e9, -160, -4), row(4e9, -100, -4)];

function polar({ re, im }: Codebook, state: number): number[] {
  const both = [20 * Math.log10(Math.hypot(re[state], im[state])), (Math.atan2(im[state], re[state]) * 180) / Math.PI];
  return both.map((value) => Math.round(100 * value) / 100 + 0);
}

it("gives the OpenSourceRIS's measured reflections on each subcarrier", () => {
  const { bandCodebooks, codebook } = codebooksOver(published('opensourceris'), [5.1e9, 5.2e9, 5.9e9], 'bob')!;
  expect(bandCodebooks!.map((each) => polar(each, 1))).toEqual([
    [-6.34, 58.1],
    [-3.8, 39.3],
    [-3.5, -19.4],
  ]);
  expect(codebook).toEqual(codebookOf(published('opensourceris', { frequencyHz: 5.5e9 }), 2));
});

it("interpolates a user's table the short way round, over a band or at one frequency", () => {
  const { bandCodebooks } = codebooksOver(surface({ codebooks }), [1e9, 1.25e9, 3e9], 'bob')!;
  expect(bandCodebooks!.map((each) => polar(each, 1))).toEqual([
    [0, 160],
    [-1, 170],
    [-4, -130],
  ]);
  expect(polar(codebookOf(surface({ codebooks, frequencyHz: 3e9 }), 2), 1)).toEqual([-4, -130]);
});

it('keeps one codebook where nothing varies', () => {
  expect(codebooksOver(surface({}), [1e9, 2e9], 'bob')).toBeUndefined();
  expect(codebooksOver(published('opensourceris', { codebook: codebooks[0].codebook }), [1e9], 'bob')).toBeUndefined();
  expect(codebooksOver(published('openris'), [3.45e9, 3.55e9], 'bob')).toEqual({
    codebook: codebookOf(published('openris'), 2),
  });
});

it.each([
  [
    () => codebooksOver(published('opensourceris'), [5.89e9, 5.91e9], 'bob'),
    /frequenciesHz\[1\]: found 5.91e9.* 5.1e9 to 5.9e9/,
  ],
  [() => codebooksOver(published('openris'), [3.3e9, 3.5e9], 'bob'), /3.4e9 to 3.6e9/],
  [() => codebooksOver(surface({ codebooks }), [0.9e9, 1e9], 'bob'), /1e9 to 4e9/],
  [() => codebooksOver(surface({ codebooks }), undefined, 'bob'), /bob.frequencyHz: needed/],
  [() => surface({ codebooks, frequencyHz: 5e9 }), /frequencyHz.*1e9 to 4e9/],
  [() => surface({ codebooks, levels: 4 }), /each of 4 levels/],
  [() => surface({ codebooks, codebook: codebooks[0].codebook }), /no codebook beside/],
  [() => surface({ codebooks: [row(2e9, 180), row(1e9, 180)] }), /codebooks\[1\].frequencyHz/],
  [() => surface({ codebooks: [row(1e9, 180), row(2e9, 20)] }), /add frequencies between them/],
])('refuses what the table cannot answer (%#)', (work, message) => expect(work).toThrow(message));
