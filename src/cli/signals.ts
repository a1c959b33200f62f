import { IrsdError } from '../core/errors.js';

/** Aborts on SIGINT or SIGTERM. The same signal again ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.once(name, () => controller.abort(new IrsdError('stopped', `stopped by ${name}`)));
  }
  return controller.signal;
}

const EXIT_GRACE_MS = 500;

/** Call once all is closed. A user's module may have left a timer or a socket that would keep the process alive. */
export function exitSoon(): void {
  setTimeout(() => process.stdout.write('', () => process.exit()), EXIT_GRACE_MS).unref();
}
