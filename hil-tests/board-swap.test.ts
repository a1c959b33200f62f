import { renameSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runIrsd } from '../test-support/cli.js';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { writeScratchFile } from '../test-support/service.js';
import { startEmulatorOnCable } from './support/boards.js';
import { startRun } from './support/service.js';

it('two boards that swap port names get no pattern until they are accepted', async () => {
  const [bob, eve] = await Promise.all(
    [12, 13].map((serialNumber) => startEmulatorOnCable({ driver: 'opensourceris', serialNumber })),
  );
  const surface = ({ url }: typeof bob) => ({ driver: 'opensourceris', url, group: { rows: 16, columns: 4 } });
  const run = await startRun({ ...SMALL_BENCH, surfaces: { bob: surface(bob), eve: surface(eve) }, intervalMs: 200 });
  await run.untilStatus('a design', ({ cycles }) => cycles > 0);

  run.child.kill('SIGSTOP');
  for (const { cable } of [bob, eve]) await cable.unplug().then(() => cable.replug());
  const [first, second] = [bob.cable.hostPath, eve.cable.hostPath];
  renameSync(first, `${first}.old`);
  renameSync(second, first);
  renameSync(`${first}.old`, second);
  let latches = 0;
  for (const { emulator } of [bob, eve]) emulator.latches.subscribe(() => latches++);
  run.child.kill('SIGCONT');

  const { certificate } = await run.untilStatus('the refusal', ({ surfaces }) =>
    [surfaces?.bob, surfaces?.eve].every((board) => board?.cause?.includes('now has serial number')),
  );
  expect([certificate.holds, latches]).toEqual([false, 0]);

  expect((await runIrsd(['ctl', '--url', run.url, 'accept-boards'])).status).toBe(0);
  const { surfaces } = await run.untilStatus('a new design', (status) => status.certificate.holds);
  expect(surfaces?.bob).toMatchObject({ state: 'ready', serialNumber: '13' });
});

it('irsd board set takes a design file, and refuses one for another board', async () => {
  const { emulator, url } = await startEmulatorOnCable({ driver: 'native', rows: 2, columns: 2, levels: 4 });
  const set = (states: number[]) => {
    const path = writeScratchFile('design.json', { states, beamformer: { re: [1], im: [0] } });
    return runIrsd(['board', 'set', '--design', path, '--driver', 'native', '--url', url]);
  };
  expect(await set([3, 0, 1, 2])).toMatchObject({ status: 0 });
  expect(await set([3, 0, 1])).toMatchObject({ status: 2, stderr: expect.stringContaining('states: found 3') });
  expect(emulator.cells()).toEqual([3, 0, 1, 2]);
});
