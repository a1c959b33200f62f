import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { irsdBin, startProcess } from '../test-support/cli.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';

/** The example, copied into a project of its own that has irsd as a dependency. */
function startInProject(command: string, args: string[]) {
  const cwd = scratchFolder();
  const bin = join(cwd, 'node_modules/.bin');
  cpSync(join(projectRoot, 'examples/ci'), cwd, { recursive: true });
  mkdirSync(bin, { recursive: true });
  symlinkSync(projectRoot, join(cwd, 'node_modules/irsd'));
  writeFileSync(join(bin, 'irsd'), `#!/bin/sh\nexec "${process.execPath}" "${irsdBin}" "$@"\n`, { mode: 0o755 });
  return startProcess(command, args, { cwd, env: { ...process.env, PATH: `${bin}:${process.env.PATH}` } });
}

test('the Python example passes against irsd emulate', async () => {
  const outcome = await startInProject('/usr/bin/python3', ['-m', 'unittest']).ended;
  expect(outcome).toMatchObject({ status: 0, stderr: expect.stringContaining('Ran 1 test') });
});

test('the Node example passes against the library, and its process ends', async () => {
  const outcome = await startInProject(process.execPath, ['--test', '--test-reporter=tap']).ended;
  expect(outcome).toMatchObject({ status: 0, stdout: expect.stringContaining('# pass 1\n') });
});
