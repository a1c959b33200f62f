import { onTestFinished } from 'vitest';
import { createEmulator, serveEmulator, type EmulatorOptions } from '../../src/emulators/emulator.js';
import type { ServeOptions } from '../../src/emulators/serve-emulator.js';
import { startIrsd } from '../../test-support/cli.js';
import { until } from '../../test-support/wait.js';
import { startPtyPair } from './pty.js';

/** An emulator at a URL for the current test. */
export async function startEmulator(options: EmulatorOptions, url: string, serving?: ServeOptions) {
  const emulator = createEmulator(options);
  const served = await serveEmulator(emulator, url, serving);
  onTestFinished(() => served.close());
  return { emulator, url: served.url };
}

export async function startEmulatorOnCable(options: EmulatorOptions) {
  const cable = await startPtyPair();
  const { emulator } = await startEmulator(options, `serial://${cable.boardPath}`);
  return { emulator, cable, url: `serial://${cable.hostPath}` };
}

/** Starts `irsd bridge` or `irsd emulate`, and waits until it says where it is. */
export async function startServing(args: string[], env: NodeJS.ProcessEnv = {}) {
  const started = startIrsd([...args, '--json'], { env: { ...process.env, ...env } });
  const { output } = started;
  await until('irsd to listen', () => output.stdout.includes('\n') || output.status !== null);
  if (output.status !== null) throw new Error(output.stderr);
  const records = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { ...started, records, url: records()[0].url as string };
}
