// What holds for every method but robust, which has tests of its own.
import { describe, expect, it } from 'vitest';
import { leastRateOfAll } from '../../test-support/every-pattern.js';
import { LOPSIDED, mapGains, variedChannel, type Choices } from '../../test-support/varied-channels.js';
import { systemClock } from '../core/clock.js';
import { scaled, squaredNorm, toVector, type ComplexVector } from '../math/complex.js';
import { dbmToWatts } from '../math/units.js';
import { regrouped, type Channel } from '../model/channel.js';
import { designSchema, type Design } from '../model/design.js';
import { FIXED } from '../model/grouping.js';
import { mapReceivers } from '../model/receivers.js';
import { METHOD_NAMES } from './names.js';
import { solve } from './solve.js';

const QUICK = { effort: 'low', iterations: 3, draws: 100, rounds: 2 } as const;
const scene = (seed: number, choices: Partial<Choices> = {}) =>
  variedChannel(seed, { antennas: [2, 3], bobCells: [6], eveCells: [4], codebooks: [2, 4, LOPSIDED], ...choices });

function withDeadElements({ re, im }: ComplexVector): ComplexVector {
  const kill = (x: number, at: number) => (re.length > 2 && at < 4 ? 0 : x);
  return { re: re.map(kill), im: im.map(kill) };
}

function deafTo(channel: Channel, receiver: 'bob' | 'eve'): Channel {
  const deaf = structuredClone(channel);
  for (const gains of [deaf.direct, deaf.surfaces.bob.cascade, deaf.surfaces.eve!.cascade]) {
    gains[receiver].re.fill(0);
    gains[receiver].im.fill(0);
  }
  return deaf;
}

const AWKWARD: Record<string, Channel> = {
  'one antenna': scene(1, { antennas: [1] }),
  'no hostile surface': scene(2, { eveCells: [0] }),
  'one element each': scene(3, { bobCells: [1], eveCells: [1] }),
  'dead elements': mapGains(scene(4, { antennas: [2] }), withDeadElements),
  'all-zero links': mapGains(scene(5), (gains) => scaled(gains, 0)),
  'no link to Bob': deafTo(scene(6), 'bob'),
  'no link to Eve': deafTo(scene(7), 'eve'),
  'no direct path': { ...scene(8), direct: mapReceivers(scene(8).direct, (gains) => scaled(gains, 0)) },
  'a signal far below the noise': scene(9, { powerDbm: [-150] }),
  'a signal far above the noise': scene(10, { powerDbm: [120] }),
  'grouped and fixed cells': regrouped(scene(11), 'bob', { elements: 2, elementOf: [0, 0, FIXED, 1, 1, FIXED] }),
  'only fixed cells': regrouped(scene(12), 'bob', { elements: 0, elementOf: new Array(6).fill(FIXED) }),
};

function expectSound(channel: Channel, design: Design): void {
  // The schema takes no NaN and no infinity.
  designSchema.parse(design);
  for (const { beamformer } of [design, ...(design.mix ?? [])]) {
    expect(squaredNorm(toVector(beamformer))).toBeLessThanOrEqual(dbmToWatts(channel.powerDbm));
  }
  expect(design.rate.certified).toBeLessThanOrEqual(design.rate.worstCase);
  if (!design.mix) expect(design.rate.worstCase).toBeCloseTo(leastRateOfAll(channel, design), 4);
}

describe.each(METHOD_NAMES.filter((name) => name !== 'robust'))('%s', (method) => {
  it.each(Object.keys(AWKWARD))('gives a sound design within the power limit, with %s', async (name) => {
    for (const continuous of method === 'ao' || method === 'gda' ? [false, true] : [false]) {
      expectSound(AWKWARD[name], await solve(AWKWARD[name], { ...QUICK, method, continuous }));
    }
  });

  it.each([-20, 12])('gives the same design when channel and noise are scaled by 2^%i', async (exponent) => {
    const channel = scene(40 + exponent, { powerDbm: [0] });
    const rescaled = {
      ...mapGains(channel, (gains) => scaled(gains, 2 ** exponent)),
      noiseDbm: mapReceivers(channel.noiseDbm, (floor) => floor + 20 * exponent * Math.log10(2)),
    };
    const [before, after] = [await solve(channel, { ...QUICK, method }), await solve(rescaled, { ...QUICK, method })];
    expect(after.states).toEqual(before.states);
    expect(after.rate.worstCase).toBeCloseTo(before.rate.worstCase, 3);
  });

  it('repeats a time-limited solve from its count of work', async () => {
    let nowMs = 0;
    const clock = { ...systemClock, monotonicMs: () => nowMs++ };
    const settings = { ...QUICK, method, iterations: 9, rounds: 9 };
    const limited = await solve(scene(30), { ...settings, budgetMs: 2 }, { clock });
    expect(limited.work ?? 0).toBeLessThan(4);
    const repeated = await solve(scene(30), settings, { maxWork: limited.work });
    expect({ ...repeated, solveMs: 0 }).toEqual({ ...limited, solveMs: 0 });
  });
});

it.each([
  ['ao', 4097, 4096],
  ['gda', 257, 256],
  ['nash', 1025, 1024],
  ['hop', 1025, 1024],
] as const)('%s refuses %i elements, naming its limit', async (method, cells, limit) => {
  await expect(solve(scene(1, { eveCells: [cells] }), { method })).rejects.toMatchObject({
    code: 'too-large',
    message: expect.stringContaining(`Eve's surface has ${cells} elements, and ${method} takes at most ${limit}`),
  });
});

it('takes fewer elements when they have many levels', async () => {
  const channel = scene(1, { bobCells: [129], codebooks: [256] });
  await expect(solve(channel, { method: 'nash' })).rejects.toThrow('takes at most 128 with 256 levels');
});
