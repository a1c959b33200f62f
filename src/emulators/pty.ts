import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sleep, systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import type { Connector, Link, LinkHandlers } from '../transports/link.js';

const START_TIMEOUT_MS = 10_000;
const POLL_MS = 10;
/** Like a UART's, output that nobody reads is lost. */
const MAX_UNREAD_BYTES = 64 * 1024;

async function openPty(folder: string, handlers: LinkHandlers): Promise<Link> {
  // Detached, so that Ctrl-C reaches only this process. If this process is killed, socat ends with its input.
  const socat = spawn('socat', ['stdio', 'pty,raw,echo=0,link=host'], {
    cwd: folder,
    stdio: ['pipe', 'pipe', 'ignore'],
    detached: true,
  });
  let [isOpen, hasEnded] = [false, false];
  const ended = new Promise((resolve) => socat.on('error', resolve).on('exit', resolve)).then(() => {
    hasEnded = true;
    if (isOpen) handlers.onClose(new IrsdError('link', 'the pty was lost: socat ended'));
  });
  socat.stdin.on('error', () => undefined);
  socat.stdout.on('data', (bytes: Buffer) => handlers.onData(bytes));
  const close = async (): Promise<void> => {
    isOpen = false;
    socat.kill('SIGKILL');
    await ended;
    rmSync(join(folder, 'host'), { force: true });
  };
  for (let waitedMs = 0; !existsSync(join(folder, 'host')); waitedMs += POLL_MS) {
    if (hasEnded || waitedMs > START_TIMEOUT_MS) {
      await close();
      throw new IrsdError('link', 'cannot make a pty. Install socat, or listen at tcp://127.0.0.1:0 instead');
    }
    await sleep(systemClock, POLL_MS);
  }
  isOpen = true;
  return { write: (bytes) => void (socat.stdin.writableLength < MAX_UNREAD_BYTES && socat.stdin.write(bytes)), close };
}

/** The board's end of a new serial port, whose URL is the label. Node cannot make a pty, so socat does. */
export function ptyConnector(): Connector {
  const folder = mkdtempSync(join(tmpdir(), 'irsd-pty-'));
  return {
    label: `serial://${join(folder, 'host')}`,
    isPrivate: true,
    open: (handlers) => openPty(folder, handlers),
    release: () => Promise.resolve(rmSync(folder, { recursive: true, force: true })),
  };
}
