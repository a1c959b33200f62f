import { expect, it } from 'vitest';
import { SMALL_BENCH } from '../../test-support/daemon.js';
import { parseConfig } from './load.js';

const parse = (more: object) => parseConfig({ ...SMALL_BENCH, ...more }, 'lab.yaml', '/lab');

it('listens on loopback, and takes no requests over MQTT, unless told to', () => {
  const { http, mqtt } = parse({ mqtt: { url: 'mqtt://127.0.0.1' } });
  expect(http).toMatchObject({ enabled: true, host: '127.0.0.1' });
  expect(mqtt?.control).toBe(false);
});

it.each(['0.0.0.0', '::', '192.0.2.7', 'lab-pc', '127.0.0.1.example'])('wants a token for the host %s', (host) => {
  expect(() => parse({ http: { host } })).toThrow(/^lab.yaml: http.host: .*expected a loopback address, unless/);
  expect(parse({ http: { host, tokenFile: 'token' } }).http.tokenFile).toBe('/lab/token');
  expect(parse({ http: { host, tokenEnv: 'TOKEN' } }).http.host).toBe(host);
});

it.each([
  [{ http: { allowedHosts: ['lab.example'] } }, 'http.allowedHosts'],
  [{ http: { host: 'localhost:80' } }, 'no scheme or port'],
  [{ http: { tokenFile: 'a', tokenEnv: 'B' } }, 'only one of'],
  [{ http: { certFile: 'a' } }, 'http.keyFile'],
  [{ experiments: [{ name: '../up', path: 'a' }] }, 'experiments[0].name'],
  [{ experiments: ['a', 'b'].map((path) => ({ name: 'same', path })) }, 'each name only once'],
])('refuses %j', (more, message) => {
  expect(() => parse(more)).toThrow(message);
});

it('does not repeat a token that was written into the config', () => {
  expect(() => parse({ http: { token: 'hunter2' } })).toThrow(/^(?!.*hunter2).*unknown key "token"/s);
});
