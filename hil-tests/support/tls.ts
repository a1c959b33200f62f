import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../test-support/files.js';
import { startMosquitto } from './mosquitto.js';

export const BROKER_PASSWORD = 'correct-horse-9';

/** Self-signed, for 127.0.0.1. */
export function makeCertificate() {
  const folder = scratchFolder();
  const [certFile, keyFile] = ['cert.pem', 'key.pem'].map((name) => join(folder, name));
  const subject = ['-subj', '/CN=irsd test', '-addext', 'subjectAltName=IP:127.0.0.1'];
  const newKey = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', keyFile];
  execFileSync('openssl', ['req', '-x509', ...newKey, ...subject, '-days', '1', '-out', certFile], { stdio: 'pipe' });
  return { certFile, keyFile };
}

/** A mosquitto that wants TLS, under a certificate made for this test, and a password. */
export async function startSecureMosquitto() {
  const folder = scratchFolder();
  const [accounts, passwordFile] = ['accounts', 'password'].map((name) => join(folder, name));
  const { certFile: caFile, keyFile: key } = makeCertificate();
  execFileSync('mosquitto_passwd', ['-c', '-b', accounts, 'lab', BROKER_PASSWORD], { stdio: 'pipe' });
  writeFileSync(passwordFile, `${BROKER_PASSWORD}\n`);
  const broker = await startMosquitto([`certfile ${caFile}`, `keyfile ${key}`, `password_file ${accounts}`]);
  return { ...broker, url: `mqtts://127.0.0.1:${broker.port}`, access: { username: 'lab', passwordFile, caFile } };
}
