import { resolve } from 'node:path';
import { SAMPLE_EXPERIMENTS, SIMULATED_BENCH } from '../../config/built-in.js';
import { loadConfig, parseConfig } from '../../config/load.js';
import type { Config } from '../../config/schema.js';
import { hasCode } from '../../core/errors.js';
import type { DaemonOptions } from '../../control/daemon/daemon.js';
import { Service } from '../../service/serve.js';
import { activityReporter } from '../printing/cycle-table.js';
import { createLogger } from '../printing/logger.js';
import { printJson } from '../printing/output.js';
import { resultTable } from '../printing/result-table.js';

export interface RunOptions {
  cycles?: number;
  json?: boolean;
  /** False with --no-http. */
  http: boolean;
  port?: number;
  runs?: string;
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
  const printResult = options.json ? printJson : resultTable();
  const onCycle: DaemonOptions['onCycle'] = (result, loop) => printResult(result, loop.plan?.design);
  const read = (): Promise<Config> => readConfig(path, options);
  const opening = read().then((config) => Service.open(config, { cycles: options.cycles, signal, logger, onCycle }));
  const reload = (service: Service): unknown => signal.aborted || service.reload(read);
  process.on('SIGHUP', () => void opening.then(reload, () => undefined));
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
