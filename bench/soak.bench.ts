// The built daemon, for a long time, against a board on a pty, mosquitto and two receivers, all of which misbehave.
// Needs Linux, socat and mosquitto. Flags: --seconds 1200 --cycles 10000 (both must be reached), --json.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { serveOnPty, startLab, writeConfig } from '../hil-tests/support/lab.js';
import { seededRandom } from '../src/math/random.js';
import { median } from '../src/math/statistics.js';
import { createEmulator, evenFaults } from '../src/emulators/emulator.js';
import { cleanUp } from '../test-support/cleanup.js';
import { startIrsd } from '../test-support/cli.js';
import { audit, type Latch } from './soak/audit.js';
import { watchRule } from './soak/rule.js';
import { disturb, serveFlakyReceivers } from './soak/faults.js';

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '1200' },
    cycles: { type: 'string', default: '10000' },
    json: { type: 'boolean' },
  },
});
const [seconds, cycles] = [Number(values.seconds), Number(values.cycles)];
/** A short run is given more faults, so that it still meets every kind. */
const faultChance = seconds < 120 ? 0.02 : 0.002;

function sampleProcess(pid: number) {
  const residentKb = Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  return { residentMb: Math.round(residentKb / 1024), handles: readdirSync(`/proc/${pid}/fd`).length };
}

/** The median of each quarter of the run. */
function quarters(series: number[]): number[] {
  return [0, 1, 2, 3].map((n) => median(series.slice((n * series.length) >> 2, ((n + 1) * series.length) >> 2)));
}

async function soak() {
  const injected: Record<string, number> = {};
  const bob = createEmulator({ driver: 'native', rows: 4, columns: 4, levels: 4, faults: evenFaults(faultChance) });
  const latches: Latch[] = [{ wallMs: 0, cells: bob.cells().join('') }];
  bob.latches.subscribe((cells) => latches.push({ wallMs: Date.now(), cells: cells.join('') }));
  bob.incidents.subscribe((kind) => (injected[`board ${kind}`] = (injected[`board ${kind}`] ?? 0) + 1));
  const eve = createEmulator({ driver: 'native', rows: 1, columns: 4, levels: 2 });

  const lab = await startLab({ bob, eve }, 2, 'complex', 0.02);
  await serveFlakyReceivers(lab, seededRandom(1), faultChance / 2, injected);
  const rule = await watchRule(lab, bob);
  const receiver = { ...lab.config.receivers.bob, timeoutMs: 300 };
  const { path, folder } = writeConfig({
    ...lab.config,
    surfaces: {
      bob: { driver: 'native', url: await serveOnPty(bob) },
      eve: { driver: 'native', url: await serveOnPty(eve) },
    },
    receivers: { bob: receiver, eve: receiver },
    tracking: { probes: 1, probeEvery: 5 },
    solver: { effort: 'low' },
    permit: { guardMs: 50 },
    intervalMs: 20,
    rotateMb: 16,
  });

  const { child, output, ended } = startIrsd(['run', path]);
  const done = new AbortController();
  const disturbing = disturb(lab, child, Math.min(60_000, 250 * seconds), injected, done.signal);
  const samples = [];
  const startMs = performance.now();
  const elapsedS = () => (performance.now() - startMs) / 1000;
  const completed = () => output.stdout.split('\n').length - 2;
  while (child.exitCode === null && (elapsedS() < seconds || completed() < cycles)) {
    if (elapsedS() > 60 + 5 * seconds) throw new Error(`only ${completed()} cycles: ${output.stderr.slice(-2000)}`);
    samples.push(sampleProcess(child.pid!));
    lab.scene.advance();
    await sleep(2000);
  }
  done.abort();
  await disturbing;
  child.kill('SIGTERM');
  const { status } = await ended;

  const runs = join(folder, 'runs');
  return {
    seconds: Math.round(elapsedS()),
    status,
    ...(await audit(join(runs, readdirSync(runs)[0]), latches)),
    ...rule,
    injected,
    residentMbByQuarter: quarters(samples.map(({ residentMb }) => residentMb)),
    handlesByQuarter: quarters(samples.map(({ handles }) => handles)),
  };
}

try {
  const result = await soak();
  console.log(values.json ? JSON.stringify(result) : result);
  const wrong = result.falseAcks + result.strayLatches + result.gaps + result.movesOnAir + result.falsePermissions;
  if (wrong > 0 || result.status !== 0 || !result.closed) process.exitCode = 1;
} finally {
  await cleanUp();
}
