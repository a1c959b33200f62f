import { IrsdError } from '../core/errors.js';

/** Aborts on SIGINT or SIGTERM, of which a second ends the process at once, and on SIGHUP if `endsOnHangUp` holds. */
export function stopSignal(endsOnHangUp = (): boolean => true): AbortSignal {
  const controller = new AbortController();
  const stop = (name: string): void => controller.abort(new IrsdError('stopped', `stopped by ${name}`));
  for (const name of ['SIGINT', 'SIGTERM'] as const) process.once(name, () => stop(name));
  // A closing terminal may send two: the kernel's and the shell's.
  process.on('SIGHUP', () => endsOnHangUp() && stop('SIGHUP'));
  return controller.signal;
}

const EXIT_GRACE_MS = 500;

/** Call once all is closed. A user's module may have left a timer or a socket that would keep the process alive. */
export function exitSoon(): void {
  setTimeout(() => process.stdout.write('', () => process.exit()), EXIT_GRACE_MS).unref();
}
