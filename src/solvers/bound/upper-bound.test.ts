import fc from 'fast-check';
import { expect, it } from 'vitest';
import { referenceChannel, references } from '../../../test-support/reference.js';
import { LOPSIDED, variedChannel } from '../../../test-support/varied-channels.js';
import { squaredNorm } from '../../math/complex.js';
import { dbToRatio } from '../../math/units.js';
import { effectiveGains } from '../../model/channel.js';
import { METHOD_NAMES } from '../names.js';
import { refusalOf } from '../scope.js';
import { solve } from '../solve.js';
import { upperBound } from './upper-bound.js';

const SMALL = { antennas: [1, 2, 3, 4], bobCells: [1, 3, 4], eveCells: [0, 1, 4], codebooks: [2, 3, LOPSIDED] };
const QUICK = { effort: 'low', iterations: 2, draws: 20, rounds: 2 } as const;

it.each(references.filter(({ name }) => name.startsWith('paper')))('proves robust optimal on $name', async (entry) => {
  const { rate, format } = await solve(referenceChannel(entry), { bound: true });
  expect(rate.upperBound).toBeGreaterThanOrEqual(Math.max(rate.worstCase, entry.bestKnown));
  expect(rate.upperBound).toBeLessThan(rate.certified + 0.01);
  expect(format).toBe('irsd-design/2');
});

it('is beaten by no method, from whatever pattern it starts', async () => {
  const holds = async (seed: number, eavesdroppers: number, colluding: boolean) => {
    const channel = variedChannel(seed, { ...SMALL, powerDbm: [-150, -5, 20, 46, 120] }, eavesdroppers);
    const start = channel.surfaces.bob.grouping.elementOf.map(() => 0);
    const bound = upperBound(channel, start, { colluding });
    for (const method of METHOD_NAMES.filter((method) => !refusalOf({ method, bound: true }, eavesdroppers))) {
      expect((await solve(channel, { ...QUICK, method, colluding })).rate.worstCase).toBeLessThanOrEqual(bound);
    }
  };
  const scenes = fc.asyncProperty(fc.nat(1e6), fc.constantFrom(1, 1, 1, 0, 3), fc.boolean(), holds);
  await fc.assert(scenes, { seed: 1, numRuns: 16 });
});

it("meets Bob's best rate when nobody listens", () => {
  const channel = variedChannel(3, { antennas: [3], bobCells: [4], eveCells: [0], codebooks: [2], powerDbm: [20] }, 0);
  const gains = Array.from({ length: 16 }, (_, bits) =>
    squaredNorm(effectiveGains(channel, { bob: [0, 1, 2, 3].map((n) => (bits >> n) & 1) }).bob),
  );
  const best = Math.log2(1 + Math.max(...gains) * dbToRatio(channel.powerDbm - channel.noiseDbm.bob));
  expect(upperBound(channel, [0, 0, 0, 0]) - best).toSatisfy((gap: number) => gap >= 0 && gap < 1e-3);
});

it('refuses, before any search, a surface whose patterns it cannot list', async () => {
  const channel = variedChannel(1, { antennas: [2], bobCells: [64], codebooks: [2] });
  const onProgress = () => expect.unreachable();
  await expect(solve(channel, { bound: true }, { onProgress })).rejects.toMatchObject({
    code: 'too-large',
    message: expect.stringContaining("Bob's surface has 2^64 patterns"),
  });
});
