// How the daemon answers while it solves for 1,024 elements, and how long it takes to stop.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatTable } from '../dist/cli/printing/output.js';
import { watchLargeSolve } from '../hil-tests/support/service.js';
import { cleanUp } from '../test-support/cleanup.js';

const HEARTBEAT_MS = 100;

try {
  const { run, status, answersMs, gapsMs } = await watchLargeSolve(HEARTBEAT_MS);
  const { solveMs } = (await run.call('/api/v1/design')).json;
  await run.post('solver', { seed: 2 });
  await run.untilStatus('another solve', ({ activity }) => activity.phase === 'solving');
  await sleep(300);
  const signalledMs = performance.now();
  run.child.kill('SIGTERM');
  await run.ended;
  const stopMs = performance.now() - signalledMs;

  answersMs.sort((a, b) => a - b);
  const rows: [string, number][] = [
    ['The solve, ms', solveMs],
    ['Status requests answered meanwhile', answersMs.length],
    ['Median answer, ms', answersMs[answersMs.length >> 1]],
    ['Slowest answer, ms', answersMs.at(-1)!],
    [`Longest gap between heartbeats due every ${HEARTBEAT_MS} ms`, Math.max(...gapsMs)],
    ['Board retries', status.surfaces!.bob.retries],
    ['From SIGTERM in such a solve to the exit, ms', stopMs],
  ];
  console.log(
    formatTable(
      ['Figure', 'Value'],
      rows.map(([name, value]) => [name, value.toFixed(0)]),
    ),
  );
} finally {
  await cleanUp();
}
