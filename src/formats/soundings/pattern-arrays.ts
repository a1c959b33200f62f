import { MAX_CELLS } from '../../model/limits.js';
import { gather, shapeText, squeezed, type NumericArray } from '../arrays/array.js';
import { MAX_ROWS } from '../limits.js';
import { refuse, refuseSize } from '../refusal.js';
import type { PatternFileOptions } from './types.js';

export type RowMeaning = NonNullable<PatternFileOptions['patternRows']>;

export const PATTERN_ROWS_REMEDY = 'Give --pattern-rows patterns or cells';

/** A flat array is one row. */
export function matrixShape({ shape, re }: NumericArray, place: string): [number, number] {
  const lengths = shape.length === 2 ? shape : squeezed(shape);
  if (lengths.length > 2) {
    refuse(
      place,
      `found ${shapeText(shape)} values, expected two axes. Reshape it, or choose with subscripts as in H(:,:,1)`,
    );
  }
  if (re.length === 0) refuse(place, 'found an empty array');
  return lengths.length === 2 ? [lengths[0], lengths[1]] : [1, re.length];
}

/** The ways round that fit the known sizes. A symmetric matrix is the same either way. */
export function rowMeanings(
  array: NumericArray,
  known: { patterns?: number; cells?: number; rows?: RowMeaning },
  place: string,
): RowMeaning[] {
  const [rows, columns] = matrixShape(array, place);
  const fits = (patterns: number, cells: number): boolean =>
    (known.patterns ?? patterns) === patterns && (known.cells ?? cells) === cells;
  const meanings = (known.rows ? [known.rows] : (['patterns', 'cells'] as const)).filter((meaning) =>
    meaning === 'patterns' ? fits(rows, columns) : fits(columns, rows),
  );
  if (meanings.length === 0) {
    const expected = [known.patterns && `${known.patterns} patterns`, known.cells && `${known.cells} cells`].filter(
      Boolean,
    );
    refuse(place, `found ${shapeText(array.shape)} values, expected ${expected.join(' of ')}`);
  }
  const isSymmetric =
    rows === columns && array.re.every((value, at) => value === array.re[(at % rows) * rows + Math.floor(at / rows)]);
  return isSymmetric ? meanings.slice(0, 1) : meanings;
}

export function onlyMeaning(meanings: RowMeaning[], { shape }: NumericArray, place: string): RowMeaning {
  if (meanings.length === 1) return meanings[0];
  return refuse(place, `the rows of ${shapeText(shape)} values may be patterns or cells. ${PATTERN_ROWS_REMEDY}`);
}

/** Each pattern as a table would hold it. +1 and -1, as in a Hadamard matrix, are the reflections of states 0 and 1. */
export function patternsOfMatrix(
  array: NumericArray,
  meaning: RowMeaning,
  place: string,
  { onNote }: PatternFileOptions,
): string[] {
  if (array.im?.some((part) => part !== 0)) refuse(place, 'found complex values, expected states counted from 0');
  const [rows, columns] = matrixShape(array, place);
  const [count, cells, step, stride] =
    meaning === 'patterns' ? [rows, columns, columns, 1] : [columns, rows, 1, columns];
  if (count > MAX_ROWS) refuseSize(place, `${count} patterns`, MAX_ROWS);
  if (cells > MAX_CELLS) refuseSize(place, `patterns of ${cells} cells`, MAX_CELLS);
  const isSigns = array.re.includes(-1) && array.re.every((value) => Math.abs(value) === 1);
  if (isSigns) onNote?.(`${place} holds +1 and -1, which are read as states 0 and 1`);
  if (meaning === 'cells' && count > 1 && cells > 1)
    onNote?.(`${place} is read with a column for each of ${count} patterns`);
  const states = isSigns ? array.re.map((sign) => (1 - sign) / 2) : array.re;
  return Array.from({ length: count }, (_, at) => `[${gather(states, [cells], [stride], at * step).join(' ')}]`);
}
