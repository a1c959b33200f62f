import fc from 'fast-check';
import { expect, it } from 'vitest';
import { IrsdError } from '../core/errors.js';
import { requestedPattern } from './pattern-request.js';
import { parseRequestBody } from './request-body.js';

it('reads a body as PowerShell or an editor writes it', () => {
  for (const encoding of ['utf8', 'utf16le'] as const) {
    expect(parseRequestBody(Buffer.from('\uFEFF{"method": "hop"}\r\n', encoding))).toEqual({ method: 'hop' });
  }
});

it('gives an object or a refusal for any bytes', () => {
  const bodies = fc.oneof(fc.uint8Array(), fc.json()).map((body) => Buffer.from(body));
  fc.assert(
    fc.property(bodies, (bytes) => {
      let body;
      try {
        body = parseRequestBody(bytes);
      } catch (error) {
        return error instanceof IrsdError;
      }
      return Object.getPrototypeOf(body) === Object.prototype;
    }),
  );
});

it('takes every form of a pattern row by row, with the first cell in the top bit', () => {
  const shape = { rows: 2, columns: 4, levels: 2 };
  const rows = [
    [1, 1, 0, 0],
    [1, 1, 0, 0],
  ];
  for (const given of [rows, rows.flat(), '0xCC', '1 1 0 0; 1 1 0 0', 'Left']) {
    expect(requestedPattern(given, shape)).toEqual(rows.flat());
  }
});
