import { SIMULATED_BENCH } from '../config/built-in.js';
import { loadConfig, parseConfig } from '../config/load.js';
import { hasCode } from '../core/errors.js';
import { Daemon } from '../control/daemon.js';
import type { CycleResult } from '../control/loop.js';
import { activityReporter, formatRate, liveTable } from './cycle-table.js';
import { createLogger } from './logger.js';
import { formatDuration, printJson } from './output.js';

export interface RunOptions {
  cycles?: number;
  json?: boolean;
}

function resultPrinter(): (result: CycleResult) => void {
  const printRow = liveTable(['cycle', 'method', 'certified', 'within error', 'measured', 'transmit', 'took']);
  return ({ cycle, method, rate, measured, transmit, durationMs }) => {
    const rates = [rate.certified, rate.withinError, measured?.secrecy].map(formatRate);
    printRow([String(cycle), method, ...rates, transmit ? 'yes' : 'no', formatDuration(durationMs)]);
  };
}

export async function runDaemon(path: string | undefined, options: RunOptions, signal: AbortSignal): Promise<void> {
  const config = path === undefined ? parseConfig(SIMULATED_BENCH) : await loadConfig(path);
  const logger = createLogger();
  const onCycle = options.json ? printJson : resultPrinter();
  try {
    const daemon = await Daemon.open(config, { cycles: options.cycles, signal, logger, onCycle });
    daemon.activities.subscribe(activityReporter());
    logger.info({ run: daemon.log.folder }, `logging to ${daemon.log.folder}`);
    await daemon.serve();
  } catch (error) {
    if (!(signal.aborted && hasCode(error, 'stopped'))) throw error;
  }
}
