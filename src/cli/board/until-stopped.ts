import { once } from 'node:events';

/** A signal handler alone does not keep a process alive. */
export async function untilStopped(signal: AbortSignal): Promise<void> {
  const keepAlive = setInterval(() => undefined, 60_000);
  if (!signal.aborted) await once(signal, 'abort');
  clearInterval(keepAlive);
}
