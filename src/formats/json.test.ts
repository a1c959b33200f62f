import { expect, test } from 'vitest';
import { z } from 'zod';
import { startProcess } from '../../test-support/cli.js';
import { saved } from '../../test-support/saved-file.js';
import { IrsdError } from '../core/errors.js';
import { withoutCredentials } from '../core/secrets.js';
import { validate } from '../core/validate.js';
import { parseJson, parseJsonObject } from './json.js';
import { idOf } from './soundings/pattern-list.js';
import { readStructured } from './structured.js';

const keys = (count: number) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`key${at}`, 0]));

test('15 MB of empty mappings are refused under a heap of 256 MB', async () => {
  const script = `const { parseJson } = await import('${new URL('../../dist/formats/json.js', import.meta.url)}');
    try { parseJson('[' + '{},'.repeat(5e6) + '{}]', 'channel'); } catch (error) { console.log(error.code); }`;
  const args = ['--max-old-space-size=256', '--input-type=module', '-e', script];
  expect(await startProcess(process.execPath, args).ended).toMatchObject({ status: 0, stdout: 'too-large\n' });
});

test('both ways in share the bounds', () => {
  const wide = JSON.stringify(keys(20_000));
  expect(() => parseJson(wide, 'f')).toThrow(/too many keys in one mapping/);
  expect(parseJsonObject(wide)).toBeUndefined();
  expect(parseJsonObject(`{"a":${'['.repeat(9000)}${']'.repeat(9000)}}`)).toBeUndefined();
  expect(parseJsonObject(JSON.stringify(keys(2000)))).toEqual(keys(2000));
  expect(parseJson(Buffer.from('\uFEFF{"a":1}', 'utf16le'), 'f')).toEqual({ a: 1 });
});

test('a message stays short, whatever it is about', () => {
  const schema = z.strictObject({ list: z.array(z.object({ a: z.int() })).optional(), b: z.int().optional() });
  for (const value of [
    keys(25_000),
    { ['k'.repeat(250_000)]: 1 },
    { list: new Array(100_000).fill({}) },
    { b: keys(25_000) },
  ]) {
    expect(() => validate(schema, value, 'f')).toThrow(/^f: .{1,300}$/);
  }
  const { message } = new IrsdError(
    'bad-input',
    `mqtt://ann:hunter2${'x'.repeat(9000)}@host ${'y'.repeat(9000)} Do this`,
  );
  expect(message).toMatch(/^mqtt:\/\/host y{1,2000}\.\.\.y{1,2000} Do this$/);
});

// A quadratic pattern would take hours over these.
test('long repeats pass through the patterns unchanged', () => {
  const schemes = 'ab://'.repeat(1_000_000);
  expect(withoutCredentials(`${schemes} ${schemes}p@host`)).toHaveLength(schemes.length + ' ab://host'.length);
  expect(idOf(`${'0'.repeat(1_000_000)}x`)).toHaveLength(1_000_001);
});

test('a comment may be in a legacy code page, and a value may not', async () => {
  const read = (text: string) => readStructured(saved('lab.yaml', Buffer.from(text, 'latin1')));
  expect(await read('# B\xfcro\npowerDbm: 3 # 23 \xb0C\n')).toEqual({ powerDbm: 3 });
  await expect(read('# B\xfcro\nruns: B\xfcro\n')).rejects.toThrow(/line 2: .*unknown code page/);
});
