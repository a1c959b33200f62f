import type { Row } from '../csv-input.js';
import { NumberReader } from '../number-text.js';
import { refuse } from '../refusal.js';
import { clustersOf, frequencyScale } from './frequency-column.js';
import { choosePoints } from './points.js';
import { withoutUnit } from './sheet-header.js';
import { cellOf, placeOf, type Sheet } from './sheet.js';
import type { SoundingsOptions } from './types.js';

/** For each row, which of the table's frequencies or subcarrier numbers it is at. */
function positionsOf(sheet: Sheet, name: 'frequency' | 'subcarrier'): { values: number[]; at: number[] } {
  const [numbers, scale] = [new NumberReader(), name === 'frequency' ? frequencyScale(sheet) : 1];
  const own = sheet.rows.map(
    (row) => scale * numbers.read(cellOf(sheet, row, name), `${placeOf(sheet, row)}, ${name}`),
  );
  const values = clustersOf(own).map(({ lowHz }) => lowHz);
  const indices = new Map<number, number>();
  let index = 0;
  for (const value of Float64Array.from(new Set(own)).sort())
    indices.set(value, value === values[index + 1] ? ++index : index);
  return { values, at: own.map((value) => indices.get(value) ?? 0) };
}

/** The n-th row of a setting at each frequency belongs to its n-th sounding, in whatever order the script looped. */
function soundingsOf(sheet: Sheet, slots: (number | undefined)[]): Map<number, Row>[] {
  const settings = new Map<string, { repeats: Map<number, Row>[]; seen: Map<number, number> }>();
  const soundings: Map<number, Row>[] = [];
  sheet.rows.forEach((row, at) => {
    const slot = slots[at];
    if (slot === undefined) return;
    const key = ['pattern', 'eve_pattern', 'receiver'].map((name) => cellOf(sheet, row, name).toLowerCase()).join('\n');
    const setting = settings.get(key) ?? { repeats: [] as Map<number, Row>[], seen: new Map<number, number>() };
    settings.set(key, setting);
    const repeat = setting.seen.get(slot) ?? 0;
    setting.seen.set(slot, repeat + 1);
    if (repeat === setting.repeats.length) soundings.push((setting.repeats[repeat] = new Map<number, Row>()));
    setting.repeats[repeat].set(slot, row);
  });
  return soundings;
}

/** A table with a row for each frequency or subcarrier, as one with a row for each sounding. */
export function withRowsAsBand(sheet: Sheet, options: SoundingsOptions): Sheet {
  const isInHertz =
    sheet.columns.has('frequency') && new Set(sheet.rows.map((row) => cellOf(sheet, row, 'frequency'))).size > 1;
  const name = isInHertz || !sheet.columns.has('subcarrier') ? 'frequency' : 'subcarrier';
  const { values, at } = positionsOf(sheet, name);
  const fromOne = values.map((value) => value - values[0] + 1);
  const { points, frequenciesHz } = choosePoints(
    name === 'frequency' ? values : undefined,
    fromOne,
    sheet.source,
    options,
  );
  const slots = new Map(points.map((point, slot) => [point, slot]));
  const all = soundingsOf(
    sheet,
    at.map((point) => slots.get(point)),
  );
  const whole = all.filter(({ size }) => size === points.length);
  const partial = all.find(({ size }) => size < points.length);
  if (partial) {
    const found = `${all.length - whole.length} of ${all.length} soundings, such as this one, lack some of the ${points.length} frequencies`;
    const place = placeOf(sheet, [...partial.values()][0]);
    if (whole.length === 0) refuse(place, found);
    options.onNote?.(`${place}: ${found}, and are left out`);
  }
  const groups = new Map(whole.map((rows) => [rows.get(0) as Row, points.map((_, slot) => rows.get(slot) as Row)]));
  const numbers = new NumberReader();
  const valuesOf = (first: Row, column: string): number[] | undefined => {
    const rows = groups.get(first) ?? [];
    if (rows.some((row) => cellOf(sheet, row, column) === '')) return undefined;
    return rows.map((row) =>
      numbers.read(withoutUnit(cellOf(sheet, row, column)).trim(), `${placeOf(sheet, row)}, ${column}`),
    );
  };
  return { ...sheet, rows: [...groups.keys()], spectra: { frequenciesHz, valuesOf } };
}
