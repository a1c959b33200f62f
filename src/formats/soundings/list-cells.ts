import type { Row } from '../csv-input.js';
import { NumberReader } from '../number-text.js';
import { refuse } from '../refusal.js';
import { frequencyScale } from './frequency-column.js';
import { choosePoints, countedFromOne } from './points.js';
import { cellOf, placeOf, type Sheet } from './sheet.js';
import type { SoundingsOptions } from './types.js';

/** As Python, NumPy and MATLAB print one. Beside semicolons, a comma is a decimal mark. */
function entriesOf(cell: string): string[] {
  const inner = cell.slice(1, -1).replace(/np\.float\d\d\(|\)/g, '');
  return inner.split(inner.includes(';') ? /[;\s]+/ : /[,\s]+/).filter(Boolean);
}

/** In round brackets, one number is a spreadsheet's negative, and two may be the parts of a gain. */
const isList = (cell = ''): boolean =>
  (cell.startsWith('[') && cell.endsWith(']')) ||
  (cell.startsWith('(') && cell.endsWith(')') && !/[ij]/i.test(cell) && entriesOf(cell).length > 3);

/** Scripts save an analyser's whole trace in one cell. A list of gains could be antennas, so it needs its frequencies. */
export function withListsAsBand(sheet: Sheet, options: SoundingsOptions): Sheet {
  const firstList = (name: string): Row | undefined => sheet.rows.find((row) => isList(cellOf(sheet, row, name)));
  const withFrequencies = sheet.columns.has('frequency') ? firstList('frequency') : undefined;
  const kinds = (withFrequencies ?? options.frequenciesHz) ? /(^|_)(dbm$|re(_|$))/ : /dbm$/;
  const listed = [...sheet.columns.keys()].find((name) => kinds.test(name) && firstList(name));
  const first = listed && firstList(listed);
  if (!first) return sheet;
  const { length } = entriesOf(cellOf(sheet, first, listed));
  const numbers = new NumberReader();
  const listAt = (row: Row, name: string): number[] => {
    const [cell, place] = [cellOf(sheet, row, name), `${placeOf(sheet, row)}, ${name}`];
    const entries = isList(cell) ? entriesOf(cell) : [cell];
    if (entries.includes('...')) refuse(place, 'found a list that was shortened with "...", expected all of it');
    if (entries.length !== length) refuse(place, `found ${entries.length} values, expected a list of ${length}`);
    return entries.map((text) => numbers.read(text, place));
  };
  const own = withFrequencies && listAt(withFrequencies, 'frequency').map((value) => value * frequencyScale(sheet));
  const moved =
    withFrequencies &&
    sheet.rows.find((row) => cellOf(sheet, row, 'frequency') !== cellOf(sheet, withFrequencies, 'frequency'));
  if (moved) refuse(placeOf(sheet, moved), 'found another list of frequencies than in the other rows');
  const { points, frequenciesHz } = choosePoints(own, countedFromOne(length), sheet.source, options);
  const valuesOf = (row: Row, name: string): number[] | undefined => {
    const values = cellOf(sheet, row, name) === '' ? undefined : listAt(row, name);
    return values && points.map((point) => values[point]);
  };
  return { ...sheet, spectra: { frequenciesHz, valuesOf } };
}
