// Output can fail at any moment: a reader such as `head` leaves, a window is closed, a disk fills.
import { closeSync } from 'node:fs';
import { isatty } from 'node:tty';

const READER_HAS_LEFT = ['EPIPE', 'EIO', 'EOF', 'ECONNRESET', 'ERR_STREAM_DESTROYED'];

const onTerminal = [0, 1, 2].filter(isatty);

/** Whether the output went to a terminal that has since hung up. */
export const terminalIsGone = (): boolean => onTerminal.some((descriptor) => descriptor > 0 && !isatty(descriptor));

/** An error on a stream would otherwise end the process at once, with a design still on offer. */
export function outliveOutput(): void {
  process.stderr.on('error', () => undefined);
  let hasFailed = false;
  process.stdout.on('error', ({ code = '', message }: NodeJS.ErrnoException) => {
    if (hasFailed || READER_HAS_LEFT.includes(code)) return;
    hasFailed = true;
    process.stderr.write(`irsd: cannot write its output: ${message}\n`);
    process.exitCode ||= 1;
  });
  // Node restores a terminal's settings as it exits, and aborts if the terminal has gone.
  process.on('exit', () => onTerminal.filter((descriptor) => !isatty(descriptor)).forEach((gone) => closeSync(gone)));
}
