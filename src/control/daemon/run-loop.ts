import { loadConfig, parseConfig } from '../../config/load.js';
import type { ConfigInput } from '../../config/schema.js';
import { Daemon, type DaemonOptions } from './daemon.js';
import type { CycleResult } from '../cycle/loop.js';

type Receivers = NonNullable<ConfigInput['receivers']>;

/** A config whose receivers, if it has any, include Eve's. Released programs read hers unchecked. */
export interface ConfigWithEve extends ConfigInput {
  receivers?: Receivers & { eve: Receivers['bob'] };
}

export interface RunLoopOptions extends Pick<DaemonOptions, 'cycles' | 'signal' | 'logger'> {
  /** Awaited after each cycle, while the design is on the board. */
  onCycle?: (result: CycleResult) => void | Promise<void>;
}

/** `irsd run` within a program, with no HTTP server. Takes a config or its path, and gives the run log's folder. */
export async function runLoop(config: ConfigInput | string, options: RunLoopOptions = {}): Promise<string> {
  const settings = typeof config === 'string' ? await loadConfig(config) : parseConfig(config);
  const { cycles, signal, logger, onCycle } = options;
  const daemon = await Daemon.open(settings, { cycles, signal, logger, onCycle: (result) => onCycle?.(result) });
  await daemon.serve();
  return daemon.log.folder;
}
