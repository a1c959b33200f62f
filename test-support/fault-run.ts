import { surfaceConfigSchema } from '../src/boards/config.js';
import { withBoard } from '../src/boards/open.js';
import { hasCode } from '../src/core/errors.js';
import { silentLogger } from '../src/core/logger.js';
import { seededRandom } from '../src/math/random.js';
import { samePattern, type Pattern } from '../src/model/grouping.js';
import { createEmulator, evenFaults, type EmulatorOptions } from '../src/emulators/emulator.js';
import { VirtualClock } from './virtual-clock.js';

export interface FaultRun {
  emulator: EmulatorOptions;
  updates: number;
  /** That a command meets a fault. */
  chance: number;
  /** Draw from this many preloaded patterns, instead of a new one each time. */
  table?: number;
}

/** Applies seeded patterns to a faulty emulator, and compares what the driver says with what the cells hold. */
export async function faultRun({ emulator: options, updates, chance, table = 0 }: FaultRun) {
  const clock = new VirtualClock();
  const emulator = createEmulator({ baud: options.driver === 'openris' ? undefined : 115_200, ...options, clock });
  const random = seededRandom(options.seed ?? 1, 'updates');
  const draw = () => random.pattern(emulator.rows * emulator.columns, emulator.levels);
  const tally = { applied: 0, falselyApplied: 0, outOfOrder: 0, faults: 0, slowestMs: 0, endsOnNewest: false };
  const newestUse = new Map<string, number>();
  let newestLatched = -1;
  emulator.incidents.subscribe(() => tally.faults++);
  emulator.latches.subscribe((cells) => {
    const update = newestUse.get(cells.join()) ?? newestLatched;
    if (update < newestLatched) tally.outOfOrder++;
    newestLatched = Math.max(update, newestLatched);
  });
  const config = surfaceConfigSchema.parse({ driver: options.driver, url: 'tcp://127.0.0.1:1' });
  const context = { clock, logger: silentLogger, connect: () => emulator.connector };
  const run = withBoard(config, context, async (board) => {
    const stored = Array.from({ length: table }, draw);
    await board.preload(stored);
    emulator.setFaults(evenFaults(chance));
    let pattern: Pattern = [];
    let hasFailed = false;
    for (let update = 0; update < updates; update++) {
      pattern = table ? stored[random.integer(table)] : draw();
      newestUse.set(pattern.join(), update);
      const startMs = clock.monotonicMs();
      try {
        hasFailed = true;
        await board.apply(pattern);
        hasFailed = false;
        tally[samePattern(emulator.cells(), pattern) ? 'applied' : 'falselyApplied']++;
      } catch (error) {
        if (!hasCode(error, 'timeout')) throw error;
      }
      tally.slowestMs = Math.max(tally.slowestMs, clock.monotonicMs() - startMs);
      // Idle now and then, so that heartbeats meet faults too.
      if (update % 20 === 0) await new Promise<void>((resolve) => clock.after(600, resolve));
    }
    emulator.setFaults({});
    if (hasFailed) await board.apply(pattern);
    await new Promise<void>((resolve) => clock.after(5000, resolve));
    tally.endsOnNewest = board.status().state === 'ready' && samePattern(emulator.cells(), pattern);
  });
  await clock.run(run, 20_000 * (updates + 1));
  return tally;
}
