import { realNamesOf } from './column-names.js';
import type { Sheet } from './sheet.js';

const NUMBER = String.raw`\d+(?:[.,]\d*)?(?:e[+-]?\d+)?`;
const COMPLEX = new RegExp(`^\\(?(?:([+-]?${NUMBER}) ?(?=[+-]))?([+-]? ?${NUMBER})[ij]\\)?$`, 'i');

function partsOf(cell: string): string[] {
  const [, re = '0', im] = COMPLEX.exec(cell) ?? [];
  return im ? [re, im.replace(' ', '')] : [cell, cell && '0'];
}

/** A column that would be a power may hold complex values, unless its heading says dBm. */
const realNameOf = (heading: string, known: string): string | undefined =>
  known.endsWith('dbm') && !/dbm/i.test(heading) ? known.replace('dbm', 're') : undefined;

/** MATLAB, Octave and Excel write a complex value in one cell as 1+2i, and pandas as (1+2j). Each becomes two columns. */
export function withComplexCellsSplit(sheet: Sheet): Sheet {
  const knownNames = new Map([...sheet.columns].map(([name, column]) => [column, name]));
  const realNames = realNamesOf(sheet.headings);
  const found = sheet.headings.flatMap((heading, column) => {
    const known = knownNames.get(column);
    const name = known ? realNameOf(heading, known) : realNames[column];
    const isComplex = name && !sheet.columns.has(name) && sheet.rows.some(({ cells }) => COMPLEX.test(cells[column]));
    return isComplex ? [{ name, column }] : [];
  });
  if (found.length === 0) return sheet;
  const width = sheet.headings.length;
  const [columns, headings] = [new Map(sheet.columns), [...sheet.headings]];
  found.forEach(({ name, column }, at) => {
    columns.delete(knownNames.get(column) ?? '');
    columns.set(name, width + 2 * at).set(name.replace(/(^|_)re/, '$1im'), width + 2 * at + 1);
    headings[column] = '';
  });
  const rows = sheet.rows.map(({ line, cells }) => {
    const own = Array.from({ length: width }, (_, column) => cells[column] ?? '');
    const parts = found.flatMap(({ column }) => partsOf(own[column]));
    for (const { column } of found) own[column] = '';
    return { line, cells: [...own, ...parts] };
  });
  return { ...sheet, columns, headings, rows };
}
