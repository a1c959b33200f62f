import { describe, expect, it } from 'vitest';
import { leastRateOfAll } from '../../../test-support/every-pattern.js';
import { referenceChannel, references } from '../../../test-support/reference.js';
import { drifted, LOPSIDED, mapGains, variedChannel, withError } from '../../../test-support/varied-channels.js';
import { systemClock, type Clock } from '../../core/clock.js';
import { scaled, squaredNorm, toVector } from '../../math/complex.js';
import { dbmToWatts, dbToRatio } from '../../math/units.js';
import { effectiveGains, regrouped, type Channel } from '../../model/channel.js';
import { byPair } from '../problem.js';
import { ratesOf } from '../../model/rates.js';
import { designSchema, type Design } from '../../model/design.js';
import { blockGrouping } from '../../model/grouping.js';
import { bestBeamformer } from '../beamformer.js';
import { evaluate } from '../evaluate.js';
import { solve } from '../solve.js';

const LOW = { effort: 'low' } as const;
const named = (wanted: string) => referenceChannel(references.find(({ name }) => name === wanted)!);
const untimed = (design: Design) => ({ ...design, solveMs: 0 });

/** A millisecond passes at each look. */
function tickingClock(): Clock {
  let nowMs = 0;
  return { ...systemClock, monotonicMs: () => nowMs++ };
}

/** Finite, within the power limit, and scored as the signal model scores it. */
function expectValid(channel: Channel, design: Design): void {
  designSchema.parse(design);
  const weights = toVector(design.beamformer);
  expect(squaredNorm(weights)).toBeLessThanOrEqual(dbmToWatts(channel.powerDbm));
  const { secrecy } = ratesOf(channel, { bob: design.states, eve: design.eveStates }, weights);
  expect(design.rate.worstCase).toBeCloseTo(secrecy, 6);
  expect(design.rate.worstCase).toBeGreaterThanOrEqual(0);
  expect(design.rate.certified).toBeLessThanOrEqual(design.rate.worstCase);
  expect(design.transmit).toBe((design.rate.withinError ?? design.rate.certified) > 0);
}

describe('quality', () => {
  it('reaches the best known rates on the reference channels, beats AO, and certifies to 0.01', async () => {
    let lead = 0;
    for (const reference of references) {
      const channel = referenceChannel(reference);
      const design = await solve(channel);
      const { worstCase, certified } = design.rate;
      expectValid(channel, design);
      expect(worstCase, reference.name).toBeGreaterThan(reference.bestKnown - 0.15);
      expect(worstCase, reference.name).toBeGreaterThan(reference.aoBest ?? 0);
      expect(worstCase - certified, reference.name).toBeLessThanOrEqual(0.01);
      lead += (worstCase - reference.bestKnown) / references.length;
    }
    expect(lead).toBeGreaterThan(0);
  });

  it('finds the true optimum of a small surface with no hostile one', async () => {
    for (let seed = 0; seed < 12; seed++) {
      const channel = variedChannel(seed, { bobCells: [8], eveCells: [0], codebooks: [2, LOPSIDED] });
      const amplitude = Math.sqrt(dbToRatio(channel.powerDbm - channel.noiseDbm.bob));
      const rates = Array.from({ length: 256 }, (_, bits) => {
        const patterns = { bob: Array.from({ length: 8 }, (_, n) => (bits >> n) & 1) };
        const gains = effectiveGains(channel, patterns);
        const beam = bestBeamformer(byPair((receiver) => scaled(gains[receiver], amplitude)));
        return ratesOf(channel, patterns, scaled(beam, Math.sqrt(dbmToWatts(channel.powerDbm)))).secrecy;
      });
      expect((await solve(channel)).rate.worstCase, `seed ${seed}`).toBeCloseTo(Math.max(0, ...rates), 3);
    }
  });

  it("finds the beam that misses the whole of Eve's surface in a line-of-sight scene", async () => {
    // Designs that only null her direct path reach 16.08 here.
    expect((await solve(variedChannel(59))).rate.certified).toBeGreaterThan(16.2);
  });

  it('gives valid designs with true certificates on scenes of any shape', async () => {
    for (let seed = 0; seed < 30; seed++) {
      const channel = variedChannel(seed, { bobCells: [1, 5, 24], eveCells: [0, 1, 4] });
      const design = await solve(channel, LOW);
      expectValid(channel, design);
      expect(design.rate.certified, `seed ${seed}`).toBeLessThanOrEqual(leastRateOfAll(channel, design));
    }
  });

  it('does not change when channel and noise are rescaled together', async () => {
    for (const name of ['paper-even', 'weak-jammer', 'uneven-apart']) {
      const channel = named(name);
      const design = await solve(channel);
      for (const shiftDb of [-200, 137]) {
        const louder = mapGains(channel, (gains) => scaled(gains, Math.sqrt(dbToRatio(shiftDb))));
        const rescaled = { ...louder, noiseDbm: byPair((receiver) => channel.noiseDbm[receiver] + shiftDb) };
        expect(evaluate(rescaled, design).rate.certified).toBeCloseTo(design.rate.certified, 8);
        expect((await solve(rescaled)).rate.worstCase).toBeCloseTo(design.rate.worstCase, 3);
      }
    }
  });
});

