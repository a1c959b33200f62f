import type { Row } from '../csv-input.js';
import { numberOfText } from '../number-text.js';
import { listed, quoted, refuse, shown, type NoteListener } from '../refusal.js';
import { columnNameOf } from './column-names.js';
import { columnFinder } from './sheet-columns.js';
import { placeOf, type Sheet } from './sheet.js';
import type { PatternFileOptions } from './types.js';

/** Equal for "10", "10.0" and "10,0", and for texts in either case. */
const valueOf = (cell = ''): string | number =>
  numberOfText(cell.normalize('NFKC')) ?? cell.normalize('NFKC').toLowerCase();

export const columnTitle = ({ headings }: Sheet, column: number): string => headings[column] || `column ${column + 1}`;

const valuesIn = (rows: readonly Row[], column: number): string[] => [
  ...new Map(rows.map(({ cells }) => [valueOf(cells[column]), cells[column] ?? ''])).values(),
];

function columnOf(sheet: Sheet, key: string): number {
  const width = Math.max(sheet.headings.length, sheet.rows[0].cells.length);
  const found = columnFinder(Array.from({ length: width }, (_, column) => sheet.headings[column] ?? ''))(key);
  if (found.length > 1)
    refuse(sheet.source, `--where ${shown(key)} may mean column ${found[0] + 1} or ${found[1] + 1}. Give its number`);
  const known = sheet.headings.length > 0 ? `among ${listed(sheet.headings.filter(Boolean))}` : `among 1 to ${width}`;
  return (
    found[0] ??
    sheet.columns.get(columnNameOf(key) ?? '') ??
    refuse(sheet.source, `--where: found no column ${quoted(key)} ${known}`)
  );
}

/** The rows that `where` chooses. */
export function rowsWhere(sheet: Sheet, { where = {}, onNote }: PatternFileOptions): Sheet {
  let { rows } = sheet;
  const selectors = Object.entries(where).map(([key, text]) => {
    const [column, wanted] = [columnOf(sheet, key), valueOf(text)];
    const kept = rows.filter(({ cells }) => valueOf(cells[column]) === wanted);
    if (kept.length === 0) {
      refuse(
        sheet.source,
        `--where: found ${listed(valuesIn(rows, column))} in ${shown(columnTitle(sheet, column))}, and not ${quoted(text)}`,
      );
    }
    // Such a row may belong to the chosen value, as under a spreadsheet's merged cells.
    const unclear = rows.filter(({ cells }) => typeof valueOf(cells[column]) !== 'number');
    if (unclear.length > 0 && typeof wanted === 'number') {
      const found = `${unclear.length} rows, such as this one, have no number in ${shown(columnTitle(sheet, column))}`;
      onNote?.(`${placeOf(sheet, unclear[0])}: ${found}, and are left out`);
    }
    rows = kept;
    return column;
  });
  if (selectors.length > 0) onNote?.(`${sheet.source}: --where keeps ${rows.length} of ${sheet.rows.length} rows`);
  return { ...sheet, rows, selectors };
}

/**
 * Says which of the `unused` columns differ between rows that count as repeats. `settings` is equal for repeats. A
 * column with hardly a value twice is a counter, a clock or a reading, and no setting of the bench.
 */
export function notePooling(
  sheet: Sheet,
  settings: string[],
  unused: number[],
  onNote: NoteListener | undefined,
): void {
  const first = new Map<string, Row>();
  const repeats = sheet.rows.flatMap((row, at) => {
    const earlier = first.get(settings[at]);
    if (!earlier) first.set(settings[at], row);
    return earlier ? [[earlier, row]] : [];
  });
  const varying = unused.filter(
    (column) =>
      repeats.some(([a, b]) => valueOf(a.cells[column]) !== valueOf(b.cells[column])) &&
      2 * valuesIn(sheet.rows, column).length <= sheet.rows.length,
  );
  if (varying.length === 0) return;
  const [column, ...others] = varying;
  const values = valuesIn(sheet.rows, column);
  const found = `${shown(columnTitle(sheet, column))} varies between repeats of a pattern (${listed(values)})`;
  const also = others.length > 0 ? `, as do ${listed(others.map((other) => columnTitle(sheet, other)))}` : '';
  const key = /^[a-z]\w*$/i.test(sheet.headings[column] ?? '') ? shown(sheet.headings[column]) : column + 1;
  const remedy = `If that changes the channel, choose one with --where ${key}=${shown(values[0])}`;
  onNote?.(`${sheet.source}: ${found}${also}, and those rows are pooled. ${remedy}`);
}
