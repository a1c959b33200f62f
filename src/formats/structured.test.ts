import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonFault } from './json-syntax.js';
import { parseStructured } from './structured.js';

test('reads YAML with anchors, and JSON under any name', async () => {
  const text = 'bob: &board { driver: native }\neve: { <<: *board, levels: 4 }\n';
  const expected = { bob: { driver: 'native' }, eve: { driver: 'native', levels: 4 } };
  expect(await parseStructured(text, 'c.yaml')).toEqual(expected);
  expect(await parseStructured(JSON.stringify(expected, null, '\t'), 'c')).toEqual(expected);
});

test.each([
  ['c.yaml', 'a: 1\nb:\n  c: 1\n  c: 2\n', /line 4, column 3: the key "c" appears twice/],
  ['c.json', '{"a": {"c": 1,\n "\\u0063": 2}}', /line 2, column 2: the key "c" appears twice/],
  ['c.json', '{"a": [1, NaN]}', /line 1, column 11: expected a finite number/],
  ['c.json', '{"a": [1, 2', /truncated/],
  ['c.json', '['.repeat(100_000), /levels of nesting/],
  ['c.yaml', `a: ${'['.repeat(5000)}`, /c\.yaml: line 1/],
  ['c.yaml', 'a:\n\tb: 1', /line 2, column 1: found a tab/],
  ['c.yaml', 'a: 1\n---\na: 2', /second document/],
  ['c.yaml', 'a: &x [*x]', /contains it/],
  ['c.yaml', ' \n', /empty/],
])('%s: fault %#', async (name, text, message) => {
  await expect(parseStructured(text, name)).rejects.toThrow(message);
});

test.each([
  ['c.yaml', 'password: *hunter2'],
  ['c.yaml', 'password: !hunter2'],
  ['c.yaml', 'password: "hunter2\\q"'],
  ['c.yaml', 'password: |hunter2'],
  ['c.yaml', 'password: hunter2: x'],
  ['c.yaml', 'password: {{hunter2}}'],
  ['c.json', '{"password": hunter2}'],
])('%s: a fault in %s does not repeat the secret', async (name, text) => {
  await expect(parseStructured(text, name)).rejects.toThrow(/^c\.\w+: line 1, column \d+: (?!.*hunter)/);
});

test('refuses aliases that multiply', async () => {
  const levels = Array.from({ length: 12 }, (_, n) => `k${n + 1}: &a${n + 1} [${`*a${n}, `.repeat(9)}]`);
  await expect(parseStructured(['k0: &a0 x', ...levels].join('\n'), 'c.yaml')).rejects.toMatchObject({
    code: 'too-large',
  });
});

test('the JSON scanner accepts exactly what JSON.parse does', () => {
  const token = fc.constantFrom(...'[]{},: \n\t"\\-.e01', '"a"', '"\\n"', 'true', '1.5e3', '\x01');
  const parses = (text: string) => {
    try {
      return JSON.parse(text) !== undefined;
    } catch {
      return false;
    }
  };
  const texts = fc.oneof(fc.json({ maxDepth: 4 }), fc.string({ unit: token, maxLength: 6 }));
  fc.assert(
    fc.property(texts, (text) => (jsonFault(text, 'f') === undefined) === parses(text)),
    { numRuns: 2000 },
  );
});
