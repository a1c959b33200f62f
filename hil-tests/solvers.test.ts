// Our relaxations against Debian's csdp, and hop against an independent implementation's figures.
import { expect, it } from 'vitest';
import type { Channel } from '../src/model/channel.js';
import { solverSettingsSchema } from '../src/solvers/options.js';
import { alternate } from '../src/solvers/paper/ao.js';
import type { Relaxation } from '../src/solvers/sdp/relaxation.js';
import { BUILT_IN_SOLVER } from '../src/solvers/sdp/solver.js';
import { solve } from '../src/solvers/solve.js';
import { CSDP_SOLVER } from '../test-support/csdp.js';
import { HOP_FLOORS, referenceChannel, references } from '../test-support/reference.js';
import { variedChannel } from '../test-support/varied-channels.js';

const channels: [string, Channel][] = [
  ...references
    .filter(({ name }) => /^(paper|weak|uneven|bench)/.test(name))
    .map((entry): [string, Channel] => [entry.name, referenceChannel(entry)]),
  ...Array.from({ length: 16 }, (_, seed): [string, Channel] => [
    `scene ${seed}`,
    variedChannel(seed, { bobCells: [4, 8, 16, 32], eveCells: [1, 2, 4, 16, 24] }),
  ]),
];

it.each(channels)("each relaxation that ao meets on %s has csdp's optimum, to 1e-4", (_, channel) => {
  const ratios: number[] = [];
  const checked = (ours: Relaxation, theirs: Relaxation) => {
    ratios.push(ours.value / theirs.value, ours.bound / theirs.bound);
    return ours;
  };
  alternate(
    channel,
    solverSettingsSchema.parse({ iterations: 2, tolerance: 0, draws: 100 }),
    {},
    {
      gain: (rows) => checked(BUILT_IN_SOLVER.gain(rows), CSDP_SOLVER.gain(rows)),
      ratio: (b, e) => checked(BUILT_IN_SOLVER.ratio(b, e), CSDP_SOLVER.ratio(b, e)),
    },
  );
  expect(ratios.length).toBeGreaterThanOrEqual(10);
  expect(Math.max(...ratios.map((ratio) => Math.abs(ratio - 1)))).toBeLessThan(1e-4);
});

it("ao follows the same path with csdp's matrices as with ours", () => {
  const [, channel] = channels[0];
  const settings = solverSettingsSchema.parse({ iterations: 3 });
  const [ours, theirs] = [BUILT_IN_SOLVER, CSDP_SOLVER].map((solver) => alternate(channel, settings, {}, solver).trace);
  expect(theirs?.map(({ secrecy }) => secrecy)).toEqual(ours?.map(({ secrecy }) => expect.closeTo(secrecy, 6)));
});

it.each(references.filter(({ name }) => name in HOP_FLOORS))('hop reaches the reference on $name', async (entry) => {
  const { rate } = await solve(referenceChannel(entry), { method: 'hop' });
  expect(rate.certified).toBeGreaterThanOrEqual(HOP_FLOORS[entry.name]);
});
