import { IrsdError } from '../core/errors.js';

/** Aborts on SIGINT or SIGTERM. The same signal again ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'] as const) {
    process.once(name, () => controller.abort(new IrsdError('stopped', `stopped by ${name}`)));
  }
  return controller.signal;
}
