import { expect, it } from 'vitest';
import { drifted, soundingBench } from '../../../test-support/soundings.js';
import type { Action } from '../../model/design.js';
import type { Probe } from '../../estimation/training/training.js';
import type { Channel } from '../../model/channel.js';
import type { RunEvent } from '../../runlog/records.js';
import { solverSettingsSchema } from '../../solvers/options.js';
import { computeHere } from '../compute/compute-here.js';
import type { LoopContext } from './context.js';
import { Planner } from './planner.js';
import type { Rig } from './rig.js';
import type { ChannelSource } from '../sources/source.js';

const NOW_MS = 120_000;
const { truth, setup, sound } = soundingBench({ seed: 2, kind: 'power', cells: 32, readingNoiseDb: 0.05 });

/** Plans in the true room, believing each of `beliefs` in turn. */
async function planWith(...beliefs: Channel[]) {
  const events: RunEvent[] = [];
  const probes: Probe[] = [];
  const known = beliefs.map((channel, seq) => ({ channel, seq, confirmedMs: 0 }));
  const measure = (probe: Probe) => Promise.resolve({ ...sound([probe])[0], seq: probes.push(probe) });
  const measureAction = ({ states, beamformer }: Action) => measure({ patterns: { bob: states }, beamformer });
  const rig = { bench: { receivers: {}, surfaces: {} }, kinds: setup.kinds, measureAction } as unknown as Rig;
  const source = { refit: () => Promise.resolve(known[probes.length]) } as unknown as ChannelSource;
  const log = { append: (event: RunEvent) => events.push(event) };
  const context = { compute: computeHere, log, clock: { monotonicMs: () => NOW_MS } } as LoopContext;
  const plan = await new Planner(rig, source, 2, context).plan(known[0], solverSettingsSchema.parse({ effort: 'low' }));
  return { plan, probes, events, checks: events.filter((event) => event.type === 'check') };
}

it('refits until the design measures as predicted, and logs each prediction beside its reading', async () => {
  const { plan, probes, checks } = await planWith(drifted(truth, 0.5), truth, truth);
  expect(checks.map(({ receivers }) => receivers.eve?.agrees)).toEqual([false, true]);
  expect(checks[0].receivers.eve!.measuredDbm).toBeGreaterThan(checks[0].receivers.eve!.predictedDbm + 10);
  expect(plan.design.states).toEqual(probes[1].patterns.bob);
});

it('counts a check that agrees as confirming the channel, so that a slow solve does not leave it stale', async () => {
  expect((await planWith(truth)).plan.known.confirmedMs).toBe(NOW_MS);
  expect((await planWith(drifted(truth, 1))).plan.known.confirmedMs).toBe(0);
});

it('keeps the pattern that measured best when no refit agrees, and says so', async () => {
  const { plan, probes, events } = await planWith(drifted(truth, 1), drifted(truth, 0.5), drifted(truth, 0.9));
  expect(probes).toHaveLength(3);
  expect(plan.design.states).toEqual(probes[1].patterns.bob);
  expect(plan.design.states).not.toEqual(probes[2].patterns.bob);
  expect(events.at(-1)).toMatchObject({ type: 'warning', message: expect.stringContaining('does not measure') });
});
