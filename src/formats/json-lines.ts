import { createReadStream } from 'node:fs';
import { IrsdError, messageOf } from '../core/errors.js';

const MAX_LINE_LENGTH = 64 * 1024 * 1024;

export interface JsonLine {
  value: Record<string, unknown>;
  /** From 1. */
  line: number;
}

export function parseJsonObject(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text.replace(/^\uFEFF/, ''));
    return typeof value === 'object' && value && !Array.isArray(value) ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}

async function* chunksOf(path: string): AsyncGenerator<string> {
  try {
    yield* createReadStream(path, 'utf8') as AsyncIterable<string>;
  } catch (error) {
    throw new IrsdError('bad-input', `${path}: cannot be read: ${messageOf(error)}`);
  }
}

/** Streams one JSON object a line, in batches. A last line that is broken and unterminated is a crash's, and is dropped. */
export async function* readJsonLines(path: string): AsyncGenerator<JsonLine[]> {
  let rest = '';
  let line = 0;
  for await (const chunk of chunksOf(path)) {
    const texts = (rest + chunk).split('\n');
    rest = texts.pop() ?? '';
    if (rest.length > MAX_LINE_LENGTH)
      throw new IrsdError('too-large', `${path}: line ${line + 1}: longer than 64 MiB`);
    yield texts.flatMap((text) => {
      line++;
      if (text.trim() === '') return [];
      const value = parseJsonObject(text);
      if (value) return [{ value, line }];
      const hint = text.includes('\0') ? ', in UTF-8: the file is in UTF-16, or damaged' : ' on each line';
      throw new IrsdError('bad-input', `${path}: line ${line}: expected a JSON object${hint}`);
    });
  }
  const value = parseJsonObject(rest);
  if (value) yield [{ value, line: line + 1 }];
}
