import type { Row } from '../csv-input.js';
import { isCommentText, isNumberText } from '../number-text.js';
import { quoted, refuse } from '../refusal.js';
import { columnNameOf, simplified } from './column-names.js';
import type { PatternFileOptions } from './types.js';

/** Columns that hold one pattern, a state in each. Counted from 0, and `end` is the one after the last. */
interface Span {
  name: string;
  start: number;
  end: number;
}

const MAX_TITLE_ROWS = 200;
const NUMBERED = /^(bob|eve)?(patterns?|states?|s|cells?|elements?|bits?|ris|irs)(\d+)$/;
/** A run this long under any other name is taken for cells, in a table with no other pattern. */
const FEWEST_UNKNOWN_CELLS = 4;

/** numpy.savetxt writes 1 as 1.000000000000000000e+00. A blank must not vanish between the spaces. */
const stateText = (cell: string): string => (/^\d+\.\d*(e\+\d+)?$/i.test(cell) ? String(Number(cell)) : cell || '?');

/** MATLAB's writetable gives a matrix the headings pattern_1, pattern_2 and so on. */
function numberedSpans({ cells, line }: Row, source: string, chosen: string[]): Span[] {
  const named = new Set([...cells, ...chosen].map((heading) => columnNameOf(heading)));
  const spans = new Map<string, Span & { firstNumber: number }>();
  cells.forEach((heading, column) => {
    const [, owner, , number] = NUMBERED.exec(simplified(heading)) ?? [];
    const name = owner === 'eve' ? 'eve_pattern' : 'pattern';
    if (!number || named.has(name)) return;
    const span = spans.get(name) ?? { name, start: column, end: column, firstNumber: Number(number) };
    // Such as S21, which is no cell.
    if (span.firstNumber > 1) return;
    if (span.end !== column || Number(number) !== span.firstNumber + column - span.start) {
      refuse(`${source}: line ${line}`, `found ${quoted(heading)} out of order, expected the cells' columns in a row`);
    }
    spans.set(name, { ...span, end: column + 1 });
  });
  return [...spans.values()].filter(({ start, end }) => end - start > 1);
}

/** The one run of numbered headings, such as pin0 to pin15, above nothing but small whole numbers. */
function unknownSpan({ cells }: Row, below: Row | undefined): Span[] {
  const runs: (Span & { prefix: string; next: number })[] = [];
  cells.forEach((heading, column) => {
    const [, prefix, digits] = /^(\p{L}+)(\d+)$/u.exec(simplified(heading)) ?? [];
    if (!prefix || columnNameOf(heading) || !/^\d{1,3}$/.test(stateText(below?.cells[column] ?? ''))) return;
    const last = runs.at(-1);
    if (last?.prefix === prefix && last.end === column && last.next === Number(digits))
      Object.assign(last, { end: column + 1, next: last.next + 1 });
    else if (Number(digits) <= 1)
      runs.push({ name: 'pattern', start: column, end: column + 1, prefix, next: Number(digits) + 1 });
  });
  const long = runs.filter(({ start, end }) => end - start >= FEWEST_UNKNOWN_CELLS);
  const isWhole = ({ prefix, start, end }: (typeof runs)[number]): boolean =>
    cells.filter((heading) => simplified(heading).replace(/\d/g, '') === prefix).length === end - start;
  return long.length === 1 && isWhole(long[0]) ? long : [];
}

/** Leaves the other columns where they were, so that they keep their numbers. */
function joined(row: Row, spans: Span[], isHeader: (row: Row) => boolean): Row {
  const cells = [...row.cells];
  for (const { name, start, end } of spans) {
    if (cells.length < end || (isCommentText(cells[0]) && !isHeader(row))) continue;
    const text = isHeader(row) ? name : cells.slice(start, end).map(stateText).join(' ');
    cells.fill('', start, end)[start] = text;
  }
  return { ...row, cells };
}

/** For tables with a column for each cell, known by their headings or by a range as in --column pattern=1-16. */
export function withStatesJoined<Options extends PatternFileOptions>(
  rows: Row[],
  source: string,
  options: Options,
): { rows: Row[]; options: Options } {
  const columns = { ...options.columns };
  const spans: Span[] = [];
  for (const [key, own] of Object.entries(columns)) {
    const [first, last] = /^(\d+)-(\d+)$/.exec(own)?.slice(1).map(Number) ?? [];
    const name = columnNameOf(key);
    if (!name?.endsWith('pattern') || !(first >= 1 && last > first)) continue;
    spans.push({ name, start: first - 1, end: last });
    columns[key] = String(first);
  }
  if (spans.length > 0) {
    const isHeader = ({ cells }: Row): boolean => spans.every(({ end }) => !isNumberText(cells[end - 1] ?? ''));
    return { rows: rows.map((row) => joined(row, spans, isHeader)), options: { ...options, columns } };
  }
  const spansOf = (row: Row): Span[] => numberedSpans(row, source, Object.keys(columns));
  const top = rows.slice(0, MAX_TITLE_ROWS);
  const known = top.find((row) => spansOf(row).length > 0);
  const namesPattern = (cells: string[]): boolean => cells.some((cell) => columnNameOf(cell) === 'pattern');
  const mayGuess =
    !known &&
    !options.patternList &&
    !namesPattern(Object.keys(columns)) &&
    !top.some(({ cells }) => namesPattern(cells));
  const header = known ?? top.find((row, at) => mayGuess && unknownSpan(row, rows[at + 1]).length > 0);
  if (!header) return { rows, options };
  spans.push(...(known ? spansOf(header) : unknownSpan(header, rows[rows.indexOf(header) + 1])));
  const [first, last] = [header.cells[spans[0].start], header.cells[spans[0].end - 1]];
  if (!known)
    options.onNote?.(`${source}: the columns ${quoted(first)} to ${quoted(last)} are taken as the cells' states`);
  const isHeader = ({ cells }: Row): boolean => cells[spans[0].end - 1] === header.cells[spans[0].end - 1];
  return { rows: rows.map((row) => (row.line < header.line ? row : joined(row, spans, isHeader))), options };
}

/** In a file of patterns alone, a row of as many states as there are cells is one pattern. */
export function wholeRowAsPattern(row: Row, { cells, levels }: PatternFileOptions): Row {
  const states = row.cells.slice(0, row.cells.findLastIndex(Boolean) + 1).map(stateText);
  const isState = (cell: string): boolean => /^(0|[1-9]\d*)$/.test(cell) && Number(cell) < (levels?.bob ?? Infinity);
  return states.length === cells?.bob && states.every(isState) ? { ...row, cells: [states.join(' ')] } : row;
}
