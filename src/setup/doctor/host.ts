// Checks of the computer itself.
import { constants, existsSync } from 'node:fs';
import { access, readFile, realpath, stat, statfs } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { isPassingName } from '../../boards/ports.js';
import { DEFAULT_HTTP_PORT, type HttpSettings } from '../../config/http.js';
import { silentLogger } from '../../core/logger.js';
import { HttpServer } from '../../service/http/server.js';
import { check, failure, warning, type Finding, type Verdict } from './finding.js';

const LEAST_FREE_BYTES = 1e9;

const may = (path: string, mode: number): Promise<boolean> =>
  access(path, mode).then(
    () => true,
    () => false,
  );

const textOf = (path: string): Promise<string> => readFile(path, 'utf8').catch(() => '');

async function groupOf(path: string): Promise<string> {
  const { gid } = await stat(path);
  const name = new RegExp(`^([^:\\n]+):[^:\\n]*:${gid}:`, 'm').exec(await textOf('/etc/group'))?.[1];
  return gid === 0 || name === undefined ? 'dialout' : name;
}

/** `sysfs` is where Linux lists its USB serial adapters. */
export async function checkPort(
  subject: string,
  path: string,
  sysfs = '/sys/bus/usb-serial/devices',
): Promise<Finding> {
  if (!existsSync(path)) {
    return {
      subject,
      ...failure(`${path} does not exist`, 'plug the board in, and take its url from "irsd board list"'),
    };
  }
  if (!(await may(path, constants.R_OK | constants.W_OK))) {
    const fix = `run "sudo usermod -aG ${await groupOf(path)} $USER", and log in again`;
    return { subject, ...failure(`this user may not read and write ${path}`, fix) };
  }
  const latencyMs = Number(await textOf(`${sysfs}/${basename(await realpath(path))}/latency_timer`));
  if (latencyMs > 1) {
    const fix = 'install the udev rule in systemd/70-irsd.rules, and plug the board in again';
    return { subject, ...warning(`the FTDI chip behind ${path} holds answers back for ${latencyMs} ms`, fix) };
  }
  if (isPassingName(path)) {
    const fix = 'take the lasting url that "irsd board list" shows';
    return { subject, ...warning(`${path} may get another number when it is plugged in again`, fix) };
  }
  return { subject, outcome: 'ok', detail: `${path} can be read and written` };
}

/** Makes no folder: the nearest one that exists decides. */
export async function checkRuns(runs: string): Promise<Finding> {
  const subject = 'run logs';
  let folder = runs;
  while (!existsSync(folder) && dirname(folder) !== folder) folder = dirname(folder);
  if (!(await stat(folder)).isDirectory() || !(await may(folder, constants.W_OK | constants.X_OK))) {
    return { subject, ...failure(`cannot write in ${folder}`, 'set "runs" to a folder that this user can write') };
  }
  const { bavail, bsize } = await statfs(folder);
  const detail = `${runs} has ${((bavail * bsize) / 1e9).toFixed(1)} GB free`;
  if (bavail * bsize >= LEAST_FREE_BYTES) return { subject, outcome: 'ok', detail };
  return { subject, ...warning(detail, 'free some space or set "runs" elsewhere, since a full disk ends the run') };
}

export function checkHttp(settings: HttpSettings): Promise<Finding> {
  const listen = async (): Promise<string | Verdict> => {
    if (!settings.enabled) return 'not enabled';
    const server = await HttpServer.listen(settings, silentLogger);
    await server.close();
    if (settings.port !== undefined || server.url.endsWith(`:${DEFAULT_HTTP_PORT}`)) {
      return `can listen at ${server.url}${server.token ? ', with a token' : ''}`;
    }
    return warning(
      `port ${DEFAULT_HTTP_PORT} is busy, so irsd would take another`,
      'stop what uses it, or set http.port',
    );
  };
  return check('dashboard', listen, ({ code }) =>
    code === 'link' ? 'if irsd is running already, stop it first' : 'mend the file or variable that "http" names',
  );
}
