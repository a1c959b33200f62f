import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sleep, systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';

const START_TIMEOUT_MS = 10_000;
const POLL_MS = 10;
/** The shell ends socat once its input closes, which happens even if this process is killed. */
const SCRIPT = 'command -v socat || exit; socat pty,raw,echo=0,link=host pty,raw,echo=0,link=board & read _; kill $!';

export interface PtyPair {
  hostPath: string;
  boardPath: string;
  close(): Promise<void>;
}

/** A serial cable made of two ptys. Node cannot make a pty, so socat does. */
export async function createPtyPair(): Promise<PtyPair> {
  const folder = mkdtempSync(join(tmpdir(), 'irsd-pty-'));
  const [hostPath, boardPath] = [join(folder, 'host'), join(folder, 'board')];
  // Detached, so that Ctrl-C reaches only this process, which then closes things in order.
  const shell = spawn('sh', ['-c', SCRIPT], { cwd: folder, stdio: ['pipe', 'ignore', 'ignore'], detached: true });
  let hasEnded = false;
  const ended = new Promise((resolve) => shell.on('error', resolve).on('exit', resolve)).then(() => (hasEnded = true));
  const close = async (): Promise<void> => {
    shell.stdin.destroy();
    await ended;
    rmSync(folder, { recursive: true, force: true });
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
