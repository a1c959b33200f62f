import { z } from 'zod';
import { validate } from '../../core/validate.js';
import { isMapping } from '../arrays/json-arrays.js';
import { quoted, refuse } from '../refusal.js';

/** Patterns, as text, by id. */
export type PatternList = Map<string, string>;

const listSchema = z.object({
  PATTERNS: z.array(z.object({ ID: z.union([z.int(), z.string()]), HEX: z.string() })).min(1),
});

/** "7", "007" and "7.0" are one id. */
export const idOf = (text: string): string =>
  text.trim().replace(/^(\d+)(\.0*)?$/, (_, digits: string) => digits.replace(/^0+(?=\d)/, ''));

function withUpperCaseKeys(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withUpperCaseKeys);
  if (!isMapping(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key.toUpperCase(), withUpperCaseKeys(inner)]));
}

export const isPatternList = (json: unknown): boolean =>
  isMapping(json) && Object.keys(json).some((key) => key.toUpperCase() === 'PATTERNS');

export function parsePatternList(json: unknown, source: string): PatternList {
  const list: PatternList = new Map();
  validate(listSchema, withUpperCaseKeys(json), source).PATTERNS.forEach(({ ID, HEX }, index) => {
    const id = idOf(String(ID));
    if (list.has(id)) refuse(`${source}: PATTERNS[${index}]`, `the ID ${quoted(id)} appears twice`);
    list.set(id, HEX.trim().replace(/^(?![!#]?0x)/i, '0x'));
  });
  return list;
}

/** The pattern that a table's cell stands for. With a list, anything but a "0x" pattern or one in brackets is an id. */
export function lookUp(text: string, list: PatternList | undefined, place: string): string {
  if (text === '') refuse(place, 'found no pattern');
  if (!list || /^([!#]?0x|\[)/i.test(text)) return text;
  return list.get(idOf(text)) ?? refuse(place, `found the id ${quoted(text)}, which is not in the pattern list`);
}
