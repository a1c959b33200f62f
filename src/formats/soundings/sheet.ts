import { SPACES, splitRows, type Row } from '../csv-input.js';
import { endsWithinNumber, isCommentText, isNumberText } from '../number-text.js';
import { listed, quoted, refuse } from '../refusal.js';
import { COLUMN_EXAMPLES, columnNameOf, simplified } from './column-names.js';
import { idOf, type PatternList } from './pattern-list.js';
import { wholeRowAsPattern, withStatesJoined } from './state-columns.js';
import type { PatternFileOptions } from './types.js';

/** A table with its titles and comments gone, and its columns known. */
export interface Sheet {
  source: string;
  /** From a documented name to an index. Always has "pattern". */
  columns: Map<string, number>;
  /** Empty for a file with no header. */
  headings: string[];
  rows: Row[];
}

export interface SheetOptions extends PatternFileOptions {
  list?: PatternList;
  /** No readings are needed, and a whole row may be one pattern. */
  patternsOnly?: boolean;
}

const MAX_TITLE_ROWS = 200;
const PREFIXED_HEX = /^[!#]?0x[\da-f]+$/i;
const DATE_OR_TIME = /\d{4}[-/._]\d\d?[-/._]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d:\d\d/;
/** Such as 20250430_120001, or seconds since 1970. */
const COMPACT_TIME = /^(20\d{6}[_T-]?\d{6}|1[4-9]\d{8}([.,]\d+)?)$/;
/** A row of other units, such as mW, is not skipped, and so is refused. */
const UNIT = /^[[(]?(|-|dBm|hex|s|deg)[\])]?$/i;

export const withoutUnit = (cell: string): string => cell.replace(/\s?dBm$/i, '');
const isReading = (cell: string): boolean => isNumberText(withoutUnit(cell));
const widthOf = (cells: readonly string[]): number => cells.findLastIndex(Boolean) + 1;
const isComment = ({ cells }: Row): boolean => isCommentText(cells[0]);

function looksLikePattern(cell: string, { list, cells }: SheetOptions): boolean {
  if (PREFIXED_HEX.test(cell) || list?.has(idOf(cell))) return true;
  if (/^[[(]?\d{1,3}([ ,] ?\d{1,3}){2,}[\])]?$/.test(cell)) return true;
  const known = cells?.bob !== undefined && [cells.bob, Math.ceil(cells.bob / 4)].includes(cell.length);
  return /^[\da-f]+$/i.test(cell) && (known || cell.length >= 16 || (cell.length >= 4 && !isNumberText(cell)));
}

function looksLikeData({ cells }: Row, options: SheetOptions): boolean {
  const pattern = cells.findIndex((cell) => looksLikePattern(cell, options));
  if (pattern < 0) return false;
  if (cells.some((cell, column) => column !== pattern && isReading(cell))) return true;
  return options.patternsOnly === true && widthOf(cells) === 1;
}

/** The user's choices of columns, as documented names and what to look for. */
function chosenColumns({ columns = {} }: SheetOptions): [string, string][] {
  return Object.entries(columns).map(([key, own]) => [
    columnNameOf(key) ?? refuse('--column', `found ${quoted(key)}, expected a name such as ${COLUMN_EXAMPLES}`),
    own,
  ]);
}

/** The documented name of each column, where it has one. */
function namesOf(headings: readonly string[], chosen: [string, string][]): (string | undefined)[] {
  const names = headings.map((heading, column) => {
    const matches = (own: string): boolean =>
      /^\d+$/.test(own) ? Number(own) === column + 1 : simplified(own) === simplified(heading);
    return chosen.find(([, own]) => matches(own))?.[0];
  });
  return headings.map((heading, column) => {
    const usual = columnNameOf(heading);
    return names[column] ?? (names.includes(usual) ? undefined : usual);
  });
}

/** Of the rows above the data, the one that names most columns. */
function findHeader(rows: Row[], chosen: [string, string][]): Row | undefined {
  const byHeading = chosen.filter(([, own]) => !/^\d+$/.test(own));
  const patternChosen = chosen.some(([name]) => name === 'pattern');
  let best: { row: Row; known: number } | undefined;
  for (const row of rows.slice(0, MAX_TITLE_ROWS)) {
    if (row.cells.some((cell) => PREFIXED_HEX.test(cell)) && row.cells.some(isReading)) break;
    const names = namesOf(row.cells, byHeading).filter(Boolean);
    const hasPattern = patternChosen || names.includes('pattern') || names.includes('id');
    if (hasPattern && names.length > (best?.known ?? 0)) best = { row, known: names.length };
  }
  return best?.row;
}

function indexColumns(names: (string | undefined)[], place: string): Map<string, number> {
  const columns = new Map<string, number>();
  names.forEach((name, column) => {
    const earlier = name === undefined ? undefined : columns.get(name);
    if (earlier !== undefined) {
      refuse(
        place,
        `columns ${earlier + 1} and ${column + 1} may both be ${name}. Choose with --column ${name}=NUMBER`,
      );
    }
    if (name) columns.set(name, column);
  });
  return columns;
}

function columnsOfHeader(header: Row, source: string, options: SheetOptions): Map<string, number> {
  const place = `${source}: line ${header.line}`;
  const columns = indexColumns(namesOf(header.cells, chosenColumns(options)), place);
  const pattern = columns.get('pattern') ?? (options.list && columns.get('id'));
  if (pattern !== undefined) return columns.set('pattern', pattern);
  const remedy = columns.has('id') ? 'Give the list of ids with --pattern-list' : 'Name it with --column pattern=NAME';
  return refuse(place, `found no pattern column among ${listed(header.cells)}. ${remedy}`);
}

/** With no header, only a pattern beside a single number speaks for itself. */
function columnsOfData(first: Row, source: string, options: SheetOptions): Map<string, number> {
  const place = `${source}: line ${first.line}`;
  const cells = first.cells.slice(0, widthOf(first.cells));
  const unnamed = cells.map(() => '');
  const columns = indexColumns(namesOf(unnamed, chosenColumns(options)), place);
  const taken = [...columns.values()];
  const free = [...cells.keys()].filter((column) => !taken.includes(column));
  const patterns = free.filter((column) => looksLikePattern(cells[column], options));
  if (!columns.has('pattern') && patterns.length === 1) columns.set('pattern', patterns[0]);
  const readings = free.filter((column) => column !== columns.get('pattern') && isReading(cells[column]));
  if (columns.size === 1 && readings.length === 1) columns.set('dbm', readings[0]);
  if (columns.has('pattern') && (options.patternsOnly || columns.size > 1)) return columns;
  const remedy = 'Add one, or number the columns as in --column pattern=1,bob_dbm=2,eve_dbm=3';
  return refuse(place, `found ${cells.length} columns and no header that says which is which. ${remedy}`);
}

/** Comments, a row of units, and the headers and timestamps that a script writes each time it appends to a file. */
function isAside(row: Row, headings: string[], options: SheetOptions): boolean {
  if (isComment(row)) return true;
  if (row.cells.every((cell, column) => cell === (headings[column] ?? ''))) return true;
  if (row.cells.every((cell) => UNIT.test(cell)) && headings.length > 0) return true;
  if (widthOf(row.cells) === 1 && !options.patternsOnly && COMPACT_TIME.test(row.cells[0])) return true;
  if (!row.cells.some((cell) => DATE_OR_TIME.test(cell))) return false;
  return widthOf(row.cells) === 1 || !row.cells.some((cell) => isReading(cell) || looksLikePattern(cell, options));
}

/** With no header, a damaged first row, or a header in unknown words, must not pass for a title. */
function checkTitle(title: Row, first: Row, source: string, options: SheetOptions): void {
  if (isAside(title, [], options)) return;
  const width = widthOf(first.cells);
  const hasData = title.cells.some((cell) => /^0x/i.test(cell) || (width > 1 && isReading(cell)));
  const mayBeHeader = widthOf(title.cells) === width && !options.patternsOnly && !options.columns;
  if (!(hasData && widthOf(title.cells) <= width) && !mayBeHeader) return;
  const found = `found ${listed(title.cells)}, which may be a title, a damaged row or an unknown header`;
  refuse(`${source}: line ${title.line}`, `${found}. Start a title with #, or name the columns with --column`);
}

function checkWidths({ source, columns, headings, rows }: Sheet, delimiter: string): void {
  const width = widthOf(headings.length > 0 ? headings : rows[0].cells);
  const needed = delimiter === SPACES ? width : Math.max(...columns.values()) + 1;
  for (const { line, cells } of rows) {
    const place = `${source}: line ${line}`;
    if (cells.length < needed) refuse(place, `found ${cells.length} cells, expected ${width}. Is the row cut short?`);
    if (widthOf(cells) <= width) continue;
    const hint = delimiter === ',' ? '. A decimal comma needs quotes around it, or semicolons between cells' : '';
    refuse(place, `found ${widthOf(cells)} cells, expected ${width}${hint}`);
  }
}

function refuseUnknown(rows: Row[], source: string): never {
  if (rows.length === 0) refuse(source, 'the file is empty');
  const found = `found no pattern column (line ${rows[0].line} has ${listed(rows[0].cells)})`;
  const remedy = 'Name it with --column pattern=NAME (pattern=1-16 for a column for each cell)';
  return refuse(source, `${found}. ${remedy}, or give --pattern-list if it holds ids`);
}

/** numpy.savetxt starts its header with "# ", which between spaces would count as a column. */
function withMarksJoined(rows: Row[]): Row[] {
  const width = rows.findLast((row) => !isComment(row))?.cells.length;
  return rows.map((row) => {
    const [mark, first, ...rest] = row.cells;
    return /^[#%]$/.test(mark) && rest.length + 1 === width ? { ...row, cells: [mark + first, ...rest] } : row;
  });
}

export function parseSheet(text: string, source: string, given: SheetOptions): Sheet {
  const split = splitRows(text, source);
  const aligned = split.delimiter === SPACES ? withMarksJoined(split.rows) : split.rows;
  const { rows, options } = withStatesJoined(aligned, source, given);
  const all = options.patternsOnly ? rows.map((row) => wholeRowAsPattern(row, options)) : rows;
  const header = findHeader(all, chosenColumns(options));
  const first = header ?? all.find((row) => !isComment(row) && looksLikeData(row, options));
  if (!first) refuseUnknown(all, source);
  const columns = header ? columnsOfHeader(header, source, options) : columnsOfData(first, source, options);
  const sheet: Sheet = { source, columns, headings: header?.cells ?? [], rows: [] };
  const skipped: string[] = [];
  for (const row of all) {
    if (header && row.line <= header.line) continue;
    if (row.line < first.line) checkTitle(row, first, source, options);
    if (row.line < first.line || isAside(row, sheet.headings, options)) skipped.push(String(row.line));
    else sheet.rows.push(row);
  }
  if (sheet.rows.length === 0) refuse(source, `found no rows after the header on line ${first.line}`);
  if (skipped.length > 0) options.onNote?.(`${source}: lines skipped as titles or comments: ${listed(skipped)}`);
  checkWidths(sheet, split.delimiter);
  const lastColumn = sheet.rows.map(({ cells }) => cells[cells.length - 1]);
  if (endsWithinNumber(text, lastColumn)) {
    const place = `${source}: line ${sheet.rows[sheet.rows.length - 1].line}`;
    refuse(place, 'the file seems truncated within its last number. If it is whole, end the line');
  }
  return sheet;
}

/** The text in a row's column, or '' where the sheet has no such column. */
export const cellOf = ({ columns }: Sheet, { cells }: Row, name: string): string =>
  cells[columns.get(name) ?? -1] ?? '';

export const placeOf = ({ source }: Sheet, { line }: Row): string => `${source}: line ${line}`;
