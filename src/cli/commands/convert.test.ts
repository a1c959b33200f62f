import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runIrsd } from '../../../test-support/cli.js';
import { scratchFolder } from '../../../test-support/files.js';
import { examplePath, samplePath } from '../../../test-support/saved-file.js';

test('links stay links through MAT, and gain only what the flags give', async () => {
  const cwd = scratchFolder();
  expect(await runIrsd(['convert', examplePath('channel.json'), 'c.mat'], { cwd })).toMatchObject({ status: 0 });
  await runIrsd(['convert', 'c.mat', 'c.json', '--levels-bob', '4', '--power-dbm', '7'], { cwd });
  const [before, after] = [examplePath('channel.json'), `${cwd}/c.json`].map((path) =>
    JSON.parse(readFileSync(path, 'utf8')),
  );
  expect(after).toMatchObject({ ...before, powerDbm: 7 });
  expect(after.surfaces.bob.codebook.re).toHaveLength(4);
  expect(after.surfaces.eve?.codebook).toBeUndefined();
});

test('inspect lists the variables even when they do not yet make a channel', async () => {
  const path = samplePath('python-stacked.npz');
  const undecided = await runIrsd(['inspect', path]);
  expect(undecided).toMatchObject({ status: 2, stderr: expect.stringContaining('--realisation 1 to 5') });
  expect(undecided.stdout).toMatch(/aliceIrsB +complex128 +5 x 16 x 2/);
  const { stdout } = await runIrsd([
    'inspect',
    path,
    '--realisation',
    '2',
    '--variable',
    'aliceEve=aliceBob',
    '--json',
  ]);
  const { kind, gains } = JSON.parse(stdout);
  expect([kind, gains[0].meanDb]).toEqual(['channel', gains[1].meanDb]);
});
