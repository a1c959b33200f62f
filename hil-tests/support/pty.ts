import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { startProcess } from '../../test-support/cli.js';
import { scratchFolder } from '../../test-support/files.js';
import { until } from '../../test-support/wait.js';

/** A serial cable for the current test: two ptys joined by socat. */
export async function startPtyPair() {
  const folder = scratchFolder();
  const ends = [join(folder, 'host'), join(folder, 'board')];
  const launch = async () => {
    const started = startProcess(
      'socat',
      ends.map((end) => `pty,raw,echo=0,link=${end}`),
    );
    await until('socat to make both ptys', () => ends.every((end) => existsSync(end)));
    return started;
  };
  let socat = await launch();
  return {
    hostPath: ends[0],
    boardPath: ends[1],
    async unplug() {
      socat.child.kill('SIGKILL');
      await socat.ended;
      for (const end of ends) rmSync(end, { force: true });
    },
    async replug() {
      socat = await launch();
    },
  };
}
