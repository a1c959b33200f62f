import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request, type IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { parseConfig } from '../src/config/load.js';
import type { RunRecord } from '../src/runlog/records.js';
import { Service } from '../src/service/serve.js';
import type { ServiceStatus } from '../src/service/status.js';
import { atEnd } from './cleanup.js';
import { SMALL_BENCH } from './daemon.js';
import { scratchFolder } from './files.js';
import { until } from './wait.js';

export const TOKEN = 'a-token-that-only-tests-use';

export function writeScratchFile(name: string, content: string | object): string {
  const path = join(scratchFolder(), name);
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  return path;
}

/** An `http` section on any free port. */
export const withToken = (more: object = {}) => ({
  port: 0,
  tokenFile: writeScratchFile('token', `${TOKEN}\n`),
  ...more,
});

interface Call {
  method?: string;
  headers?: Record<string, string>;
  body?: string | object;
}

/** Through node:http, since fetch does not let a caller set Host. */
export function clientOf(url: string, token?: string) {
  const open = async (path: string, { body, method = body ? 'POST' : 'GET', headers }: Call = {}) => {
    const all = { ...(token && { authorization: `Bearer ${token}` }), ...headers };
    const sent = request(url + path, { method, headers: all, agent: false }).on('error', () => undefined);
    sent.end(typeof body === 'object' ? JSON.stringify(body) : body);
    return (await once(sent, 'response'))[0] as IncomingMessage;
  };
  const call = async (path: string, options?: Call) => {
    const response = await open(path, options);
    const body = await text(response);
    const json = response.headers['content-type']?.includes('json') ? JSON.parse(body) : undefined;
    return { status: response.statusCode, headers: response.headers, body, json };
  };
  const status = async () => (await call('/api/v1/status')).json as ServiceStatus;
  return {
    url,
    open,
    call,
    status,
    post: (name: string, body: object = {}) => call(`/api/v1/${name}`, { body }),
    untilStatus: (what: string, holds: (status: ServiceStatus) => unknown) =>
      until(what, () => status().then((found) => (holds(found) ? found : undefined))),
    /** A growing list of the live events. */
    async follow(types: string) {
      const records: RunRecord[] = [];
      let rest = '';
      const response = await open(`/api/v1/events/live?types=${types}`);
      response.setEncoding('utf8').on('error', () => undefined);
      response.on('data', (chunk: string) => {
        const lines = (rest + chunk).split('\n');
        rest = lines.pop()!;
        records.push(...lines.filter(Boolean).map((line) => JSON.parse(line)));
      });
      return records;
    },
  };
}

/** A daemon in service on a small simulated bench, stopped when the current test ends. */
export async function startService(changes: object = {}, token?: string, paused = false) {
  const folder = scratchFolder();
  const configure = (more: object = {}) =>
    parseConfig({ ...SMALL_BENCH, intervalMs: 50, http: { port: 0 }, ...changes, ...more }, 'config', folder);
  const service = await Service.open(configure());
  const pausing = paused && service.daemon.pause();
  const served = service.serve();
  await pausing;
  const records: RunRecord[] = [];
  service.daemon.log.records.subscribe((record) => records.push(record));
  atEnd(async () => {
    service.daemon.stop();
    await served;
  });
  return { service, records, served, configure, ...clientOf(service.url!, token) };
}

/** A daemon that waits for a file to change, so that it costs nothing after one small solve. */
export function restingBench() {
  const path = join(import.meta.dirname, 'reference/channels/paper-even.json');
  const surfaces = { bob: { driver: 'simulated' } };
  return { antennas: undefined, surfaces, receivers: undefined, channel: { source: 'file', path, watch: true } };
}
