import { NumberReader } from '../number-text.js';
import { listed, refuse } from '../refusal.js';
import { frequencyText, HERTZ } from '../sweeps/sweep.js';
import { cellOf, placeOf, type Sheet } from './sheet.js';

/** The model is narrowband, so readings at several frequencies must not pass for repeats. */
export function atOneFrequency(sheet: Sheet, wantedHz: number | undefined): Sheet {
  const column = sheet.columns.get('frequency');
  if (column === undefined || new Set(sheet.rows.map(({ cells }) => cells[column])).size === 1) return sheet;
  const scaleHz = HERTZ[/[kmg]?hz/.exec(sheet.headings[column]?.toLowerCase() ?? '')?.[0] ?? ''] ?? 1;
  const numbers = new NumberReader();
  const frequencies = sheet.rows.map((row) =>
    frequencyText(scaleHz * numbers.read(cellOf(sheet, row, 'frequency'), `${placeOf(sheet, row)}, frequency`)),
  );
  const wanted = wantedHz === undefined ? undefined : frequencyText(wantedHz);
  const rows = sheet.rows.filter((_, at) => frequencies[at] === wanted);
  if (rows.length > 0) return { ...sheet, rows };
  const remedy = 'Choose one with --frequency, or rename the column if they are all one channel';
  return refuse(sheet.source, `found readings at ${listed([...new Set(frequencies)])}. ${remedy}`);
}
