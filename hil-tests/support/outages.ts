import { setTimeout as sleep } from 'node:timers/promises';
import type { EmulatorOptions } from '../../src/emulators/emulator.js';
import { samePattern } from '../../src/model/grouping.js';
import { openForTest, patternsFor } from '../../test-support/boards.js';
import { until } from '../../test-support/wait.js';
import { startEmulatorOnCable, startServing } from './boards.js';
import { startMosquitto } from './mosquitto.js';

/** A board on a cable, and optionally a bridge and a broker after it, each of which can be taken away. */
export async function startChain(options: EmulatorOptions, isBridged: boolean) {
  const { emulator, cable, url } = await startEmulatorOnCable({ bootMs: 20, ...options });
  const broker = isBridged ? await startMosquitto() : undefined;
  const launch = () => startServing(['bridge', url, `${broker!.url}/lab/bob`]);
  let bridge = broker && (await launch());
  const { board, events } = await openForTest({ driver: options.driver, url: bridge?.url ?? url });
  const outages = {
    'killed pty': [cable.unplug, cable.replug],
    'killed broker': [() => broker!.kill(), () => broker!.restart()],
    'frozen broker': [() => broker!.freeze(), () => broker!.thaw()],
    'killed bridge': [() => (bridge!.child.kill('SIGKILL'), bridge!.ended), async () => (bridge = await launch())],
  };
  const next = patternsFor(board);

  /** The board loses its pattern during the outage, so that only a restore can bring it back. */
  async function suffer(outage: keyof typeof outages, durationMs: number) {
    const [cut, mend] = outages[outage];
    const pattern = next();
    await board.apply(pattern);
    const cutMs = performance.now();
    await cut();
    await until('the outage to be noticed', () => board.status().state === 'unknown');
    const noticedMs = performance.now() - cutMs;
    emulator.reboot();
    await sleep(durationMs);
    await mend();
    const mendedMs = performance.now();
    await until(
      'the pattern to be back',
      () => board.status().state === 'ready' && samePattern(emulator.cells(), pattern),
    );
    return { noticedMs, restoredMs: performance.now() - mendedMs };
  }

  return { emulator, board, events, broker: broker!, next, suffer };
}
