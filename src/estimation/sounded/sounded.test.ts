import { describe, expect, it } from 'vitest';
import { soundingBench, type BenchOptions } from '../../../test-support/soundings.js';
import { seededRandom } from '../../math/random.js';
import { promisedRate } from '../../model/design.js';
import type { Pattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { evaluate } from '../../solvers/evaluate.js';
import { solve } from '../../solvers/solve.js';
import { estimateChannel } from '../estimate.js';
import { randomProbes } from '../training/training.js';

type Change = (pattern: Pattern, row: number) => Pattern;
const same: Change = (pattern) => pattern;

describe.each(['complex', 'power'] as const)('%s readings', (kind) => {
  function lab(options: Partial<BenchOptions> = {}) {
    const { setup, truth, sound } = soundingBench({ kind, seed: 5, cells: 12, snrDb: 40, ...options });
    const table = (ofBob: Change, ofEve = same): Sounding[] =>
      sound(
        randomProbes(setup, 110, seededRandom(1)).map(({ patterns: { bob, eve } }, row) => ({
          patterns: { bob: ofBob(bob, row), eve: eve && ofEve(eve, row) },
        })),
      );
    /** Also checks that the promise holds on the true channel. */
    const design = async (soundings: Sounding[]) => {
      const estimate = estimateChannel(setup, soundings, { seed: 1 });
      const { states, rate, beamformer } = await solve(estimate.channel, { effort: 'low' });
      const { worstCase } = evaluate(truth, { states, beamformer }).rate;
      expect(worstCase).toBeGreaterThan(promisedRate(rate));
      const { grouping } = estimate.channel.surfaces.bob;
      return { ...estimate, states, grouping, loss: worstCase - promisedRate(rate) };
    };
    return { setup, table, design };
  }

  const readBy = (receiver: 'bob' | 'eve', soundings: Sounding[]): Sounding[] =>
    soundings.map(({ patterns, readings }) => ({ patterns, readings: { [receiver]: readings[receiver] } }));

  it('merge cells that moved together, and hold those that never left state 0', async () => {
    const { table, design } = lab({ cells: 13 });
    const { grouping, warnings } = await design(table((bob) => [...bob.slice(0, 6), ...bob.slice(0, 6), 0]));
    expect(grouping).toEqual({ elements: 6, elementOf: [0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4, 5, -1] });
    expect(warnings).toEqual(["Cells of Bob's surface that never moved are held in state 0: 1 in all."]);
  });

  it.each([2, 4])(
    'hold cells where they stood, and keep a constant turn between others, at %i levels',
    async (levels) => {
      const { table, design } = lab({ codebook: levels });
      const { states, elements, loss } = await design(
        table((bob) =>
          bob
            .with(3, levels - 1)
            .with(7, 1)
            .with(5, (bob[2] + 1) % levels),
        ),
      );
      expect([states[3], states[7], states[5]]).toEqual([levels - 1, 1, (states[2] + 1) % levels]);
      expect(elements.bob).toBe(9);
      expect(loss).toBeLessThan(2.5);
    },
  );

  it.each([[[0, 1]], [[1, 2, 3]]])('use only the states %j, where no cell took another', async (seen) => {
    const { table, design } = lab({ codebook: 4 });
    const { states, warnings, loss } = await design(table((bob) => bob.map((state) => seen[state % seen.length])));
    expect(new Set(states)).toEqual(new Set(seen));
    expect(warnings.join()).toContain('are not used');
    expect(loss).toBeLessThan(2.5);
  });

  it('hold cells of which exactly one was on', async () => {
    const { table, design } = lab();
    const oneOn: Change = (bob, row) => bob.map((state, cell) => (cell < 3 ? Number(row % 3 === cell) : state));
    const { states, warnings } = await design(table(oneOn));
    expect(states.slice(0, 3).sort()).toEqual([0, 0, 1]);
    expect(warnings.join()).toContain("cells 0, 1, 2 of Bob's surface");
  });

  it('hold a cell that moved once, unless one reading tells its gain', async () => {
    const { table, design } = lab();
    const { grouping } = await design(table((bob, row) => bob.with(4, Number(row !== 9))));
    expect(grouping.cellStates?.[4]).toEqual(kind === 'power' ? [1] : undefined);
  });

  it('free only what both receivers saw, and refuse if they have no pattern in common', async () => {
    const { table, design } = lab();
    const ofBob = readBy(
      'bob',
      table((bob) => bob.with(0, 1)),
    );
    const { grouping, states } = await design([
      ...ofBob,
      ...readBy(
        'eve',
        table((bob) => bob.with(1, 1 - bob[0])),
      ),
    ]);
    expect([grouping.elements, states[0], states[1]]).toEqual([10, 1, 0]);
    await expect(
      design([
        ...ofBob,
        ...readBy(
          'eve',
          table((bob) => bob.with(0, 0)),
        ),
      ]),
    ).rejects.toThrow('cell 0 is held or tied in two ways');
  });

  it('promise a rate that holds when Eve moves cells that were never sounded alone', async () => {
    const { table, design } = lab({ eveCells: 8 });
    const { warnings } = await design(table(same, (eve) => [...eve.slice(0, 5), 1 - eve[0], 1, 1]));
    expect(warnings.join()).toContain("show 5 of Eve's 8 elements");
  });

  it('promise nothing when her surface never moved', async () => {
    const { setup, table } = lab({ eveCells: 8 });
    const { channel } = estimateChannel(
      setup,
      table(same, (eve) => eve.map(() => 1)),
      { seed: 1 },
    );
    const { rate, transmit } = await solve(channel, { effort: 'low' });
    expect([rate.certified > 1, rate.promised, transmit]).toEqual([true, 0, false]);
  });
});
