import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { referenceChannel, references } from '../../test-support/reference.js';
import { squaredNorm, toVector } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import { mean } from '../math/statistics.js';
import { ratioToDb } from '../math/units.js';
import { effectiveGains, regrouped } from './channel.js';
import { ratesOf } from './rates.js';
import { idealCodebook, measuredCodebook, quantise } from './codebook.js';
import { blockGrouping, FIXED, groupingByKey, joinGroupings, toElementStates, toPattern } from './grouping.js';
import { withCellStates, type Grouping } from './grouping.js';
import { generateChannel, sceneSchema } from '../room/scene.js';

const lopsided = measuredCodebook([
  { magnitudeDb: -1, phaseDeg: 20 },
  { magnitudeDb: -4, phaseDeg: 112 },
]);
const room = (settings: object, cells = 12) =>
  generateChannel(sceneSchema.parse(settings), {
    antennas: 2,
    powerDbm: 30,
    surfaces: { bob: { cells, codebook: lopsided } },
  });

it("gives the independent implementation's worst case, by trying all of Eve's patterns", () => {
  const reference = references.find(({ name }) => name === 'uneven-jammer')!;
  const channel = referenceChannel(reference);
  const rates = Array.from({ length: 512 }, (_, n) => {
    const patterns = { bob: reference.states, eve: [n & 7, (n >> 3) & 7, n >> 6] };
    return ratesOf(channel, patterns, toVector(reference.beamformer)).secrecy;
  });
  expect(Math.min(...rates)).toBeCloseTo(reference.bestKnown, 5);
});

it('quantises to the nearest reflection, anticlockwise from 1', () => {
  expect(quantise(idealCodebook(4), toVector({ re: [2, 0.1, -1, 0.4], im: [0.3, 1, 0, -0.6] }))).toEqual([0, 1, 2, 3]);
});

describe('grouping', () => {
  it('numbers blocks by rows, with short blocks at the edges and dead cells left out', () => {
    const { elementOf } = blockGrouping({ rows: 3, columns: 3 }, { rows: 2, columns: 2 }, [4]);
    expect(elementOf).toEqual([0, 0, 1, 0, FIXED, 1, 2, 2, 3]);
  });

  it('joins ties across two groupings, and fixes whatever is tied to a fixed cell', () => {
    const joined = joinGroupings(groupingByKey([0, 0, 1, 2, 2, 3]), groupingByKey([0, 1, 1, undefined, 2, 3]));
    expect(joined.elementOf).toEqual([0, 0, 0, FIXED, FIXED, 1]);
  });

  it('refuses a pattern that splits a group', () => {
    expect(() => toElementStates(groupingByKey([0, 1, 0]), 2, [1, 1, 0])).toThrow('states[2]: found 0, expected 1');
  });

  it('leaves the gains of every pattern unchanged', () => {
    const keys = fc.array(fc.option(fc.nat(6), { nil: undefined }), { minLength: 12, maxLength: 12 });
    fc.assert(
      fc.property(keys, keys, fc.nat(), (first, second, seed) => {
        const channel = room({ seed });
        const grouped = regrouped(regrouped(channel, 'bob', groupingByKey(first)), 'bob', groupingByKey(second));
        const { grouping } = grouped.surfaces.bob;
        const patterns = { bob: toPattern(grouping, seededRandom(seed).pattern(grouping.elements, 2)) };
        const [before, after] = [channel, grouped].map((each) => effectiveGains(each, patterns).eve);
        expect(after.re[1] * 1e6).toBeCloseTo(before.re[1] * 1e6, 9);
        expect(after.im[0] * 1e6).toBeCloseTo(before.im[0] * 1e6, 9);
      }),
    );
  });
});

describe('cells that are held, opposed or shifted', () => {
  const levels = 4;
  const shifted = (by: number): number[] => [0, 1, 2, 3].map((state) => (state + by) % levels);
  const cell = fc.record({ key: fc.option(fc.nat(3), { nil: undefined }), by: fc.constantFrom(0, 0, 1, 2) });
  const grouping = fc
    .array(cell, { minLength: 4, maxLength: 4 })
    .map((cells) =>
      withCellStates(groupingByKey(cells.map(({ key }) => key)), (at) =>
        cells[at].key === undefined ? [cells[at].by] : shifted(cells[at].by),
      ),
    );
  const patternsOf = (of: Grouping): number[][] =>
    Array.from({ length: levels ** of.elements }, (_, n) => toPattern(of, [n & 3, (n >> 2) & 3, (n >> 4) & 3, n >> 6]));

  it('join to exactly the patterns that both allow, with unchanged gains', () => {
    const surfaces = { bob: { cells: 4, codebook: levels } };
    const channel = generateChannel(sceneSchema.parse({}), { antennas: 2, powerDbm: 30, surfaces });
    fc.assert(
      fc.property(grouping, grouping, (a, b) => {
        const ofB = new Set(patternsOf(b).map(String));
        const shared = patternsOf(a).filter((pattern) => ofB.has(String(pattern)));
        if (shared.length === 0) return void expect(() => joinGroupings(a, b)).toThrow('no pattern suits both');
        const grouped = regrouped(regrouped(channel, 'bob', a), 'bob', b);
        expect(patternsOf(grouped.surfaces.bob.grouping).sort()).toEqual(shared.sort());
        const [before, after] = [channel, grouped].map((each) => effectiveGains(each, { bob: shared.at(-1)! }).bob);
        expect(after.re[1] * 1e6).toBeCloseTo(before.re[1] * 1e6, 9);
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it('keep the gains of two unequal states in opposition', () => {
    const opposed = withCellStates(groupingByKey([0, 0, undefined]), (at) => [[], [1, 0], [1]][at]);
    const channel = room({}, 3);
    const grouped = regrouped(channel, 'bob', opposed);
    for (const bob of [
      [0, 1, 1],
      [1, 0, 1],
    ]) {
      const [before, after] = [channel, grouped].map((each) => effectiveGains(each, { bob }).bob);
      expect(after.im[0] * 1e6).toBeCloseTo(before.im[0] * 1e6, 9);
    }
    expect(() => effectiveGains(grouped, { bob: [0, 1, 0] })).toThrow('states[2]: found 0, expected 1');
  });
});

describe('scene', () => {
  const positions = { bob: [100, 0], bobSurface: [90, 0] };

  it.each([0, 5])('follows the path loss law at Rician K = %d', (ricianK) => {
    const rooms = Array.from({ length: 600 }, (_, seed) => room({ seed, ricianK, positions }, 4));
    const directDb = ratioToDb(mean(rooms.map(({ direct }) => squaredNorm(direct.bob) / 2)));
    const cascadeDb = ratioToDb(mean(rooms.map(({ surfaces }) => squaredNorm(surfaces.bob.cascade.bob) / 8)));
    expect(directDb).toBeCloseTo(-30 - 80, 0);
    expect(cascadeDb).toBeCloseTo(-60 - 20 * Math.log10(900), 0);
    expect(rooms[0].noiseDbm.eve).toBeCloseTo(-107.01, 2);
  });

  it('correlates neighbouring antennas as asked', () => {
    const { re, im } = room({ correlation: 0.8 }, 8000).surfaces.bob.cascade.bob;
    let product = 0;
    for (let at = 0; at < re.length; at += 2) product += re[at] * re[at + 1] + im[at] * im[at + 1];
    expect((2 * product) / squaredNorm({ re, im })).toBeCloseTo(0.8, 1);
  });
});
