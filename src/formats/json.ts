import { hasCode } from '../core/errors.js';
import { isMapping } from './arrays/json-arrays.js';
import { jsonFault, type SyntaxFault } from './json-syntax.js';
import { refuse } from './refusal.js';
import { decodeText } from './text.js';

/** Too short to cost memory or to nest dangerously. Most lines of a run log are. */
const HARMLESS_CHARACTERS = 4096;

export function refuseAt(text: string, source: string, { offset, cause }: SyntaxFault): never {
  let [line, start] = [1, 0];
  for (let end = text.indexOf('\n'); end >= 0 && end < offset; end = text.indexOf('\n', start)) {
    line++;
    start = end + 1;
  }
  return refuse(`${source}: line ${line}, column ${offset - start + 1}`, cause);
}

/**
 * For all JSON that comes from outside. Unlike JSON.parse, it refuses a repeated key and whatever would not fit in
 * memory, gives the line and column of a fault, and never quotes a value. Bytes may be UTF-8 or UTF-16.
 */
export function parseJson(input: string | Buffer, source: string): unknown {
  const text = typeof input === 'string' ? input : decodeText(input, source);
  const fault = jsonFault(text, source);
  return fault ? refuseAt(text, source, fault) : JSON.parse(text);
}

/** Within the same bounds, for a caller that passes over whatever is not a JSON object. */
export function parseJsonObject(input: string): Record<string, unknown> | undefined {
  const text = input.replace(/^\uFEFF/, '');
  try {
    const value: unknown = text.length <= HARMLESS_CHARACTERS ? JSON.parse(text) : parseJson(text, 'JSON');
    return isMapping(value) ? value : undefined;
  } catch (error) {
    if (error instanceof SyntaxError || hasCode(error, 'bad-input', 'too-large')) return undefined;
    throw error;
  }
}
