import { resolve } from 'node:path';
import { SAMPLE_EXPERIMENTS, SIMULATED_BENCH } from '../../config/built-in.js';
import { loadConfig, parseConfig } from '../../config/load.js';
import type { Config } from '../../config/schema.js';
import { hasCode } from '../../core/errors.js';
import type { CycleResult } from '../../control/cycle/loop.js';
import { Service } from '../../service/serve.js';
import { activityReporter, formatRate, liveTable } from '../printing/cycle-table.js';
import { createLogger } from '../printing/logger.js';
import { formatDuration, printJson } from '../printing/output.js';

export interface RunOptions {
  cycles?: number;
  json?: boolean;
  /** False with --no-http. */
  http: boolean;
  port?: number;
  runs?: string;
}

function resultPrinter(): (result: CycleResult) => void {
  const printRow = liveTable(['cycle', 'method', 'certified', 'within error', 'measured', 'transmit', 'took']);
  return ({ cycle, method, rate, measured, transmit, durationMs }) => {
    const rates = [rate.certified, rate.withinError, measured?.secrecy].map(formatRate);
    printRow([String(cycle), method, ...rates, transmit ? 'yes' : 'no', formatDuration(durationMs)]);
  };
}

async function readConfig(path: string | undefined, { port, http, runs }: RunOptions): Promise<Config> {
  const config =
    path === undefined ? parseConfig({ ...SIMULATED_BENCH, experiments: SAMPLE_EXPERIMENTS }) : await loadConfig(path);
  return {
    ...config,
    runs: resolve(runs ?? config.runs),
    http: {
      ...config.http,
      enabled: http && (config.http.enabled || port !== undefined),
      port: port ?? config.http.port,
    },
  };
}

export async function runDaemon(path: string | undefined, options: RunOptions, signal: AbortSignal): Promise<void> {
  const logger = createLogger();
  const onCycle = options.json ? printJson : resultPrinter();
  const read = (): Promise<Config> => readConfig(path, options);
  const opening = read().then((config) => Service.open(config, { cycles: options.cycles, signal, logger, onCycle }));
  // With no file to read again, SIGHUP has its other meaning: the terminal has gone.
  const onHangUp = (service: Service): unknown => (path === undefined ? service.daemon.stop() : service.reload(read));
  process.on('SIGHUP', () => void opening.then(onHangUp, () => undefined));
  try {
    const service = await opening;
    const { activities, log } = service.daemon;
    activities.subscribe(activityReporter());
    logger.info({ run: log.folder }, `logging to ${log.folder}`);
    await service.serve();
  } catch (error) {
    if (!(signal.aborted && hasCode(error, 'stopped'))) throw error;
  }
}
