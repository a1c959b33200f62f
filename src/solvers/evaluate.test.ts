import { describe, expect, it } from 'vitest';
import { leastRateOfAll } from '../../test-support/every-pattern.js';
import { referenceChannel, references } from '../../test-support/reference.js';
import { LOPSIDED, randomAction, variedChannel, withError, type Choices } from '../../test-support/varied-channels.js';
import { scaled, toList, toVector } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { regrouped } from '../model/channel.js';
import { ratesOf } from '../model/rates.js';
import { blockGrouping } from '../model/grouping.js';
import { evaluate, toTransmission } from './evaluate.js';
import { normalise } from './problem.js';
import { Adversary } from './certificate/adversary.js';

/** Raise it for a longer hunt: SCENES=5000. */
const SCENES = Number(process.env.SCENES ?? 60);

it.each(references)("agrees with the independent implementation on $name's design", (reference) => {
  const channel = referenceChannel(reference);
  const { rate, eveStates } = evaluate(channel, reference);
  if (reference.exhaustive) expect(Math.abs(rate.worstCase - reference.bestKnown)).toBeLessThan(1e-5);
  else expect(rate.worstCase).toBeLessThanOrEqual(reference.bestKnown + 0.005);
  const patterns = { bob: reference.states, eve: eveStates };
  expect(ratesOf(channel, patterns, toVector(reference.beamformer)).secrecy).toBeCloseTo(rate.worstCase, 8);
  expect(rate.worstCase - rate.certified).toBeGreaterThanOrEqual(0);
  expect(rate.worstCase - rate.certified).toBeLessThanOrEqual(0.01);
});

describe('the certificate', () => {
  const uneven = seededRandom(1).complexGaussian(33, 0.3);
  // All but the first have too many patterns for evaluate to try them all, so there the bound does the work.
  const families: [string, number, Partial<Choices>][] = [
    ['small surfaces', SCENES, { eveCells: [0, 1, 3, 7], codebooks: [2, 3, LOPSIDED] }],
    ['ideal and scattered codebooks of many states', SCENES, { eveCells: [3], codebooks: [33, uneven] }],
    ['one-bit surfaces', SCENES / 20, { eveCells: [21], codebooks: [2, LOPSIDED] }],
  ];

  it.each(families)('never exceeds the least rate of all replies, on %s', (_, scenes, choices) => {
    const seen = { weak: 0, jammed: 0 };
    for (let seed = 0; seed < scenes; seed++) {
      const exact = variedChannel(seed, { bobCells: [1, 4, 32], ...choices });
      const channel = seed % 2 ? withError(exact, 0.03 * (seed % 7)) : exact;
      const action = randomAction(channel, seed);
      const { rate, eveStates, transmit } = evaluate(channel, action);
      const least = leastRateOfAll(channel, action);
      expect(rate.certified, `seed ${seed}`).toBeLessThanOrEqual(least);
      expect(rate.worstCase, `seed ${seed}`).toBeLessThan(least + 1e-3);
      expect(rate.certified, `seed ${seed}`).toBeGreaterThan(least - 0.01);
      expect(transmit).toBe((rate.withinError ?? rate.certified) > 0);
      if (channel.uncertainty) {
        const leastWithError = leastRateOfAll(channel, action, true);
        expect(rate.withinError, `seed ${seed}`).toBeLessThanOrEqual(leastWithError);
        expect(rate.withinError, `seed ${seed}`).toBeGreaterThan(leastWithError - 0.01);
      } else expect(rate).not.toHaveProperty('withinError');
      const { bob } = ratesOf(channel, { bob: action.states, eve: eveStates }, toVector(action.beamformer));
      const atRest = ratesOf(channel, { bob: action.states }, toVector(action.beamformer)).bob;
      seen.weak += +(atRest < 0.1);
      seen.jammed += +(atRest > 3 && bob < atRest - 3);
    }
    if (scenes >= SCENES) expect(Math.min(seen.weak, seen.jammed)).toBeGreaterThan(0);
  });

  it('holds also when the search misses the worst reply', () => {
    let missed = 0;
    for (let seed = 0; seed < SCENES; seed++) {
      const channel = variedChannel(seed, { bobCells: [1], eveCells: [3], codebooks: [33, uneven] });
      const action = randomAction(channel, seed);
      const adversary = new Adversary(normalise(channel), toTransmission(channel, action));
      const { rate, certified } = adversary.certify(['eve'], 1, -Infinity);
      const least = leastRateOfAll(channel, action);
      expect(certified, `seed ${seed}`).toBeLessThanOrEqual(least);
      missed += +(rate > least + 1e-3);
    }
    expect(missed).toBeGreaterThan(0);
  });

  it("covers a grouped surface as modelled, and gives Eve's reply cell by cell", () => {
    const free = variedChannel(3, { eveCells: [64], codebooks: [2], powerDbm: [46] });
    const channel = regrouped(free, 'eve', blockGrouping({ rows: 8, columns: 8 }, { rows: 8, columns: 1 }, [0]));
    const action = randomAction(channel, 1);
    const { rate, eveStates } = evaluate(channel, action);
    expect(rate.certified).toBeCloseTo(leastRateOfAll(channel, action), 6);
    const patterns = { bob: action.states, eve: eveStates };
    expect(ratesOf(free, patterns, toVector(action.beamformer)).secrecy).toBeCloseTo(rate.worstCase, 8);
    expect(evaluate(free, action).rate.worstCase).toBeLessThan(rate.certified);
  });
});

it('refuses a hostile surface past the size limit', () => {
  const huge = variedChannel(1, { antennas: [1], bobCells: [1], eveCells: [1025], codebooks: [256] });
  expect(() => evaluate(huge, randomAction(huge, 1))).toThrow(/262400 elements x levels.*at most 262144/);
});

describe('a design that does not fit', () => {
  const [reference] = references;
  const { states, beamformer } = reference;
  const louder = toList(scaled(toVector(beamformer), 1.01));

  it.each([
    [{ states: [0, 1], beamformer }, /states: found 2 states, expected one for each of 4 cells/],
    [{ states: [0, 1, 5, 0], beamformer }, /states\[2\]: found 5, expected 0 to 4/],
    [{ states, beamformer: { re: [1], im: [0] } }, /found 1 weights, expected one for each of 3 antennas/],
    [{ states, beamformer: { re: [1, NaN, 0], im: [0, 0, 0] } }, /finite/],
    [{ states, beamformer, noise: { re: [[0]], im: [[0]] } }, /noise: found 1 rows, expected one for each of 3/],
    [
      { states, beamformer, noise: { re: [[1], [0], [0]], im: [[0], [0], [0]] } },
      /beamformer and noise: found a power/,
    ],
    [{ states, beamformer: louder }, /found a power of 46.086 dBm, expected at most the channel's 46 dBm/],
  ])('is refused with the cause (%#)', (action, cause) => {
    expect(() => evaluate(referenceChannel(reference), action)).toThrow(cause);
  });
});
