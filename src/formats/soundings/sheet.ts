import { hasCode } from '../../core/errors.js';
import type { Band } from '../../model/band.js';
import { delimitersOf, SPACES, splitRows, type Row } from '../csv-input.js';
import { endsWithinNumber } from '../number-text.js';
import { listed, refuse } from '../refusal.js';
import { chosenColumns } from './sheet-columns.js';
import { columnsOfData, columnsOfHeader, findHeader, looksLikeData, looksLikePattern } from './sheet-header.js';
import { isComment, isReading, PREFIXED_HEX, widthOf, type SheetOptions } from './sheet-header.js';
import { wholeRowAsPattern, withStatesJoined } from './state-columns.js';

export interface Spectra extends Band {
  /** A column's value at each frequency that is taken. Undefined if any is blank. */
  valuesOf(row: Row, name: string): number[] | undefined;
}

/** A table with its titles and comments gone, and its columns known. */
export interface Sheet {
  source: string;
  /** From a documented name to an index. Always has "pattern". */
  columns: Map<string, number>;
  /** Empty for a file with no header. */
  headings: string[];
  rows: Row[];
  /** What a row's number counts, if not lines. */
  rowName?: string;
  /** The documented names that the user's own choice of columns gave. */
  matched: ReadonlySet<string>;
  /** The columns by which the rows were chosen. */
  selectors?: number[];
  /** Variables of the file that are no columns. */
  otherHeadings?: string[];
  /** Of all its rows, where a column says. */
  frequencyHz?: number;
  /** Where a row's readings are values over frequency. */
  spectra?: Spectra;
}

const DATE_OR_TIME = /\d{4}[-/._]\d\d?[-/._]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?:\d\d:\d\d/;
/** Such as 20250430_120001, or seconds since 1970. */
const COMPACT_TIME = /^(20\d{6}[_T-]?\d{6}|1[4-9]\d{8}([.,]\d+)?)$/;
/** A row of other units, such as mW, is not skipped, and so is refused. */
const UNIT = /^[[(]?(|-|dBm|hex|s|deg)[\])]?$/i;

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

function parseWith(delimiter: string, text: string, source: string, given: SheetOptions): Sheet {
  const split = splitRows(text, source, delimiter);
  const aligned = split.delimiter === SPACES ? withMarksJoined(split.rows) : split.rows;
  const { rows, options } = withStatesJoined(aligned, source, given);
  const all = options.patternsOnly ? rows.map((row) => wholeRowAsPattern(row, options)) : rows;
  const header = findHeader(all, chosenColumns(options));
  const first = header ?? all.find((row) => !isComment(row) && looksLikeData(row, options));
  if (!first) refuseUnknown(all, source);
  const columns = header ? columnsOfHeader(header, source, options) : columnsOfData(first, source, options);
  const sheet: Sheet = { source, ...columns, headings: header?.cells ?? [], rows: [] };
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

/** A label may hold one delimiter in a file that uses another. A header that makes sense then tells them apart. */
export function parseSheet(text: string, source: string, options: SheetOptions): Sheet {
  const failures: Error[] = [];
  for (const delimiter of delimitersOf(text, source)) {
    const notes: string[] = [];
    try {
      const sheet = parseWith(delimiter, text, source, { ...options, onNote: (note) => notes.push(note) });
      const isSure = sheet.headings.length > 0 || PREFIXED_HEX.test(cellOf(sheet, sheet.rows[0], 'pattern'));
      if (failures.length > 0 && !isSure) continue;
      for (const note of notes) options.onNote?.(note);
      return sheet;
    } catch (error) {
      if (!hasCode(error, 'bad-input')) throw error;
      failures.push(error);
    }
  }
  throw failures[0];
}

/** The text in a row's column, or '' where the sheet has no such column. */
export const cellOf = ({ columns }: Sheet, { cells }: Row, name: string): string =>
  cells[columns.get(name) ?? -1] ?? '';

export const placeOf = ({ source, rowName = 'line' }: Sheet, { line }: Row): string => `${source}: ${rowName} ${line}`;