describe.each([1, 3])('a degenerate channel with %i antennas', (antennas) => {
  const scene = () => variedChannel(2, { antennas: [antennas], bobCells: [12], eveCells: [4], powerDbm: [20] });
  const pathsTo = (receiver: 'bob' | 'eve', { direct, surfaces }: Channel) => [
    direct[receiver],
    surfaces.bob.cascade[receiver],
    surfaces.eve!.cascade[receiver],
  ];
  const solved = async (channel: Channel): Promise<Design> => {
    const design = await solve(channel, LOW);
    expectValid(channel, design);
    expect(design.rate.certified).toBeLessThanOrEqual(leastRateOfAll(channel, design));
    return design;
  };

  it('gives no NaN whichever links are all zero', async () => {
    for (let zeroed = 0; zeroed < 64; zeroed++) {
      const channel = scene();
      [...pathsTo('bob', channel), ...pathsTo('eve', channel)].forEach(({ re, im }, link) => {
        if ((zeroed >> link) & 1) [re, im].forEach((part) => part.fill(0));
      });
      const { transmit } = await solved(channel);
      if ((zeroed & 7) === 7) expect(transmit).toBe(false);
      else if (zeroed === 0b111_100) expect(transmit).toBe(true);
    }
  });

  it('copes with dead elements, and with a surface whose cells are all fixed', async () => {
    const kill = (part: Float64Array) => part.map((x, at) => (Math.floor(at / antennas) % 2 ? 0 : x));
    await solved(mapGains(scene(), ({ re, im }) => ({ re: kill(re), im: kill(im) })));
    const fixed = blockGrouping({ rows: 1, columns: 12 }, { rows: 1, columns: 1 }, [...Array(12).keys()]);
    expect((await solved(regrouped(scene(), 'bob', fixed))).states).toEqual(Array(12).fill(0));
  });

  it('does not transmit when Eve hears what Bob hears', async () => {
    const channel = scene();
    pathsTo('eve', channel).forEach((path, link) => Object.assign(path, pathsTo('bob', channel)[link]));
    expect((await solved(channel)).transmit).toBe(false);
  });

  it('stays silent when Eve always wins, and says what sending would give', async () => {
    const channel = scene();
    const design = await solved({ ...channel, noiseDbm: { bob: -40, eve: -140 } });
    expect(design).toMatchObject({ transmit: false, rate: { worstCase: 0, certified: 0 } });
    expect(design.claim?.rate).toBeLessThan(0);
  });
});

describe('repeating a solve', () => {
  const channels = [named('bench-even'), variedChannel(1, { antennas: [1], bobCells: [32], eveCells: [4] })];

  it('gives the same design for the same seed and effort, and searches elsewhere with another seed', async () => {
    const first = untimed(await solve(channels[0], { ...LOW, seed: 7 }));
    expect((await solve(channels[0], { ...LOW, seed: 8 })).beamformer).not.toEqual(first.beamformer);
    expect(untimed(await solve(channels[0], { ...LOW, seed: 7 }))).toEqual(first);
  });

  it('stops at the time budget, and maxWork stops at the same place without a clock', async () => {
    const cases = [...channels, withError(channels[0], 50)].map((channel) => ({ channel, warmStart: undefined }));
    const warm = { channel: drifted(channels[0], 0.01, 1), warmStart: await solve(channels[0], LOW) };
    for (const { channel, warmStart } of [...cases, warm]) {
      for (const budgetMs of [0.5, 4, 11, 45]) {
        const design = await solve(channel, { budgetMs }, { warmStart, clock: tickingClock() });
        expectValid(channel, design);
        expect(design.work).toBeLessThanOrEqual(budgetMs + 1);
        const again = await solve(channel, { budgetMs: 1e-6 }, { warmStart, maxWork: design.work });
        expect(untimed(again)).toEqual(untimed(design));
      }
    }
  });
});

