import { describe, expect, it } from 'vitest';
import { ofType } from '../../../test-support/daemon.js';
import { clientOf, restingBench, startService, TOKEN, withToken } from '../../../test-support/service.js';
import { until } from '../../../test-support/wait.js';
import { MAX_REQUEST_BYTES, REQUESTS } from '../requests.js';

const PAUSE = '/api/v1/pause';

const startPaused = (changes: object = {}, token?: string) =>
  startService({ ...restingBench(), ...changes }, token, true);

describe('with a token', () => {
  it('refuses a missing or wrong one on every route that shows or moves the bench', async () => {
    const { url, records, call } = await startPaused({ http: withToken() }, TOKEN);
    const routes = [
      ...Object.entries(REQUESTS).map(([name, { method }]) => [method, `/api/v1/${name}`]),
      ['GET', '/api/v1/events/live'],
      ['GET', '/metrics'],
    ];
    for (const token of [undefined, TOKEN.slice(0, -1), `${TOKEN}x`, TOKEN.toUpperCase()]) {
      for (const [method, path] of routes) {
        const { status, headers } = await clientOf(url, token).call(path, { method });
        expect([path, status, headers['www-authenticate']]).toEqual([path, 401, 'Bearer']);
      }
    }
    expect(ofType(records, 'control')).toEqual([]);
    await call(PAUSE, { body: {} });
    expect(ofType(records, 'control')).toHaveLength(1);
    for (const path of ['/', '/healthz', '/openapi.json']) expect((await clientOf(url).call(path)).status).toBe(200);
  });

  it('answers to addresses and listed names, and to no other', async () => {
    const http = withToken({ allowedHosts: ['Lab.example'] });
    const { call } = await startPaused({ http }, TOKEN);
    const statusAs = async (host: string) => (await call('/api/v1/status', { headers: { host } })).status;
    expect(await Promise.all(['lab.example:80', '192.0.2.7', 'other.example'].map(statusAs))).toEqual([200, 200, 403]);
  });
});

