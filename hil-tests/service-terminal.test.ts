import { join } from 'node:path';
import { expect, it } from 'vitest';
import { MqttSession } from '../src/transports/mqtt-session.js';
import { atEnd } from '../test-support/cleanup.js';
import { irsdBin, startIrsd, startProcess } from '../test-support/cli.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { projectRoot } from '../test-support/files.js';
import { until } from '../test-support/wait.js';
import { writeConfig } from './support/lab.js';
import { startMosquitto } from './support/mosquitto.js';

async function startBench() {
  const { url } = await startMosquitto();
  const session = await MqttSession.connect({ url });
  atEnd(() => session.close());
  const designs: { transmit: boolean }[] = [];
  await session.subscribe('irsd/design', ({ payload }) => designs.push(JSON.parse(payload.toString())));
  const { path, events } = writeConfig({ ...SMALL_BENCH, mqtt: { url }, http: { enabled: false }, intervalMs: 100 });
  return {
    path,
    untilSending: () => until('a design on offer', () => designs.some(({ transmit }) => transmit)),
    async untilMoreCycles() {
      const count = ofType(events(), 'result').length;
      await until('more cycles', () => ofType(events(), 'result').length > count + 2);
    },
    async expectCleanEnd(cause: string) {
      expect(events().at(-1)).toMatchObject({ type: 'stop', reason: 'stopped', cause: `stopped by ${cause}` });
      await until('the withdrawal', () => designs.at(-1)?.transmit === false);
    },
  };
}

it.each(['controlling', 'detached'])('irsd run outlives its %s terminal, or ends cleanly with it', async (mode) => {
  const bench = await startBench();
  const argv = [join(projectRoot, 'hil-tests/support/closing_terminal.py'), mode, process.execPath, irsdBin];
  const { child, output } = startProcess('python3', [...argv, 'run', bench.path], { stdio: 'pipe' });
  const pid = await until('its process id', () => parseInt(output.stdout));
  atEnd(() => void (output.stdout.includes('status') || process.kill(pid, 'SIGKILL')));
  await bench.untilSending();
  child.stdin!.write('\n');
  await until('the terminal to close', () => output.stdout.includes('closed'));
  if (mode === 'detached') {
    await bench.untilMoreCycles();
    process.kill(pid, 'SIGTERM');
  }
  expect(await until('its end', () => /status (\S+)\n/.exec(output.stdout)?.[1])).toBe('0');
  await bench.expectCleanEnd(mode === 'detached' ? 'SIGTERM' : 'SIGHUP');
});

it('irsd run carries on when the readers of both its outputs leave', async () => {
  const bench = await startBench();
  const { child, ended } = startIrsd(['run', bench.path]);
  await bench.untilSending();
  child.stdout!.destroy();
  child.stderr!.destroy();
  child.kill('SIGHUP');
  await bench.untilMoreCycles();
  child.kill('SIGTERM');
  expect((await ended).status).toBe(0);
  await bench.expectCleanEnd('SIGTERM');
});
