import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { IrsdError } from '../core/errors.js';

const TOUCH_INTERVAL_MS = 10_000;
/** A process on another node cannot be asked whether it lives, so its lock lapses. */
const LAPSES_AFTER_MS = 60_000;

const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function holderOf(path: string): string | undefined {
  const [host, pid] = fs.readFileSync(path, 'utf8').trim().split(' ');
  const fresh = Date.now() - fs.statSync(path).mtimeMs < LAPSES_AFTER_MS;
  return pid && fresh && (host !== hostname() || isAlive(Number(pid))) ? `process ${pid} on ${host}` : undefined;
}

/** Keeps a second writer out of a folder, and gives the function that lets go. */
export function lockFolder(folder: string): () => void {
  const path = join(folder, '.lock');
  const take = (): void => fs.writeFileSync(path, `${hostname()} ${process.pid}\n`, { flag: 'wx' });
  try {
    take();
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    const holder = holderOf(path);
    if (holder) {
      throw new IrsdError(
        'conflict',
        `${folder} is being written by ${holder}. If that has died, try again in a minute`,
      );
    }
    fs.rmSync(path);
    take();
  }
  const timer = setInterval(() => fs.utimes(path, new Date(), new Date(), () => undefined), TOUCH_INTERVAL_MS).unref();
  return () => {
    clearInterval(timer);
    fs.rmSync(path, { force: true });
  };
}