it('lets no foreign page drive or read it', async () => {
  const { url, call, records } = await startPaused();
  const { port } = new URL(url);
  const foreign: Record<string, string>[] = [
    { origin: 'https://other.example' },
    { origin: 'null' },
    { origin: 'http://127.0.0.1:1' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site', 'sec-fetch-dest': 'document' },
    { host: `other.example:${port}`, origin: `http://other.example:${port}` },
    { host: `127.0.0.1.other.example:${port}` },
  ];
  for (const headers of foreign) {
    for (const answer of [await call(PAUSE, { headers, body: {} }), await call('/api/v1/status', { headers })]) {
      expect([headers, answer.status]).toEqual([headers, 403]);
      expect(answer.headers['access-control-allow-origin']).toBeUndefined();
    }
  }
  expect(ofType(records, 'control')).toEqual([]);

  const link = await call('/', { headers: { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' } });
  expect([link.status, link.headers['content-security-policy']]).toEqual([200, expect.stringContaining("'none'")]);
  // As through an SSH tunnel.
  const own = { host: 'localhost:9000', origin: 'http://localhost:9000' };
  expect((await call(PAUSE, { headers: own, body: {} })).status).toBe(200);
});

it('refuses an oversized body, whether or not it states its length', async () => {
  const { call, records } = await startPaused();
  const padded = (bytes: number) => '{}'.padEnd(bytes);
  for (const headers of [{}, { 'transfer-encoding': 'chunked' }] as Record<string, string>[]) {
    expect((await call(PAUSE, { headers, body: padded(MAX_REQUEST_BYTES + 1) })).json.error.code).toBe('too-large');
  }
  expect(ofType(records, 'control')).toEqual([]);
  expect((await call(PAUSE, { body: padded(MAX_REQUEST_BYTES) })).status).toBe(200);
});

it('keeps a refusal short, however much is wrong with the request', async () => {
  const { call } = await startPaused();
  const keys = Object.fromEntries(Array.from({ length: 20_000 }, (_, at) => [`k${at}`, 0]));
  for (const [name, body] of [
    ['solver', keys],
    ['experiment/start', { name: 'x'.repeat(250_000) }],
    ['pattern', { pattern: Array(16_000).fill(-1) }],
  ] as const) {
    const answer = await call(`/api/v1/${name}`, { body });
    expect([400, 413]).toContain(answer.status);
    expect(answer.body.length, name).toBeLessThan(5000);
  }
});

it('limits the rate of requests', async () => {
  const { call } = await startPaused({ http: { port: 0, requestsPerSecond: 1 } });
  const answers = await Promise.all(Array.from({ length: 30 }, () => call('/healthz')));
  expect(answers.find(({ status }) => status === 429)?.headers['retry-after']).toBe('1');
  await until('a request to be let in again', async () => (await call('/healthz')).status === 200);
});

it('limits the number of followers, and frees the place of one who leaves', async () => {
  const { open } = await startPaused();
  const streams = await Promise.all(Array.from({ length: 17 }, () => open('/api/v1/events/live')));
  expect(streams.filter(({ statusCode }) => statusCode === 429)).toHaveLength(1);
  for (const stream of streams) stream.on('error', () => undefined).destroy();
  await until('a place', async () => (await open('/api/v1/events/live')).resume().statusCode === 200);
});

it('cuts off a follower who does not read', async () => {
  const { open, service } = await startPaused();
  const stream = (await open('/api/v1/events/live')).on('error', () => undefined);
  const message = 'x'.repeat(100_000);
  for (let seq = 0; seq < 300; seq++) {
    service.daemon.log.records.emit({ type: 'warning', message, seq, monotonicMs: 0, wallMs: 0 });
  }
  stream.resume();
  await until('the cut', () => stream.destroyed, 20_000);
  expect(stream.complete).toBe(false);
});

it('says what is wrong with a request', async () => {
  const { call } = await startPaused();
  const cases: [string, string | undefined, number, string][] = [
    ['/api/v1/solver', '{"method": "hopp"}', 400, 'Did you mean "hop"?'],
    ['/api/v1/solver', 'method=hop', 400, 'line 1, column 1'],
    ['/api/v1/solver', '[]', 400, 'expected a JSON object'],
    ['/api/v1/pattern', '{"pattern": [0, 1]}', 400, 'expected one for each of 4 cells'],
    ['/api/v1/pattern', '{"pattern": [[0, 1, 0, 1]]}', 400, 'found 1 x 4 states, expected 2 x 2'],
    ['/api/v1/pattern', '{"pattern": "on", "surface": "eve"}', 400, 'no surfaces.eve'],
    ['/api/v1/attacker', '{"kind": "module", "path": "eve.js"}', 400, 'expected one of'],
    ['/api/v1/experiment/start', '{"name": "../paper.yaml"}', 400, 'it has none'],
    ['/api/v1/experiment/stop', '{}', 409, 'no experiment is running'],
    ['/api/v1/events?types=hop', undefined, 400, 'expected one of result'],
    ['/api/v1/pause', undefined, 405, 'takes POST'],
    ['/api/v1/stats', undefined, 404, '/api/v1/status'],
    ['/dashboard/main.ts', undefined, 404, 'no such route'],
  ];
  for (const [path, body, status, message] of cases) {
    const answer = await call(path, { body });
    expect([answer.status, answer.json.error.message]).toEqual([status, expect.stringContaining(message)]);
  }
});

it('describes its routes, and serves each that it describes', async () => {
  const { call, open, untilStatus } = await startService(restingBench());
  await untilStatus('a design', ({ cycles }) => cycles > 0);
  const { json, body } = await call('/openapi.json');
  expect(Object.keys(json.paths)).toHaveLength(Object.keys(REQUESTS).length + 4);
  for (const [path, item] of Object.entries<object>(json.paths)) {
    const response = await open(path, { method: Object.keys(item)[0].toUpperCase() });
    expect(item).toHaveProperty([Object.keys(item)[0], 'responses', '200', 'content']);
    expect([200, 400, 409], path).toContain(response.resume().statusCode);
  }
  const references = new Set([...body.matchAll(/"\$ref":"#\/([^"]*)"/g)].map(([, target]) => target));
  for (const target of references) expect(json).toHaveProperty(target.split('/'));
  // A client that filled in defaults would undo the settings that it means to leave alone.
  expect(JSON.stringify(json.paths['/api/v1/solver'].post.requestBody)).not.toContain('"default":');
});
