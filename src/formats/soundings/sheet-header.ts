import type { Row } from '../csv-input.js';
import { isCommentText, isNumberText } from '../number-text.js';
import { listed, refuse } from '../refusal.js';
import { idOf, type PatternList } from './pattern-list.js';
import { chosenColumns, indexColumns, isColumnNumber, namesOf, type Choice } from './sheet-columns.js';
import type { PatternFileOptions } from './types.js';

export interface SheetOptions extends PatternFileOptions {
  list?: PatternList;
  /** No readings are needed, and a whole row may be one pattern. */
  patternsOnly?: boolean;
}

const MAX_TITLE_ROWS = 200;
export const PREFIXED_HEX = /^[!#]?0x[\da-f]+$/i;

export const withoutUnit = (cell: string): string => cell.replace(/\s?dBm$/i, '');
export const isReading = (cell: string): boolean => isNumberText(withoutUnit(cell));
export const widthOf = (cells: readonly string[]): number => cells.findLastIndex(Boolean) + 1;
export const isComment = ({ cells }: Row): boolean => isCommentText(cells[0]);

export function looksLikePattern(cell: string, { list, cells }: SheetOptions): boolean {
  if (PREFIXED_HEX.test(cell) || list?.has(idOf(cell))) return true;
  if (/^[[(]?\d{1,3}([ ,] ?\d{1,3}){2,}[\])]?$/.test(cell)) return true;
  const known = cells?.bob !== undefined && [cells.bob, Math.ceil(cells.bob / 4)].includes(cell.length);
  return /^[\da-f]+$/i.test(cell) && (known || cell.length >= 16 || (cell.length >= 4 && !isNumberText(cell)));
}

export function looksLikeData({ cells }: Row, options: SheetOptions): boolean {
  const pattern = cells.findIndex((cell) => looksLikePattern(cell, options));
  if (pattern < 0) return false;
  if (cells.some((cell, column) => column !== pattern && isReading(cell))) return true;
  return options.patternsOnly === true && widthOf(cells) === 1;
}

/** Of the rows above the data, the one that names most columns. */
export function findHeader(rows: Row[], chosen: Choice[]): Row | undefined {
  const byHeading = chosen.filter(([, own]) => !isColumnNumber(own));
  const patternChosen = chosen.some(([name]) => name === 'pattern');
  let best: { row: Row; known: number } | undefined;
  for (const row of rows.slice(0, MAX_TITLE_ROWS)) {
    if (row.cells.some((cell) => PREFIXED_HEX.test(cell)) && row.cells.some(isReading)) break;
    const names = namesOf(row.cells, byHeading).names.filter(Boolean);
    const hasPattern = patternChosen || names.includes('pattern') || names.includes('id');
    if (hasPattern && names.length > (best?.known ?? 0)) best = { row, known: names.length };
  }
  return best?.row;
}

interface Columns {
  columns: Map<string, number>;
  matched: ReadonlySet<string>;
}

export function columnsOfHeader(header: Row, source: string, options: SheetOptions): Columns {
  const place = `${source}: line ${header.line}`;
  const { names, matched } = namesOf(header.cells, chosenColumns(options));
  const columns = indexColumns(names, place);
  const pattern = columns.get('pattern') ?? (options.list && columns.get('id'));
  if (pattern !== undefined) return { columns: columns.set('pattern', pattern), matched };
  const remedy = columns.has('id') ? 'Give the list of ids with --pattern-list' : 'Name it with --column pattern=NAME';
  return refuse(place, `found no pattern column among ${listed(header.cells)}. ${remedy}`);
}

/** With no header, only a pattern beside a single number speaks for itself. */
export function columnsOfData(first: Row, source: string, options: SheetOptions): Columns {
  const place = `${source}: line ${first.line}`;
  const cells = first.cells.slice(0, widthOf(first.cells));
  const unnamed = cells.map(() => '');
  const { names, matched } = namesOf(unnamed, chosenColumns(options));
  const columns = indexColumns(names, place);
  const taken = [...columns.values()];
  const free = [...cells.keys()].filter((column) => !taken.includes(column));
  const patterns = free.filter((column) => looksLikePattern(cells[column], options));
  if (!columns.has('pattern') && patterns.length === 1) columns.set('pattern', patterns[0]);
  const readings = free.filter((column) => column !== columns.get('pattern') && isReading(cells[column]));
  if (columns.size === 1 && readings.length === 1) columns.set('dbm', readings[0]);
  if (columns.has('pattern') && (options.patternsOnly || columns.size > 1)) return { columns, matched };
  const remedy = 'Add one, or number the columns as in --column pattern=1,bob_dbm=2,eve_dbm=3';
  return refuse(place, `found ${cells.length} columns and no header that says which is which. ${remedy}`);
}
