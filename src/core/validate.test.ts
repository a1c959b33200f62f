import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { withoutSecrets } from './secrets.js';
import { validate } from './validate.js';

const schema = z.strictObject({
  powerDbm: z.number().max(100).optional(),
  method: z.enum(['robust', 'hop']).optional(),
  source: z
    .discriminatedUnion('kind', [
      z.strictObject({ kind: z.literal('file') }),
      z.strictObject({ kind: z.literal('mqtt') }),
    ])
    .optional(),
  stop: z.union([z.enum(['hold']), z.array(z.int())]).optional(),
  url: z.url({ protocol: /^mqtt$/, error: 'expected mqtt://' }).optional(),
  token: z.string().min(16).optional(),
});

describe('validate', () => {
  it.each([
    [{ powerDbm: '20' }, 'lab.yaml: powerDbm: found "20", expected a number'],
    [{ powerDbm: 200 }, 'powerDbm: found 200, expected at most 100'],
    [{ power: 20 }, 'unknown key "power". Did you mean "powerDbm"?'],
    [{ POWERDBM: 20 }, 'Did you mean "powerDbm"?'],
    [{ banana: 20 }, 'Known keys: powerDbm, method'],
    [{ method: 'robsut' }, 'method: found "robsut", expected one of robust, hop. Did you mean "robust"?'],
    [{ source: { kind: 'fil' } }, 'source.kind: found "fil", expected one of file, mqtt. Did you mean "file"?'],
    [{ stop: [0, 'x'] }, 'stop[1]: found "x", expected a number'],
    [{ stop: 3 }, 'stop: found 3, expected hold or a list'],
    [[], 'the top level: found [], expected a mapping of keys'],
  ])('names the key, the value and what is expected: %j', (value, message) => {
    expect(() => validate(schema, value, 'lab.yaml')).toThrow(message);
  });

  it('says where a key that is indented wrongly belongs, and suggests no unlike word', () => {
    const config = z.strictObject({
      hop: z.int().optional(),
      surfaces: z.strictObject({ bob: z.int().optional() }).prefault({}),
    });
    expect(() => validate(config, { bob: 1 }, 'f')).toThrow(/^(?!.*Did you mean).*"bob" is a key under surfaces/);
    expect(() => validate(config, { surfaces: { hop: 1 } }, 'f')).toThrow(/"hop" is a key at the top level/);
    expect(() => validate(config, { hpo: 1 }, 'f')).toThrow(/Did you mean "hop"/);
  });

  it.each([{ url: 'http://ann:hunter2@127.0.0.1' }, { token: 'hunter2' }, { powerDbm: { password: 'hunter2' } }])(
    'keeps secrets out of its messages: %j',
    (value) => {
      expect(() => validate(schema, value, 'lab.yaml')).toThrow(/^(?!.*hunter2)lab\.yaml/);
    },
  );
});

it('strips secrets at any depth, and nothing else', () => {
  const config = { mqtt: { url: 'mqtts://ann:p@ss@127.0.0.1:8883', passwordFile: 'p' }, list: [{ token: 'x', n: 1 }] };
  expect(withoutSecrets(config)).toEqual({
    mqtt: { url: 'mqtts://127.0.0.1:8883', passwordFile: 'p' },
    list: [{ n: 1 }],
  });
});
