import type { Grid, Pattern } from '../model/grouping.js';
import { MAX_CELLS, MAX_LEVELS } from '../model/limits.js';
import { MEBIBYTE } from './limits.js';
import { isCommentText } from './number-text.js';
import { quoted, refuse, refuseSize } from './refusal.js';
import { readText } from './text.js';

/** `hex` has a bit for each cell, `digits` a digit for each, and `list` numbers with separators between them. */
export type PatternForm = 'hex' | 'digits' | 'list';

const BITS_PER_DIGIT = 4;
/** "!0x" is how a pattern is sent to an OpenSourceRIS, and "#0X" is how it is read back. */
const HEX_PREFIX = /^[!#]?0x/i;
/** Also valid as hex with no prefix, so only its length or its neighbours tell. */
export const PYTHON_BINARY = /^0b[01]+$/;
/** What a spreadsheet makes of a long run of digits. */
const ROUNDED_NUMBER = /^\d([.,]\d+)?e\+\d+$/i;
const LIST_SEPARATOR = /\s*[,;:|]\s*|\s+/;

/** "0x", then one bit for each cell, the first in the top bit. Zero bits fill the last digit. */
export function patternToHex(pattern: Pattern): string {
  const wrong = pattern.findIndex((state) => state !== 0 && state !== 1);
  if (wrong >= 0) refuse(`states[${wrong}]`, `found ${pattern[wrong]}, expected 0 or 1 in a hex pattern`);
  let hex = '0x';
  for (let cell = 0; cell < pattern.length; cell += BITS_PER_DIGIT) {
    const [a, b = 0, c = 0, d = 0] = pattern.slice(cell, cell + BITS_PER_DIGIT);
    hex += (8 * a + 4 * b + 2 * c + d).toString(16);
  }
  return hex;
}

/** The "0x" is optional. Without `cells`, every digit gives four. `place` names the text in a message. */
export function patternFromHex(text: string, cells?: number, place = 'pattern'): number[] {
  const digits = text.trim().replace(HEX_PREFIX, '');
  if (!/^[\da-f]+$/i.test(digits)) refuse(place, `found ${quoted(text)}, expected hex digits`);
  const length = cells ?? digits.length * BITS_PER_DIGIT;
  if (length > MAX_CELLS) refuseSize(place, `a pattern of ${length} cells`, MAX_CELLS);
  const expected = Math.ceil(length / BITS_PER_DIGIT);
  if (digits.length !== expected) {
    refuse(
      place,
      `found ${digits.length} hex digits, expected ${expected} for ${length} cells, leading zeros included`,
    );
  }
  const pattern = new Array<number>(length);
  for (let at = 0, cell = 0; at < digits.length; at++) {
    const digit = parseInt(digits[at], 16);
    for (let shift = BITS_PER_DIGIT - 1; shift >= 0; shift--, cell++) {
      const bit = (digit >> shift) & 1;
      if (cell < length) pattern[cell] = bit;
      else if (bit) refuse(place, `found a bit set after the last of ${length} cells. The first cell is the top bit`);
    }
  }
  return pattern;
}

/** Hex for a one-bit surface, and otherwise the states with spaces between them. */
export function patternToText(pattern: Pattern, levels: number): string {
  return levels === 2 ? patternToHex(pattern) : pattern.join(' ');
}

/** The form that the text shows by itself or by its length. Bare digits such as "0110" may show none. */
export function patternFormOf(text: string, cells?: number): PatternForm | undefined {
  if (HEX_PREFIX.test(text)) return 'hex';
  if (/[\s,;:|[]/.test(text)) return 'list';
  if (PYTHON_BINARY.test(text)) return cells === undefined ? undefined : text.length === cells + 2 ? 'digits' : 'hex';
  if (/\D/.test(text)) return 'hex';
  if (cells === undefined) return undefined;
  if (cells === 1) return 'list';
  return text.length === cells ? 'digits' : 'hex';
}

function stateFromText(text: string, place: string, levels = MAX_LEVELS): number {
  const digit = text.length === 1 ? text.charCodeAt(0) - 48 : -1;
  if (digit >= 0 && digit < Math.min(levels, 10)) return digit;
  // numpy.savetxt writes 1 as 1.000000000000000000e+00.
  const state = /^\d+(\.\d*)?(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  if (Number.isInteger(state) && state < levels) return state;
  return refuse(place, `found ${quoted(text)}, expected a state from 0 to ${levels - 1}`);
}

export interface PatternTextOptions {
  cells?: number;
  levels?: number;
  form?: PatternForm;
  /** Names the text in a message. */
  place?: string;
}

/** Reads any of the forms. */
export function patternFromText(text: string, options: PatternTextOptions = {}): number[] {
  const { cells, levels, place = 'pattern' } = options;
  const trimmed = text.trim();
  if (ROUNDED_NUMBER.test(trimmed) && cells !== 1) {
    refuse(place, `found ${quoted(text)}: a spreadsheet has rounded the pattern. Import its column as text`);
  }
  const form = options.form ?? patternFormOf(trimmed, cells);
  if (!form) refuse(place, `${quoted(text)} may be hex or a state for each digit. Start it with 0x, or add spaces`);
  if (form === 'hex') return patternFromHex(trimmed, cells, place);
  const bare = trimmed.replace(/^0b|[[\]()]/g, '').trim();
  const states = bare.split(form === 'list' ? LIST_SEPARATOR : '', MAX_CELLS + 1);
  if (states.length > MAX_CELLS) refuseSize(place, 'a pattern of too many cells', MAX_CELLS);
  if (cells !== undefined && states.length !== cells) {
    refuse(place, `found ${states.length} states, expected one for each of ${cells} cells`);
  }
  return states.map((state) => stateFromText(state, place, levels));
}

export interface PatternGrid extends Grid {
  /** Row by row. */
  states: number[];
}

export function parsePatternGrid(text: string, source: string): PatternGrid {
  const grid: PatternGrid = { rows: 0, columns: 0, states: [] };
  text.split('\n').forEach((line, index) => {
    const cells = line.replaceAll('"', '').trim().split(LIST_SEPARATOR);
    while (cells.at(-1) === '') cells.pop();
    if (cells.length === 0 || isCommentText(cells[0]) || cells[0].startsWith('sep=')) return;
    const place = `${source}: line ${index + 1}`;
    if (grid.rows++ === 0) grid.columns = cells.length;
    if (cells.length !== grid.columns) refuse(place, `found ${cells.length} states, expected ${grid.columns} as above`);
    if (grid.rows * grid.columns > MAX_CELLS) refuseSize(place, 'a grid of too many cells', MAX_CELLS);
    grid.states.push(...cells.map((cell, column) => stateFromText(cell, `${place}, column ${column + 1}`)));
  });
  if (grid.rows === 0) refuse(source, 'found no states, expected a line of them for each row of the surface');
  return grid;
}

/** A CSV file with no header, and a line of states for each row of the surface as seen from the front. */
export async function readPatternGrid(path: string): Promise<PatternGrid> {
  return parsePatternGrid(await readText(path, { maxBytes: MEBIBYTE, anyCodePage: true }), path);
}
