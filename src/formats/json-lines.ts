import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { IrsdError, messageOf } from '../core/errors.js';
import { parseJsonObject } from './json.js';
import { mebibytes, refuse, refuseSize } from './refusal.js';

const MAX_LINE_BYTES = 256 * 2 ** 20;
const NEWLINE = 0x0a;

export interface JsonLine {
  value: Record<string, unknown>;
  /** From 1. */
  line: number;
  /** Where it lies in the file, in bytes, its newline included. A last line that has none has no end. */
  start: number;
  end?: number;
}

async function* chunksOf(path: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(path) as AsyncIterable<Buffer>;
  } catch (error) {
    throw new IrsdError('bad-input', `${path}: cannot be read: ${messageOf(error)}`);
  }
}

/** Undefined for a blank line. */
function parseLine(bytes: Buffer, path: string, line: number): JsonLine['value'] | undefined {
  const text = bytes.toString();
  const value = isUtf8(bytes) ? parseJsonObject(text) : undefined;
  if (value || text.trim() === '') return value;
  const place = `${path}: line ${line}`;
  if (bytes.includes(0)) refuse(place, 'expected a JSON object in UTF-8: the file is in UTF-16, or damaged');
  return refuse(
    place,
    isUtf8(bytes) ? 'expected a JSON object on each line' : 'expected UTF-8, found another code page',
  );
}

/** Streams one JSON object a line, in batches. A last line that is broken and unterminated is a crash's, and is dropped. */
export async function* readJsonLines(path: string): AsyncGenerator<JsonLine[]> {
  let [pieces, start, offset, line] = [[] as Buffer[], 0, 0, 1];
  for await (const chunk of chunksOf(path)) {
    const batch: JsonLine[] = [];
    let from = 0;
    for (let to = chunk.indexOf(NEWLINE); to >= 0; to = chunk.indexOf(NEWLINE, from)) {
      const last = chunk.subarray(from, to);
      const value = parseLine(pieces.length > 0 ? Buffer.concat([...pieces, last]) : last, path, line);
      from = to + 1;
      if (value) batch.push({ value, line, start, end: offset + from });
      [pieces, start, line] = [[], offset + from, line + 1];
    }
    pieces.push(chunk.subarray(from));
    offset += chunk.length;
    if (offset - start > MAX_LINE_BYTES)
      refuseSize(`${path}: line ${line}`, 'a longer line', mebibytes(MAX_LINE_BYTES));
    yield batch;
  }
  const rest = Buffer.concat(pieces).toString();
  if (rest.includes('}\r{')) refuse(`${path}: line ${line}`, 'found lines that end in CR alone, expected LF or CRLF');
  const value = parseJsonObject(rest);
  if (value) yield [{ value, line, start }];
}
