import { readFileSync } from 'node:fs';
import { createSecureContext } from 'node:tls';
import { IrsdError, messageOf } from '../core/errors.js';
import { decodeText } from '../formats/text.js';
import type { MqttAccess } from './mqtt-settings.js';

type Access = Partial<MqttAccess>;
type FileKey = 'passwordFile' | 'caFile' | 'certFile' | 'keyFile';

const refusal = (key: string, cause: string): IrsdError => new IrsdError('bad-input', `MQTT ${key}: ${cause}`);

function readAccessFile(access: Access, key: FileKey): string | undefined {
  const path = access[key];
  try {
    return path === undefined ? undefined : decodeText(readFileSync(path), path);
  } catch (error) {
    const advice = key === 'passwordFile' ? '' : '. It must be in PEM form';
    throw refusal(
      key,
      error instanceof IrsdError ? error.message + advice : `cannot read ${path}: ${messageOf(error)}`,
    );
  }
}

function readPem(access: Access, key: FileKey): string | undefined {
  const text = readAccessFile(access, key);
  if (text === undefined || text.includes('-----BEGIN ')) return text;
  throw refusal(key, `${access[key]} has no "-----BEGIN" line. It must be in PEM form`);
}

function namedPassword(access: Access): string | undefined {
  const { passwordEnv } = access;
  const fromEnvironment = passwordEnv === undefined ? undefined : process.env[passwordEnv];
  if (passwordEnv !== undefined && fromEnvironment === undefined) {
    throw refusal('passwordEnv', `the environment variable ${passwordEnv} is not set`);
  }
  return readAccessFile(access, 'passwordFile')?.replace(/(?<!\n)\n+$/, '') ?? fromEnvironment;
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw refusal('url', 'its username or password has a % that starts no escape. Write it as %25');
  }
}

export function loginOf(url: URL, access: Access): { username?: string; password?: string } {
  const username = access.username || unescaped(url.username) || process.env.IRSD_MQTT_USERNAME;
  const password = unescaped(url.password) || namedPassword(access);
  if (username) return { username, password: password ?? process.env.IRSD_MQTT_PASSWORD };
  // MQTT 3.1.1 forbids a password alone, and MQTT.js does so in version 5 too.
  if (password !== undefined) throw refusal('username', 'a password needs one. Give it, or set IRSD_MQTT_USERNAME');
  return {};
}

/** TLS follows from the URL alone. Left to itself, MQTT.js ignores an authority on mqtt://, and sends in the clear. */
export function certificatesOf(url: URL, access: Access): { ca?: string; cert?: string; key?: string } {
  const [given] = (['caFile', 'certFile', 'keyFile'] as const).filter((key) => access[key] !== undefined);
  if (!given) return {};
  if (url.protocol !== 'mqtts:') throw refusal(given, `mqtt://${url.host} does not use TLS. Write mqtts://`);
  if ((access.certFile === undefined) !== (access.keyFile === undefined)) {
    throw refusal('certFile and keyFile', 'give both or neither. One file may serve as both');
  }
  const pems = { ca: readPem(access, 'caFile'), cert: readPem(access, 'certFile'), key: readPem(access, 'keyFile') };
  try {
    createSecureContext(pems);
  } catch (error) {
    const expected = 'a certificate and its own key, with no passphrase';
    throw refusal(
      'certFile and keyFile',
      `expected ${expected} in ${access.certFile} and ${access.keyFile}: ${messageOf(error)}`,
    );
  }
  return pems;
}