describe('a warm start', async () => {
  const channel = named('bench-jammer');
  const last = await solve(channel);

  it('follows a small change with a fraction of the work', async () => {
    const moved = drifted(channel, 0.01, 1);
    const [warm, cold] = [await solve(moved, {}, { warmStart: last }), await solve(moved)];
    expect(warm.work).toBeLessThan(cold.work! / 8);
    expect(warm.rate.certified).toBeGreaterThan(cold.rate.certified - 0.05);
    expect(warm.rate.certified).toBeGreaterThan(evaluate(moved, last).rate.certified);
  });

  it('gives way to a full search when the channel is new, or the design has another shape or no rate', async () => {
    const { states, beamformer } = last;
    for (const [now, warmStart] of [
      [drifted(channel, 1, 1), last],
      [channel, { states, beamformer }],
      [channel, { ...last, states: [0, 1] }],
      [channel, { ...last, beamformer: { re: [1], im: [0] } }],
    ] as [Channel, Design][]) {
      const [warm, cold] = [await solve(now, LOW, { warmStart }), await solve(now, LOW)];
      expect(warm.work).toBeGreaterThan(cold.work! / 2);
      expectValid(now, warm);
    }
  });
});

describe('on an estimate', () => {
  const shape = { antennas: [1], bobCells: [48], eveCells: [0], codebooks: [2], powerDbm: [20] };

  it('gives up depth of null that the error would undo, for a better mean true rate', async () => {
    const gained = { onEstimate: 0, inTruth: 0 };
    for (let seed = 0; seed < 8; seed++) {
      const channel = withError(variedChannel(seed, shape), 0.1);
      const [careful, trusting] = [await solve(channel), await solve(channel, { useUncertainty: false })];
      expect(careful.rate.withinError).toBeCloseTo(leastRateOfAll(channel, careful, true), 6);
      gained.onEstimate += careful.rate.worstCase - trusting.rate.worstCase;
      for (let draw = 0; draw < 100; draw++) {
        const truth = drifted(channel, 0.1, draw);
        gained.inTruth += leastRateOfAll(truth, careful) - leastRateOfAll(truth, trusting);
      }
    }
    expect(gained.onEstimate).toBeLessThan(0);
    expect(gained.inTruth).toBeGreaterThan(0);
  });

  it('searches the estimate itself when the error swamps every design', async () => {
    const exact = variedChannel(4, shape);
    const design = await solve(withError(exact, 100));
    expect(design.rate.withinError).toBeLessThan(0);
    expect(design.rate.worstCase).toBeCloseTo((await solve(exact)).rate.worstCase, 3);
  });
});

it('reports progress that only rises, also within a single wave', async () => {
  const fractions: number[] = [];
  const channel = variedChannel(1, { antennas: [1], bobCells: [64], eveCells: [0] });
  await solve(channel, LOW, { onProgress: ({ fraction }) => fractions.push(fraction) });
  expect(fractions).toEqual([...new Set(fractions)].sort((a, b) => a - b));
  expect(fractions.filter((fraction) => fraction < 0.3).length).toBeGreaterThan(2);
  expect(fractions.at(-1)).toBeGreaterThan(0.6);
  expect(fractions.at(-1)).toBeLessThan(1);
});

it('refuses a channel past the size limit, and an SNR that no radio has', async () => {
  const huge = variedChannel(1, { antennas: [1], bobCells: [1025], eveCells: [0], codebooks: [256] });
  await expect(solve(huge)).rejects.toMatchObject({ code: 'too-large', message: /262400; the limit is 262144/ });
  for (const powerDbm of [400, 40_000]) {
    await expect(solve({ ...named('paper-even'), powerDbm })).rejects.toThrow(/SNR of \d+ dB, expected at most 250/);
  }
});
