import { join } from 'node:path';
import { expect } from 'vitest';
import { startProcess } from '../../test-support/cli.js';
import { projectRoot } from '../../test-support/files.js';
import { until } from '../../test-support/wait.js';
import { PREFIX } from './lab.js';

export async function startPython(script: string, url: string, args: string[] = [], variables: object = {}) {
  const env = { ...process.env, PYTHONPATH: join(projectRoot, 'examples'), PYTHONDONTWRITEBYTECODE: '1', ...variables };
  const argv = [join(projectRoot, script), '--url', url, '--prefix', PREFIX, ...args];
  const started = startProcess('/usr/bin/python3', argv, { env });
  await until(`${script} to subscribe`, () => {
    expect(started.output.status, started.output.stderr).toBeNull();
    return started.output.stderr.includes('listening');
  });
  return started;
}
