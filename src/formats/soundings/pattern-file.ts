import type { BySurface } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import { refuse } from '../refusal.js';
import { parseStructured } from '../structured.js';
import { readPatternLists } from './list-file.js';
import { PATTERN_ROWS_REMEDY } from './pattern-arrays.js';
import { decodePatterns } from './pattern-column.js';
import { parsePatternList } from './pattern-list.js';
import { patternsOfRow } from './sheet-entries.js';
import { cellOf, placeOf } from './sheet.js';
import { readTableFile, sheetOf } from './sources.js';
import type { PatternFileOptions } from './types.js';

export interface PatternRow {
  /** The pattern, or its id, as the file wrote it. */
  text: string;
  /** The file and line, for messages. */
  place: string;
  /** Eve's is there when the file has an eve_pattern column. */
  patterns: BySurface<Pattern>;
}

type PatternTexts = Omit<PatternRow, 'patterns'> & { patterns: BySurface<string> };

async function patternTexts(path: string, options: PatternFileOptions): Promise<PatternTexts[]> {
  const file = await readTableFile(path);
  if ('text' in file && /\.json$/i.test(path)) {
    if (options.where) refuse(path, '--where chooses the rows of a table, and this is a pattern list');
    const list = parsePatternList(await parseStructured(file.text, path), path);
    return [...list].map(([id, text]) => ({ text, place: `${path}: ID ${id}`, patterns: { bob: text } }));
  }
  const [{ list, notes }, other] = await readPatternLists(options);
  if (other) refuse(options.patternList ?? path, `its rows may be patterns or cells. ${PATTERN_ROWS_REMEDY}`);
  for (const note of notes) options.onNote?.(note);
  const sheet = sheetOf(file, path, { ...options, list, patternsOnly: true });
  return sheet.rows.map((row) => ({
    text: cellOf(sheet, row, 'pattern'),
    place: placeOf(sheet, row),
    patterns: patternsOfRow(sheet, row, list),
  }));
}

/** The patterns of a soundings table, a bare list, a matrix or a JSON pattern list. Give the channel's `cells` and `levels`. */
export async function readPatterns(path: string, options: PatternFileOptions = {}): Promise<PatternRow[]> {
  const rows = await patternTexts(path, options);
  const bob = decodePatterns(rows, 'bob', options);
  const eve = rows[0].patterns.eve === undefined ? undefined : decodePatterns(rows, 'eve', options);
  return rows.map((row, at) => ({ ...row, patterns: eve ? { bob: bob[at], eve: eve[at] } : { bob: bob[at] } }));
}
