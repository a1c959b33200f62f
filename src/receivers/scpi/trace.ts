import { IrsdError } from '../../core/errors.js';
import { dbToRatio, ratioToDb } from '../../math/units.js';
import { parseDecimal, quoted } from '../parse-reading.js';
import type { Response } from './responses.js';

export interface Encoding {
  format: 'text' | 'real32' | 'real64';
  byteOrder: 'little' | 'big';
}

/** Which part of a trace is the reading. */
export type Point = 'mean' | 'peak' | number;

/** SCPI writes infinity as 9.9e37, and "no value" as 9.91e37. */
const SMALLEST_SENTINEL = 9.8e37;

const refusal = (cause: string): IrsdError => new IrsdError('receiver', cause);

function numbersInText(text: string): number[] {
  const fields = text.trim().replace(/,$/, '').split(',');
  return fields.map((field, index) => {
    const value = parseDecimal(field.trim());
    if (value === undefined) throw refusal(`value ${index} is ${quoted(field)}, expected a number; check "format"`);
    return value;
  });
}

/** Some instruments wrap text in a block too. */
export function numbersIn({ isBlock, bytes }: Response, { format, byteOrder }: Encoding): number[] {
  if (!isBlock || format === 'text') return numbersInText(bytes.toString('latin1'));
  const width = format === 'real32' ? 4 : 8;
  if (bytes.length === 0 || bytes.length % width !== 0) {
    throw refusal(`a block of ${bytes.length} bytes is not a list of ${format} values; check "format"`);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittle = byteOrder === 'little';
  return Array.from({ length: bytes.length / width }, (_, index) =>
    width === 4 ? view.getFloat32(4 * index, isLittle) : view.getFloat64(8 * index, isLittle),
  );
}

/** The mean of the points that `point` names. A point is a list of its parts, and `size` ranks it for `peak`. */
function reduce(points: number[][], point: Point, size: (parts: number[]) => number): number[] {
  if (point === 'peak') return points.reduce((best, parts) => (size(parts) > size(best) ? parts : best));
  if (point === 'mean')
    return points[0].map((_, i) => points.reduce((sum, parts) => sum + parts[i], 0) / points.length);
  if (point >= points.length) throw refusal(`"point" is ${point}, but the trace's run from 0 to ${points.length - 1}`);
  return points[point];
}

function checkMeasured(values: number[], least: number, most: number, expected: string): void {
  const index = values.findIndex((value) => !(value >= least && value <= most));
  if (index < 0) return;
  const isSentinel = Math.abs(values[index]) > SMALLEST_SENTINEL && Math.abs(values[index]) < 1e38;
  const advice = isSentinel ? 'The instrument has no measurement there' : 'Check the unit, "format" and "byteOrder"';
  throw refusal(`value ${index} is ${values[index]}, expected ${expected}. ${advice}`);
}

export const checkPowers = (traceDbm: number[]): void => checkMeasured(traceDbm, -400, 200, 'a power in dBm');

export const checkFrequencies = (hz: number[]): void => checkMeasured(hz, 0, 1e13, 'a frequency in Hz');

/** A mean is taken in watts: that of decibels reads noise 2.5 dB low. */
export function powerDbmOf(traceDbm: number[], point: Point = 'mean'): number {
  checkPowers(traceDbm);
  const points = traceDbm.map((dbm) => [dbToRatio(dbm)]);
  return ratioToDb(reduce(points, point, ([power]) => power)[0]);
}

/** `values` holds the real and the imaginary part of each point in turn. */
export function complexPoints(values: number[]): number[][] {
  if (values.length % 2 !== 0) throw refusal(`${values.length} values are not pairs of real and imaginary parts`);
  checkMeasured(values, -1e6, 1e6, 'part of an S-parameter');
  return Array.from({ length: values.length / 2 }, (_, index) => values.slice(2 * index, 2 * index + 2));
}

export function gainOf(values: number[], point: Point | undefined): { re: number; im: number } {
  const points = complexPoints(values);
  if (point === undefined && points.length > 1) {
    // Across a frequency sweep the phase turns, so a mean would be wrong without looking wrong.
    throw refusal(`the trace has ${points.length} points. Set "point" to an index, or to mean at a single frequency`);
  }
  const [re, im] = reduce(points, point ?? 0, (parts) => Math.hypot(...parts));
  return { re, im };
}
