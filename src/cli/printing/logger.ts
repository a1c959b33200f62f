import { destination, levels, pino } from 'pino';
import type { Logger } from '../../core/logger.js';
import { withoutCredentials } from '../../core/secrets.js';
import { printable } from './output.js';

const MAX_UNWRITTEN_BYTES = 1024 * 1024;

function forPeople(line: string): string {
  const { level, time, msg } = JSON.parse(line) as { level: number; time: number; msg: string };
  return `${new Date(time).toTimeString().slice(0, 8)} ${levels.labels[level].padEnd(5)} ${printable(msg)}\n`;
}

/** Logs to standard error. IRSD_LOG sets the level; IRSD_LOG_FORMAT=json keeps every field. */
export function createLogger(defaultLevel = 'info'): Logger {
  // Synchronous, bounded and deaf to write errors: otherwise pino loses the last lines, or hangs on a closed pipe.
  const stderr = destination({ fd: 2, sync: true, maxLength: MAX_UNWRITTEN_BYTES, retryEAGAIN: () => false });
  stderr.on('error', () => undefined);
  const asked = process.env.IRSD_LOG ?? '';
  const format = process.env.IRSD_LOG_FORMAT === 'json' ? (line: string): string => line : forPeople;
  return pino(
    { level: asked === 'silent' || asked in levels.values ? asked : defaultLevel, base: null },
    { write: (line) => void stderr.write(withoutCredentials(format(line))) },
  );
}
