// Update rates against emulators paced at 115200 baud, then the outcome of 10,000 updates under faults.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { surfaceConfigSchema } from '../dist/boards/config.js';
import { withBoard } from '../dist/boards/open.js';
import { formatTable } from '../dist/cli/printing/output.js';
import { systemClock as clock } from '../dist/core/clock.js';
import { silentLogger as logger } from '../dist/core/logger.js';
import { seededRandom } from '../dist/math/random.js';
import { median } from '../dist/math/statistics.js';
import { openSimulatedBoard } from '../dist/emulators/simulated-board.js';
import { parseAddress, wireTimeMs } from '../dist/transports/address.js';
import { connectorFor } from '../dist/transports/connector.js';
import type { Connector } from '../dist/transports/link.js';
import { faultRun } from '../test-support/fault-run.js';

const BAUD = 115_200;
const RUN_MS = 4000;
const IRSD = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));

function counting(connector: Connector, count: (bytes: Uint8Array) => Uint8Array): Connector {
  return {
    ...connector,
    async open(handlers) {
      const link = await connector.open({ ...handlers, onData: (bytes) => handlers.onData(count(bytes)) });
      return { ...link, write: (bytes) => link.write(count(bytes)) };
    },
  };
}

/** The emulator is a process of its own, at the far end of a pty or socket. */
async function rate(name: string, [driver, ...flags]: string[], isPreloaded = false): Promise<string[]> {
  const args = [IRSD, 'emulate', driver, ...flags, '--baud', String(BAUD), '--json', '--quiet'];
  const emulator = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const [line] = await once(createInterface(emulator.stdout), 'line', { signal: AbortSignal.timeout(30_000) });
    const { url, rows, columns, levels } = JSON.parse(line);
    let bytes = 0;
    const connect = () =>
      counting(connectorFor(parseAddress(url), { clock }), (sent) => ((bytes += sent.length), sent));
    const random = seededRandom(1);
    const patterns = Array.from({ length: 32 }, () => random.pattern(rows * columns, levels));
    return await withBoard(surfaceConfigSchema.parse({ driver, url }), { clock, logger, connect }, async (board) => {
      if (isPreloaded) await board.preload(patterns);
      for (const pattern of patterns) await board.apply(pattern);
      bytes = 0;
      const latencies: number[] = [];
      const startMs = performance.now();
      while (performance.now() - startMs < RUN_MS) {
        latencies.push((await board.apply(patterns[latencies.length % patterns.length])).latencyMs);
      }
      const updates = latencies.length;
      const [elapsedMs, wireMs] = [performance.now() - startMs, wireTimeMs(bytes, BAUD)];
      const figures = [bytes / updates, (1000 * updates) / wireMs, (1000 * updates) / elapsedMs];
      // The second share leaves out the stalls that other programs cause.
      const shares = [elapsedMs, updates * median(latencies)].map((ms) => `${((100 * wireMs) / ms).toFixed(1)}%`);
      return [name, ...figures.map((figure) => figure.toFixed(1)), ...shares];
    });
  } finally {
    emulator.kill();
  }
}

const pty = ['--listen', 'pty'];
const rates = [
  await rate('native, 16 x 16 x 2', ['native', ...pty]),
  await rate('native, from its table', ['native', ...pty], true),
  await rate('the same, over TCP', ['native'], true),
  await rate('native, 32 x 32 x 5', ['native', ...pty, '--rows', '32', '--columns', '32', '--levels', '5']),
  await rate('opensourceris', ['opensourceris', ...pty]),
  await rate('openris, over TCP', ['openris']),
];
console.log(formatTable(['Board', 'Bytes', 'Wire allows /s', 'Measured /s', 'Share', 'Median update'], rates), '\n');

const outcomes: string[][] = [];
for (const driver of ['native', 'opensourceris', 'openris'] as const) {
  const run = await faultRun({ emulator: { driver }, updates: 10_000, chance: 0.05 });
  const figures = [run.faults, run.applied, run.falselyApplied, run.outOfOrder, Math.round(run.slowestMs)];
  outcomes.push([driver, ...figures.map(String)]);
}
console.log(formatTable(['Driver', 'Faults', 'Applied', 'Falsely', 'Out of order', 'Slowest ms'], outcomes), '\n');

const { board } = await openSimulatedBoard(surfaceConfigSchema.parse({ driver: 'simulated' }), { clock, logger });
const pattern = seededRandom(1).pattern(64, 4);
const before = process.cpuUsage();
for (let update = 0; update < 200_000; update++) await board.apply(pattern);
const { user, system } = process.cpuUsage(before);
console.log(`simulated, 8 x 8 x 4: ${((user + system) / 200_000).toFixed(1)} µs of CPU for each update`);
await board.close();
