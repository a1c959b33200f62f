import { expect, it, vi } from 'vitest';
import { atEnd } from '../../../test-support/cleanup.js';
import { SMALL_BENCH } from '../../../test-support/daemon.js';
import { VirtualClock } from '../../../test-support/virtual-clock.js';
import { parseConfig } from '../../config/load.js';
import { sleep } from '../../core/clock.js';
import { IrsdError } from '../../core/errors.js';
import { silentLogger } from '../../core/logger.js';
import { seededRandom } from '../../math/random.js';
import { computeHere } from '../compute/compute-here.js';
import type { LoopContext } from '../cycle/context.js';
import { ControlLoop } from '../cycle/loop.js';
import { Transmitter } from '../permit/transmitter.js';

const MINUTE_MS = 60_000;

async function openLoop(clock: VirtualClock, changes: Partial<LoopContext> = {}): Promise<ControlLoop> {
  const surfaces = { bob: { ...SMALL_BENCH.surfaces.bob, heartbeatMs: MINUTE_MS } };
  const context = { clock, logger: silentLogger, log: { append: () => 0 }, compute: computeHere };
  const opening = ControlLoop.open(parseConfig({ ...SMALL_BENCH, surfaces }), {
    ...context,
    transmitter: new Transmitter(),
    draws: seededRandom(1),
    ...changes,
  });
  const loop = await clock.run(opening);
  atEnd(() => clock.run(loop.close()));
  return loop;
}

it('shows signs of life through half an hour of an estimate, and then none', async () => {
  const clock = new VirtualClock();
  const times: number[] = [];
  const loop = await openLoop(clock, {
    compute: (name, input) => sleep(clock, 40 * MINUTE_MS).then(() => computeHere(name, input)),
    onActivity: ({ phase }) => phase === 'estimating' && times.push(clock.monotonicMs()),
  });
  await clock.run(loop.source.update({ soundsEve: false }), 41 * MINUTE_MS);
  expect(Math.max(...times.slice(1).map((time, at) => time - times[at]))).toBeLessThanOrEqual(1000);
  expect(times.at(-1)! - times[0]).toBe(30 * MINUTE_MS);
});

it("keeps a sounding through a moment's loss of the receivers' link", async () => {
  const clock = new VirtualClock();
  const loop = await openLoop(clock);
  const receiver = loop.rig.bench.receivers!.bob;
  const [read, backMs] = [receiver.read.bind(receiver), clock.monotonicMs() + 1500];
  vi.spyOn(receiver, 'read').mockImplementation((...request) =>
    clock.monotonicMs() < backMs ? Promise.reject(new IrsdError('link', 'the broker is away')) : read(...request),
  );
  await clock.run(loop.source.update({ soundsEve: false }));
  expect(loop.source.known).toBeDefined();
});

it('drops a reading during which a board lost its pattern', async () => {
  const clock = new VirtualClock();
  const { rig } = await openLoop(clock);
  const receiver = rig.bench.receivers!.bob;
  const read = receiver.read.bind(receiver);
  const probe = { patterns: { bob: Array.from({ length: 16 }, (_, cell) => cell % 4) } };
  const gainOf = async () => ((await clock.run(rig.measure(probe, 'training'))).readings.bob as { re: number[] }).re[0];
  const undisturbed = await gainOf();
  vi.spyOn(receiver, 'read').mockImplementationOnce(async (...request) => {
    rig.bench.surfaces.bob.emulator!.reboot();
    const withCellsCleared = await read(...request);
    await sleep(clock, 1000);
    return withCellsCleared;
  });
  expect((await gainOf()) / undisturbed).toBeCloseTo(1, 1);
});
