import { z } from 'zod';
import { IrsdError, messageOf } from '../core/errors.js';
import { validate } from '../core/validate.js';
import { dbToRatio, ratioToDb } from '../math/units.js';
import type { Reading, ReadingKind } from '../model/reading.js';
import { toleranceOf } from './band.js';
import type { ReceiverContext } from './settings.js';

const MAX_GAIN = 1e30;
const MAX_QUOTED = 200;

type Shape = Pick<ReceiverContext, 'antennas' | 'frequenciesHz'>;

const dbmSchema = z.number().min(-400).max(200);
const gainSchema = z.number().min(-MAX_GAIN).max(MAX_GAIN);

function oneForEach<T>(thing: string, count: number, entry: z.ZodType<T>): z.ZodType<T[]> {
  const expected = `expected ${count}, one for each ${thing}`;
  // MATLAB's jsonencode writes a list of one as a bare number.
  return z.preprocess((value) => (typeof value === 'number' ? [value] : value), z.array(entry).length(count, expected));
}

function overBand<T>(subcarriers: number, entry: z.ZodType<T[]>): z.ZodType<T[]> {
  // It also writes a matrix of one row as a plain list.
  const isLoneRow = (value: unknown): boolean => subcarriers === 1 && Array.isArray(value) && !Array.isArray(value[0]);
  const rows = oneForEach('subcarrier', subcarriers, entry);
  return z.preprocess((value) => (isLoneRow(value) ? [value] : value), rows).transform((all) => all.flat());
}

/** A radio may say where it measured. */
function sameFrequencies(frequenciesHz: number[]): z.ZodType<unknown> {
  const toleranceHz = toleranceOf(frequenciesHz);
  const agree = (stated: number[]): boolean =>
    stated.every((hz, at) => Math.abs(hz - frequenciesHz[at]) <= toleranceHz);
  return oneForEach('subcarrier', frequenciesHz.length, z.number()).refine(agree, 'expected those of the request');
}

export function spectrumReading(spectrumDbm: number[]): Reading {
  return { powerDbm: ratioToDb(spectrumDbm.reduce((sum, dbm) => sum + dbToRatio(dbm), 0)), spectrumDbm };
}

function readingSchema(kind: ReadingKind, { antennas, frequenciesHz }: Shape): z.ZodType<Reading> {
  const row = oneForEach('antenna', antennas, gainSchema);
  if (!frequenciesHz) return kind === 'power' ? z.object({ powerDbm: dbmSchema }) : z.object({ re: row, im: row });
  const band = z.object({ frequenciesHz: sameFrequencies(frequenciesHz).optional() });
  if (kind === 'power') {
    const powerDbm = oneForEach('subcarrier', frequenciesHz.length, dbmSchema);
    return band.extend({ powerDbm }).transform((reading) => spectrumReading(reading.powerDbm));
  }
  const part = overBand(frequenciesHz.length, row);
  return band.extend({ re: part, im: part }).transform(({ re, im }) => ({ re, im }));
}

/** Checks what a receiver sent. A bad reading is the receiver's fault, not the user's input. */
export function readingParser(kind: ReadingKind, shape: Shape, source: string): (value: unknown) => Reading {
  const schema = readingSchema(kind, shape);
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
