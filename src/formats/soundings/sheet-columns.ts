import { listed, quoted, refuse } from '../refusal.js';
import { COLUMN_EXAMPLES, columnNamesOf, simplified } from './column-names.js';
import type { PatternFileOptions } from './types.js';

/** A documented name, and the heading or number that the user gave for it. */
export type Choice = [name: string, own: string];

export function chosenColumns({ columns = {} }: PatternFileOptions): Choice[] {
  const keys = Object.keys(columns);
  return columnNamesOf(keys).map((name, at) => [
    name ?? refuse('--column', `found ${quoted(keys[at])}, expected a name such as ${COLUMN_EXAMPLES}`),
    columns[keys[at]],
  ]);
}

export const isColumnNumber = (own: string): boolean => /^\d+$/.test(own);

/** Finds the columns that a user's number or heading means. An exact heading wins: "az=20" is not "az=-20". */
export function columnFinder(headings: readonly string[]): (own: string) => number[] {
  const indexBy = (spelling: (heading: string) => string): Map<string, number[]> => {
    const index = new Map<string, number[]>();
    headings.map(spelling).forEach((key, column) => index.get(key)?.push(column) ?? index.set(key, [column]));
    return index;
  };
  const [exact, loose] = [indexBy(String), indexBy(simplified)];
  const signsOf = (text: string): string => String(text.match(/(?<![\p{L}\d])-\d/gu));
  return (own) => {
    if (isColumnNumber(own)) return Number(own) >= 1 && Number(own) <= headings.length ? [Number(own) - 1] : [];
    return exact.get(own) ?? loose.get(simplified(own))?.filter((at) => signsOf(headings[at]) === signsOf(own)) ?? [];
  };
}

export interface Naming {
  /** The documented name of each column, where it has one. */
  names: (string | undefined)[];
  /** The names that were found by the user's choice. */
  matched: Set<string>;
}

export function namesOf(headings: readonly string[], chosen: readonly Choice[]): Naming {
  const own = new Map<number, string>();
  const find = chosen.length > 0 ? columnFinder(headings) : () => [];
  for (const [name, heading] of chosen) for (const column of find(heading)) own.set(column, own.get(column) ?? name);
  const matched = new Set(own.values());
  const names = columnNamesOf(headings).map(
    (usual, column) => own.get(column) ?? (matched.has(usual ?? '') ? undefined : usual),
  );
  return { names, matched };
}

export function indexColumns(names: Naming['names'], place: string): Map<string, number> {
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

/** A slip in a receiver's heading would otherwise leave that receiver out. */
export function checkChoices(options: PatternFileOptions, matched: ReadonlySet<string>, headings: string[]): void {
  const lost = chosenColumns(options).find(([name]) => !matched.has(name));
  const among = headings.length > 0 ? ` among ${listed(headings)}` : '';
  if (lost) refuse('--column', `found no column ${quoted(lost[1])} of its own for ${lost[0]}${among}`);
}
