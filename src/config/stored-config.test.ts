import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { samplePath, saved } from '../../test-support/saved-file.js';
import { loadConfig } from './load.js';

const sample = samplePath('config-1.yaml');
const text = readFileSync(sample, 'utf8');

test('version 1 is read, and every key keeps its value', async () => {
  const stored = parse(text);
  const paths = { runs: samplePath('runs'), channel: { ...stored.channel, path: samplePath(stored.channel.path) } };
  expect(await loadConfig(sample)).toMatchObject({ ...stored, ...paths });
});

test.each([
  ['a byte-order mark and CRLF', 'c.yaml', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', 'c.yaml', Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['JSON in big-endian UTF-16', 'c.json', Buffer.from(JSON.stringify(parse(text)), 'utf16le').swap16()],
])('%s gives the clean result', async (_, name, bytes) => {
  const { surfaces, receivers, sounding } = await loadConfig(sample);
  expect(await loadConfig(saved(name, bytes))).toMatchObject({ surfaces, receivers, sounding });
});

test.each([
  ['powerDbm: 20', 'powerDbm: 20,5', /powerDbm: found "20,5", expected a number/],
  ['-87.5', '-87,5', /receivers.eve: unknown key "5"/],
  ['powerDbm', 'PowerDBM', /Did you mean "powerDbm"/],
  ['irsd-config/1', 'irsd-config/2', /format: found "irsd-config\/2"/],
])('%s as %s gets a message', async (clean, typed, message) => {
  await expect(loadConfig(saved('c.yaml', text.replace(clean, typed)))).rejects.toThrow(message);
});
