import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sleep, systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';

const START_TIMEOUT_MS = 10_000;
const POLL_MS = 10;

export interface PtyPair {
  hostPath: string;
  boardPath: string;
  close(): Promise<void>;
}

/** A serial cable made of two ptys. Node cannot make a pty, so socat does. */
export async function createPtyPair(): Promise<PtyPair> {
  const folder = mkdtempSync(join(tmpdir(), 'irsd-pty-'));
  const [hostPath, boardPath] = [join(folder, 'host'), join(folder, 'board')];
  // Relative names, because socat gives commas and colons in a path a meaning.
  const socat = spawn('socat', ['pty,raw,echo=0,link=host', 'pty,raw,echo=0,link=board'], {
    cwd: folder,
    stdio: 'ignore',
  });
  let hasEnded = false;
  const ended = new Promise((resolve) => socat.on('error', resolve).on('exit', resolve)).then(() => (hasEnded = true));
  const cleanUp = (): void => {
    socat.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true });
  };
  process.once('exit', cleanUp);
  const close = async (): Promise<void> => {
    process.off('exit', cleanUp);
    cleanUp();
    await ended;
  };
  for (let waitedMs = 0; !existsSync(hostPath) || !existsSync(boardPath); waitedMs += POLL_MS) {
    if (hasEnded || waitedMs > START_TIMEOUT_MS) {
      await close();
      throw new IrsdError('link', 'cannot make a pty. Install socat, or listen at tcp://127.0.0.1:0 instead');
    }
    await sleep(systemClock, POLL_MS);
  }
  return { hostPath, boardPath, close };
}
