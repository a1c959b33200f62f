// The drivers against second models of the published boards, so that they rely on no habit of irsd's own emulators.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openForTest, patternsFor } from '../test-support/boards.js';
import { startProcess } from '../test-support/cli.js';
import { projectRoot } from '../test-support/files.js';
import { until } from '../test-support/wait.js';

async function startModel(driver: 'opensourceris' | 'openris', ...args: string[]) {
  const script = join(projectRoot, 'hil-tests/support/published_boards.py');
  const { child, output } = startProcess('/usr/bin/python3', [script, driver, ...args]);
  const lines = () => output.stdout.split('\n').slice(0, -1);
  const { board } = await openForTest({
    driver,
    url: await until('the URL', () => lines()[0]),
    recoveryTimeoutMs: 30_000,
  });
  const next = patternsFor(board);
  const untilHeld = (pattern: readonly number[]) => until('the latch', () => lines().at(-1) === pattern.join(''));
  async function applyMany() {
    const patterns = Array.from({ length: 20 }, next);
    for (const pattern of patterns) await board.apply(pattern);
    await untilHeld(patterns[19]);
    const latched = lines().filter((line, at, all) => at > 0 && line.includes('1') && line !== all[at - 1]);
    expect(latched).toEqual(patterns.map((pattern) => pattern.join('')));
    return patterns[19];
  }
  return { board, child, output, untilHeld, applyMany };
}

test.for([
  ['1.0', '1.0'],
  ['1.1', '1.1'],
  ['debug', '1.1'],
])('an OpenSourceRIS %s is found while it boots, set, and restored after a reboot', async ([build, firmware]) => {
  const { board, child, output, untilHeld, applyMany } = await startModel('opensourceris', build);
  expect(board.identity.firmware).toBe(firmware);
  const last = await applyMany();
  child.kill('SIGUSR1');
  await until('the reboot', () => output.stdout.endsWith(`${'0'.repeat(256)}\n`));
  await untilHeld(last);
  expect(await board.read()).toEqual(last);
});

test('an OpenRIS server that drops and delays requests takes every pattern in order, and lives', async () => {
  const { board, output, applyMany } = await startModel('openris');
  await applyMany();
  expect(board.status().reconnections).toBeGreaterThan(1);
  await board.close();
  expect(output).toMatchObject({ status: null, stderr: '' });
});
