import { NumberReader } from '../number-text.js';
import { refuse } from '../refusal.js';
import { appendFrequency, frequencyText, pointAt } from '../sweeps/sweep.js';
import { frequencyScale } from './frequency-column.js';
import { cellOf, placeOf, type Sheet } from './sheet.js';
import type { SoundingsOptions } from './types.js';

/** As Python, NumPy and MATLAB print one. Beside semicolons, a comma is a decimal mark. */
function entriesOf(cell: string): string[] {
  const inner = cell.slice(1, -1).replace(/np\.float\d\d\(|\)/g, '');
  return inner.split(inner.includes(';') ? /[;\s]+/ : /[,\s]+/).filter(Boolean);
}

/** In round brackets, one number is a spreadsheet's negative, and two may be the parts of a gain. */
const isList = (cell: string): boolean =>
  (cell.startsWith('[') && cell.endsWith(']')) ||
  (cell.startsWith('(') && cell.endsWith(')') && !/[ij]/i.test(cell) && entriesOf(cell).length > 3);

/** Counted from 0. */
function chosenPoint(sheet: Sheet, length: number, { point, frequencyHz }: SoundingsOptions): number {
  const found = `found lists of ${length} powers`;
  if (point !== undefined)
    return point <= length ? point - 1 : refuse(sheet.source, `${found}, and --point is ${point}`);
  if (frequencyHz === undefined) return Math.floor(length / 2);
  const cell = cellOf(sheet, sheet.rows[0], 'frequency');
  if (!isList(cell) || entriesOf(cell).length !== length) {
    refuse(
      sheet.source,
      `${found}, and no list of their frequencies. Choose with --point 1 to ${length}, in place of --frequency`,
    );
  }
  const [numbers, frequenciesHz, place] = [
    new NumberReader(),
    [] as number[],
    `${placeOf(sheet, sheet.rows[0])}, frequency`,
  ];
  for (const text of entriesOf(cell))
    appendFrequency(frequenciesHz, frequencyScale(sheet) * numbers.read(text, place), place);
  return pointAt({ frequenciesHz }, frequencyHz, sheet.source);
}

/** Scripts save an analyser's whole trace in one cell. Each such list gives way to one of its entries. */
export function atOnePoint(sheet: Sheet, options: SoundingsOptions): Sheet {
  const firstList = (column: number): string | undefined =>
    sheet.rows.find(({ cells }) => isList(cells[column]))?.cells[column];
  const lists = [...sheet.columns].filter(([name, column]) => /dbm$|^frequency$/.test(name) && firstList(column));
  const power = lists.find(([name]) => name !== 'frequency');
  if (!power) return sheet;
  const { length } = entriesOf(firstList(power[1]) ?? '');
  const point = chosenPoint(sheet, length, options);
  const rows = sheet.rows.map((row) => {
    const cells = [...row.cells];
    for (const [name, column] of lists) {
      const entries = isList(cells[column]) ? entriesOf(cells[column]) : [cells[column]];
      if (cells[column] !== '' && (entries.length !== length || entries.includes('...'))) {
        const found = entries.includes('...') ? 'a list that was shortened with "..."' : `${entries.length} values`;
        refuse(`${placeOf(sheet, row)}, ${name}`, `found ${found}, expected a whole list of ${length}`);
      }
      cells[column] = entries[point] ?? '';
    }
    return { ...row, cells };
  });
  const hz = lists.some(([name]) => name === 'frequency')
    ? frequencyScale(sheet) * Number(cellOf(sheet, rows[0], 'frequency'))
    : 0;
  const taken = `Number ${point + 1} is taken${hz > 0 ? `, at ${frequencyText(hz)}` : ''}`;
  if (length > 1) {
    options.onNote?.(
      `${sheet.source}: each cell lists ${length} powers, one for each frequency. ${taken}: choose with --point 1 to ${length}`,
    );
  }
  return { ...sheet, rows };
}
