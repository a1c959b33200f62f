import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../test-support/files.js';
import { writeScratchFile } from '../../../test-support/service.js';
import { checkPort, checkRuns } from './host.js';

it("finds an FTDI chip's latency timer", async () => {
  const [port, sysfs] = [writeScratchFile('ttyUSB7', ''), scratchFolder()];
  mkdirSync(join(sysfs, 'ttyUSB7'));
  for (const [latencyMs, outcome] of [
    [16, 'warning'],
    [1, 'ok'],
  ]) {
    writeFileSync(join(sysfs, 'ttyUSB7/latency_timer'), `${latencyMs}\n`);
    expect((await checkPort('port', port, sysfs)).outcome).toBe(outcome);
  }
});

it.skipIf(process.getuid?.() === 0)('says which group to join for a port that is not ours', async () => {
  const port = writeScratchFile('ttyUSB7', '');
  chmodSync(port, 0o400);
  expect(await checkPort('port', port)).toMatchObject({
    outcome: 'failed',
    fix: expect.stringContaining('usermod -aG'),
  });
});

it('finds a place where no run log can be made', async () => {
  expect((await checkRuns(join(writeScratchFile('file', ''), 'runs'))).outcome).toBe('failed');
  expect((await checkRuns(join(scratchFolder(), 'new/runs'))).outcome).not.toBe('failed');
});
