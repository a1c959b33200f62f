import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { certificatesOf, loginOf } from './mqtt-credentials.js';

const [plain, secure] = [new URL('mqtt://127.0.0.1'), new URL('mqtts://127.0.0.1')];

function fileOf(content: string | Buffer): string {
  const path = join(scratchFolder(), 'file');
  writeFileSync(path, content);
  return path;
}

beforeEach(() => {
  vi.stubEnv('IRSD_MQTT_USERNAME', undefined).stubEnv('IRSD_MQTT_PASSWORD', undefined);
  return () => void vi.unstubAllEnvs();
});

test.for([' pä ss', '\uFEFF pä ss\r\n', ' pä ss\n\n', Buffer.from('\uFEFF pä ss\r\n', 'utf16le')])(
  'a password file reads the same however it was saved (%#)',
  (content) => expect(loginOf(plain, { username: 'lab', passwordFile: fileOf(content) }).password).toBe(' pä ss'),
);

test('a named password needs a username, and the default one is left alone without it', () => {
  vi.stubEnv('IRSD_MQTT_PASSWORD', 'secret');
  expect([loginOf(plain, {}), loginOf(plain, { username: 'a' })]).toEqual([{}, { username: 'a', password: 'secret' }]);
  expect(() => loginOf(plain, { passwordEnv: 'IRSD_MQTT_PASSWORD' })).toThrow('MQTT username: a password needs one');
  expect(() => loginOf(new URL('mqtt://lab:50%off@127.0.0.1'), {})).toThrow('Write it as %25');
});

test('certificates that would be ignored or cannot work are refused', () => {
  const pem = fileOf('-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n');
  expect(() => certificatesOf(plain, { caFile: pem })).toThrow('does not use TLS');
  expect(() => certificatesOf(secure, { certFile: pem })).toThrow('give both or neither');
  expect(() => certificatesOf(secure, { certFile: pem, keyFile: pem })).toThrow('a certificate and its own key');
  for (const content of ['hello', Buffer.from('308201000203', 'hex')]) {
    expect(() => certificatesOf(secure, { caFile: fileOf(content) })).toThrow('It must be in PEM form');
  }
});
