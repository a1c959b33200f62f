import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { blockOf, realsOf } from '../../emulators/devices/analyser.js';
import { IrsdError } from '../../core/errors.js';
import { MAX_RESPONSE_BYTES, ResponseReader, type Response } from './responses.js';
import { gainOf, numbersIn, powerDbmOf } from './trace.js';

function responsesIn(stream: Uint8Array | string, step = Infinity): Response[] {
  const bytes = Buffer.from(stream);
  const responses: Response[] = [];
  const reader = new ResponseReader((response) => responses.push(response));
  for (let at = 0; at < bytes.length; at += step) reader.push(bytes.subarray(at, at + step));
  return responses;
}

const TEXT = { format: 'text', byteOrder: 'little' } as const;
const awkwardBytes = fc.array(fc.constantFrom(...Buffer.from('#0129\n\r ,.e-\0\xff', 'latin1')), { maxLength: 60 });

describe('SCPI responses', () => {
  it('are found in any mix of lines and blocks, however the stream is split', () => {
    const block = fc
      .tuple(awkwardBytes, fc.integer({ min: 2, max: 9 }), fc.constantFrom('', '\n', '\r\n'))
      .map(([content, digits, end]) => {
        const bytes = Buffer.from(content);
        return { wire: Buffer.concat([blockOf(bytes, digits), Buffer.from(end)]), response: { isBlock: true, bytes } };
      });
    const line = fc
      .stringMatching(/^[-+\dA-Z][ -~]*$/)
      .map((text) => ({ wire: Buffer.from(`${text}\n`), response: { isBlock: false, bytes: Buffer.from(text) } }));
    fc.assert(
      fc.property(fc.array(fc.oneof(block, line)), fc.integer({ min: 1, max: 50 }), (sent, step) => {
        const stream = Buffer.concat(sent.map(({ wire }) => wire));
        expect(responsesIn(stream, step)).toEqual(sent.map(({ response }) => response));
      }),
      { numRuns: 300 },
    );
  });

  it('give a finite power or a plain refusal, whatever the bytes', () => {
    fc.assert(
      fc.property(awkwardBytes, fc.constantFrom('text', 'real32', 'real64'), (bytes, format) => {
        let powers: number[];
        try {
          powers = responsesIn(Buffer.from(bytes)).map((found) => powerDbmOf(numbersIn(found, { ...TEXT, format })));
        } catch (error) {
          return error instanceof IrsdError;
        }
        return powers.every(Number.isFinite);
      }),
      { numRuns: 2000 },
    );
  });

  it('hold back a block until its last byte', () => {
    expect(responsesIn('#15a\nb\n')).toEqual([]);
  });

  it.each([
    ['#0abc\n', /indefinite length/],
    ['#2x4', /bad block header, "#2x"/],
    ['#9999999999', /over 16777216 bytes/],
  ])('refuse %j at once', (stream, message) => {
    expect(() => responsesIn(stream)).toThrow(message);
  });

  it('refuse a line that never ends', () => {
    expect(() => responsesIn(Buffer.alloc(MAX_RESPONSE_BYTES + 1, '1'), 65_536)).toThrow(/over 16777216 bytes/);
  });
});

describe('traces', () => {
  it('read the same in every binary encoding', () => {
    const values = fc.array(fc.float({ noNaN: true }), { minLength: 1 });
    fc.assert(
      fc.property(values, fc.constantFrom(32, 64), fc.constantFrom('little', 'big'), (sent, bits, byteOrder) => {
        const [response] = responsesIn(blockOf(realsOf(sent, bits, byteOrder === 'big')));
        expect(numbersIn(response, { format: `real${bits}`, byteOrder })).toEqual(sent);
      }),
    );
  });

  it('have the most significant byte first when big-endian', () => {
    const bytes = Buffer.from('c2480000', 'hex');
    expect(numbersIn({ isBlock: true, bytes }, { format: 'real32', byteOrder: 'big' })).toEqual([-50]);
  });

  it.each(['-5.0E+01,-60\n', '-50, -60.,\r\n', '#9000000014 -5e1, -6.0e01\n'])('read as text from %j', (stream) => {
    expect(numbersIn(responsesIn(stream)[0], TEXT)).toEqual([-50, -60]);
  });

  it.each(['-50,,-60\n', '0x10\n', '-50;-60\n', '-50 dBm\n', '#10'])('are not guessed from %j', (stream) => {
    expect(() => numbersIn(responsesIn(stream)[0], TEXT)).toThrow(/expected a number/);
  });

  it('give the mean power in watts, the peak, or one point', () => {
    expect(powerDbmOf([-50, -300])).toBeCloseTo(-53.0103, 4);
    expect(powerDbmOf([-70, -50, -60], 'peak')).toBeCloseTo(-50, 9);
    expect(powerDbmOf([-70, -50, -60], 2)).toBeCloseTo(-60, 9);
    expect(() => powerDbmOf([-70, -50], 2)).toThrow(/from 0 to 1/);
    expect(() => powerDbmOf([-70, Math.fround(9.91e37)])).toThrow(/no measurement/);
  });

  it('give a gain only when it is clear which', () => {
    const values = [1, 2, 0, -6, 5, 1];
    expect(gainOf(values, 'mean')).toEqual({ re: 2, im: -1 });
    expect(gainOf(values, 'peak')).toEqual({ re: 0, im: -6 });
    expect(gainOf(values, 2)).toEqual({ re: 5, im: 1 });
    expect(() => gainOf(values, undefined)).toThrow(/3 points. Set "point"/);
    expect(() => gainOf([1, 2, 3], 0)).toThrow(/not pairs/);
  });
});
