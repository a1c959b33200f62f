import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, truncateSync, chmodSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../test-support/files.js';
import { saved } from '../../test-support/saved-file.js';
import { csvLine } from './csv-output.js';
import { MAX_TEXT_BYTES } from './limits.js';
import { decodeText, readText, writeFileAtomically } from './text.js';

describe('reading text', () => {
  const text = 'power: 23 °C\nnext\n';
  const utf16 = (content: string) => Buffer.from(content, 'utf16le');

  test.each([
    ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', utf16(`\uFEFF${text}`)],
    ['big-endian UTF-16', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16 with no mark', utf16(text)],
    ['CRLF and Ctrl-Z', Buffer.from(`${text.replaceAll('\n', '\r\n')}\x1a`)],
    ['CR alone', Buffer.from(text.replaceAll('\n', '\r'))],
  ])('%s gives the clean text', (_, bytes) => expect(decodeText(bytes, 'f')).toBe(text));

  test('an unknown code page is refused, unless only comments can depend on it', () => {
    const bytes = Buffer.from(`first\n${text}`, 'latin1');
    expect(() => decodeText(bytes, 'f')).toThrow(/f: line 2: .*Save the file as UTF-8/);
    expect(decodeText(bytes, 'f', { anyCodePage: true })).toBe(`first\n${text}`);
  });

  test('names what is wrong with a file that is not text', async () => {
    expect(() => decodeText(Buffer.from('PK\x03\x04\0\0'), 'f')).toThrow(/workbook/);
    expect(() => decodeText(utf16(text).subarray(0, 7), 'f')).toThrow(/truncated/);
    await expect(readText(scratchFolder())).rejects.toThrow(/it is a folder/);
    await expect(readText(join(scratchFolder(), 'absent'))).rejects.toMatchObject({ code: 'bad-input' });
  });

  test('refuses a file past the limit, and a stream with no end', async () => {
    const path = saved('big.json', '');
    truncateSync(path, MAX_TEXT_BYTES + 1);
    await expect(readText(path)).rejects.toThrow(/found a file of 257 MiB, and the limit is 256 MiB/);
    await expect(readText('/dev/zero', { maxBytes: 1000 })).rejects.toMatchObject({ code: 'too-large' });
  });
});

describe('writing', () => {
  test("replaces a link's target in one step, and keeps its permissions", async () => {
    const folder = scratchFolder();
    const [target, link] = [saved('target', 'old', folder), join(folder, 'link')];
    chmodSync(target, 0o600);
    symlinkSync(target, link);
    const before = statSync(target);
    await writeFileAtomically(link, 'new');
    expect(readFileSync(target, 'utf8')).toBe('new');
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect(statSync(target).ino).not.toBe(before.ino);
    expect(statSync(target).mode).toBe(before.mode);
    expect(readdirSync(folder).sort()).toEqual(['link', 'target']);
  });

  test('reports a file that cannot be written', async () => {
    const failure = { code: 'storage', message: expect.stringMatching(/no such file or folder/) };
    await expect(writeFileAtomically(join(scratchFolder(), 'a/b.json'), '')).rejects.toMatchObject(failure);
  });

  test('CSV keeps formulas as text and numbers as numbers', () => {
    const cells = ['=1+1', '+x', '-2+3', '@a', -4.5, '-4.50', -Infinity, undefined, 'a,"b"'];
    expect(csvLine(cells)).toBe(`'=1+1,'+x,'-2+3,'@a,-4.5,-4.50,-Inf,,"a,""b"""`);
  });

  test('any text survives a CSV reader', () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a ,;"\n\r') }).map((rest) => `a${rest}`);
    fc.assert(fc.property(fc.array(cell, { minLength: 1 }), (row) => void expect(parse(csvLine(row))).toEqual([row])));
  });
});
