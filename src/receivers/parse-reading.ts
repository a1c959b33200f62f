import { z } from 'zod';
import { IrsdError, messageOf } from '../core/errors.js';
import { validate } from '../core/validate.js';
import type { Reading, ReadingKind } from '../model/reading.js';

const MAX_GAIN = 1e30;
const MAX_QUOTED = 200;

const powerSchema = z.object({ powerDbm: z.number().min(-400).max(200) });

function complexSchema(antennas: number): z.ZodType<Reading> {
  const part = z.preprocess(
    // MATLAB's jsonencode writes a list of one as a bare number.
    (value) => (typeof value === 'number' ? [value] : value),
    z.array(z.number().min(-MAX_GAIN).max(MAX_GAIN)).length(antennas, `expected ${antennas}, one for each antenna`),
  );
  return z.object({ re: part, im: part });
}

/** Checks what a receiver sent. A bad reading is the receiver's fault, not the user's input. */
export function readingParser(kind: ReadingKind, antennas: number, source: string): (value: unknown) => Reading {
  const schema = kind === 'power' ? powerSchema : complexSchema(antennas);
  return (value) => {
    const report = (value as { error?: unknown } | null)?.error;
    if (typeof report === 'string' && report !== '')
      throw new IrsdError('receiver', `${source} reported ${quoted(report)}`);
    try {
      return validate(schema, value, source);
    } catch (error) {
      throw new IrsdError('receiver', messageOf(error));
    }
  };
}

/** Stricter than Number, which takes an empty text for 0, and hex. */
export function parseDecimal(text: string): number | undefined {
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/** Another program's words, made short and safe for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text);
}
