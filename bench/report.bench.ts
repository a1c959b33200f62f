// Time and peak memory of the commands that read a log, at a tenth of the size and at the whole. Flag: --events 1000000.
import { spawnSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { systemClock } from '../src/core/clock.js';
import { readRun } from '../src/runlog/reader.js';
import { RunLog } from '../src/runlog/writer.js';
import { cleanUp } from '../test-support/cleanup.js';
import { irsdBin } from '../test-support/cli.js';
import { finishedRun } from '../test-support/daemon.js';
import { scratchFolder } from '../test-support/files.js';

const events = Number(parseArgs({ options: { events: { type: 'string', default: '1000000' } } }).values.events);
const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";

/** Repeats the steady cycles of a real run: with no probes, one event in five is a result, which a report must keep. */
async function writeLog(length: number) {
  const recorded = [];
  for await (const event of readRun(await finishedRun({ tracking: { probes: 0 } }, 50))) recorded.push(event);
  const steady = recorded.findIndex((event) => event.type === 'cycle' && event.cycle === 1);
  const log = new RunLog({ runs: scratchFolder(), config: {}, clock: systemClock, rotateBytes: 64 * 2 ** 20 });
  for (let seq = 1; seq < length - 1; seq++) {
    const at = seq < steady ? seq : steady + ((seq - steady) % (recorded.length - 1 - steady));
    log.append({ ...recorded[at], seq } as (typeof recorded)[number]);
  }
  log.close({ reason: 'finished' });
  return log.folder;
}

try {
  const rows = [];
  for (const length of [events / 10, events]) {
    const folder = await writeLog(length);
    for (const command of ['show', 'report', 'export']) {
      const startMs = performance.now();
      const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT_PEAK, irsdBin, command, folder]);
      if (status !== 0) throw new Error(String(stderr));
      const seconds = Number(((performance.now() - startMs) / 1000).toFixed(1));
      rows.push({
        events: length,
        command,
        seconds,
        peakMb: Math.round(Number(String(stderr).trim().split('\n').at(-1)) / 1024),
      });
    }
  }
  console.table(rows);
} finally {
  await cleanUp();
}
