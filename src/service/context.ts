import type { Daemon } from '../control/daemon/daemon.js';
import type { Logger } from '../core/logger.js';
import type { ExperimentHost } from './experiments.js';
import type { Journal } from './journal.js';

/** What HTTP and MQTT both answer from. */
export interface ServiceContext {
  daemon: Daemon;
  journal: Journal;
  experiments: ExperimentHost;
  logger: Logger;
  /** False once the loop has shown no progress for too long. */
  isAlive: () => boolean;
}
