import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { startProcess } from '../../test-support/cli.js';
import { scratchFolder } from '../../test-support/files.js';
import { freePort, until } from '../../test-support/wait.js';

function accepts(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => {
      socket.destroy();
      resolve(true);
    }).on('error', () => resolve(false));
  });
}

/** A private mosquitto on loopback for the current test. `settings` are lines of mosquitto.conf. */
export async function startMosquitto(settings: string[] = ['allow_anonymous true']) {
  const port = await freePort();
  const config = join(scratchFolder(), 'mosquitto.conf');
  const lines = [`user ${userInfo().username}`, 'set_tcp_nodelay true', `listener ${port} 127.0.0.1`, ...settings];
  writeFileSync(config, lines.join('\n') + '\n');
  const launch = async () => {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    const started = startProcess('mosquitto', ['-c', config], { env });
    await until('mosquitto to listen', () => accepts(port));
    return started;
  };
  let broker = await launch();
  return {
    port,
    url: `mqtt://127.0.0.1:${port}`,
    freeze: () => broker.child.kill('SIGSTOP'),
    thaw: () => broker.child.kill('SIGCONT'),
    async kill() {
      broker.child.kill('SIGKILL');
      await broker.ended;
    },
    async restart() {
      broker = await launch();
    },
  };
}
