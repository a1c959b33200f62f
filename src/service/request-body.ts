import { refuse } from '../formats/refusal.js';
import { parseJson } from '../formats/json.js';
import { decodeText } from '../formats/text.js';

/** A JSON object, whatever its stated media type. Nothing at all counts as `{}`. */
export function parseRequestBody(bytes: Buffer): Record<string, unknown> {
  const text = decodeText(bytes, 'request');
  const value = text.trim() === '' ? {} : parseJson(text, 'request');
  if (typeof value !== 'object' || !value || Array.isArray(value)) refuse('request', 'expected a JSON object');
  return value as Record<string, unknown>;
}
