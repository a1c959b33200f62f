import { dirname, isAbsolute, join } from 'node:path';
import type { ComplexList } from '../../math/complex.js';
import type { BySurface } from '../../model/channel.js';
import type { ReceiverName } from '../../model/receivers.js';
import type { Row } from '../csv-input.js';
import { NumberReader, numberOfText } from '../number-text.js';
import { listed, quoted, refuse, type NoteListener } from '../refusal.js';
import { lookUp, type PatternList } from './pattern-list.js';
import { complexOf, powerReading } from './points.js';
import { complexColumns, readingColumns, type ReadingColumns } from './reading-columns.js';
import { receiverNamed, receiversInPaths, refuseUnnamedReceiver } from './receivers.js';
import { columnTitle, notePooling } from './row-choice.js';
import { withoutUnit } from './sheet-header.js';
import { cellOf, placeOf, type Sheet } from './sheet.js';
import type { SweepReader } from './sweep-readings.js';
import type { Entry } from './types.js';

export interface SheetContext {
  /** Whose the unlabelled readings are, if the user or the file's name said. */
  receiver?: ReceiverName;
  /** With no other file, readings that name nobody are Bob's. */
  isOnly: boolean;
  list?: PatternList;
  sweeps: SweepReader;
  onNote?: NoteListener;
}

/** Signs in a table of a receiver that its readings may lack. */
export interface Leftovers {
  /** Those with a column, even a blank one. */
  receivers: ReceiverName[];
  /** Of the columns that were not used. */
  namingEve: string[];
  likeReadings: string[];
}

export function patternsOfRow(sheet: Sheet, row: Row, list: PatternList | undefined): BySurface<string> {
  const [bob, eve] = ['pattern', 'eve_pattern'].map((name) =>
    sheet.columns.has(name) ? lookUp(cellOf(sheet, row, name), list, `${placeOf(sheet, row)}, ${name}`) : '',
  );
  return eve ? { bob, eve } : { bob };
}

class RowReader {
  private readonly numbers = new NumberReader();
  private owners: Map<Row, ReceiverName | undefined> | undefined;
  blanks = 0;

  constructor(
    private readonly sheet: Sheet,
    private readonly context: SheetContext,
  ) {}

  /** Each column's values, one for each frequency. Undefined for a blank reading. */
  private values(row: Row, names: string[]): number[][] | undefined {
    const { spectra } = this.sheet;
    if (spectra) {
      const values = names.map((name) => spectra.valuesOf(row, name));
      return values.every((each) => each !== undefined) ? values : undefined;
    }
    const cells = names.map((name) => cellOf(this.sheet, row, name));
    const read = (name: string, at: number): number =>
      this.numbers.read(
        name.endsWith('dbm') ? withoutUnit(cells[at]).trim() : cells[at],
        `${placeOf(this.sheet, row)}, ${name}`,
      );
    return cells.some(Boolean) ? names.map((name, at) => [read(name, at)]) : undefined;
  }

  beamformer(row: Row, names: string[]): ComplexList {
    return complexOf(
      this.values(row, names) ??
        refuse(`${placeOf(this.sheet, row)}, ${names[0]}`, 'found nothing, expected a finite number'),
    );
  }

  async readings(row: Row, { kind, names, receiver }: ReadingColumns): Promise<Entry['readings']> {
    const found = kind === 'file' ? cellOf(this.sheet, row, names[0]) : this.values(row, names);
    if (!found) {
      this.blanks++;
      return {};
    }
    const whose = receiver ?? this.receiverOf(row);
    if (typeof found === 'string') {
      const relative = found.replaceAll('\\', '/');
      const path = isAbsolute(relative) ? relative : join(dirname(this.sheet.source), relative);
      return this.context.sweeps.readFile(path, whose ?? this.ownerOfFile(row));
    }
    const reading = kind === 'dbm' ? powerReading(found[0]) : complexOf(found);
    return { [whose ?? (this.context.isOnly ? 'bob' : refuseUnnamedReceiver(this.sheet.source))]: reading };
  }

  private ownerOfFile(row: Row): ReceiverName | undefined {
    const { rows } = this.sheet;
    const pathOf = (each: Row): string => cellOf(this.sheet, each, 'file').replaceAll('\\', '/');
    this.owners ??= new Map(
      receiversInPaths(rows.map(pathOf), this.context.onNote).map((name, at) => [rows[at], name]),
    );
    return this.owners.get(row);
  }

  private receiverOf(row: Row): ReceiverName | undefined {
    if (!this.sheet.columns.has('receiver')) return this.context.receiver;
    const text = cellOf(this.sheet, row, 'receiver');
    return (
      receiverNamed(text) ??
      refuse(`${placeOf(this.sheet, row)}, receiver`, `found ${quoted(text)}, expected bob, eve, eve2 and so on`)
    );
  }
}

function unusedColumns({ columns, headings, rows, selectors = [] }: Sheet, names: string[]): number[] {
  const used = new Set([
    ...selectors,
    ...['pattern', 'eve_pattern', 'receiver', 'frequency', 'subcarrier', ...names].map((name) => columns.get(name)),
  ]);
  const all = headings.length > 0 ? headings : rows[0].cells;
  return [...all.keys()].filter((column) => !used.has(column) && (headings[column] || rows[0].cells[column]));
}

/** Powers in dBm, or parts of complex gains. */
function isLikeReadings({ rows }: Sheet, column: number): boolean {
  const cells = rows.map((row) => withoutUnit(row.cells[column] ?? '')).filter(Boolean);
  const values = cells.map((cell) => numberOfText(cell) ?? (/\d[ij]\)?$/.test(cell) ? -0.5 : NaN));
  const isSigned = values.some((value) => value < 0 && !Number.isInteger(value)) && values.every(Number.isFinite);
  return new Set(cells).size > 1 && (values.every((value) => value <= -10) || isSigned);
}

function leftoversOf(sheet: Sheet, readings: ReadingColumns[], unused: number[]): Leftovers {
  const titles = [...unused.map((column) => columnTitle(sheet, column)), ...(sheet.otherHeadings ?? [])];
  return {
    receivers: readings.flatMap(({ receiver }) => receiver ?? []),
    namingEve: titles.filter(
      (title) => /(?<![a-z])(eve(?![nr])|eaves|eva(?![a-z]))/i.test(title) || /[a-z]Eve(?![nr])/.test(title),
    ),
    likeReadings: unused.filter((column) => isLikeReadings(sheet, column)).map((column) => columnTitle(sheet, column)),
  };
}

export async function entriesOfSheet(
  sheet: Sheet,
  context: SheetContext,
): Promise<{ entries: Entry[]; leftovers: Leftovers }> {
  const { source, headings, rows } = sheet;
  const readings = readingColumns(sheet);
  const beamformer = complexColumns(sheet, 'w_');
  const unused = unusedColumns(sheet, [...beamformer, ...readings.flatMap(({ names }) => names)]);
  const titles = unused.filter((column) => headings[column] !== '').map((column) => columnTitle(sheet, column));
  if (titles.length > 0) context.onNote?.(`${source}: columns not used: ${listed(titles)}`);
  const reader = new RowReader(sheet, context);
  const entries: Entry[] = [];
  const settings: string[] = [];
  for (const row of rows) {
    const entry: Entry = {
      place: placeOf(sheet, row),
      patterns: patternsOfRow(sheet, row, context.list),
      readings: {},
    };
    if (beamformer.length > 0) entry.beamformer = reader.beamformer(row, beamformer);
    for (const columns of readings) Object.assign(entry.readings, await reader.readings(row, columns));
    const names = Object.keys(entry.readings);
    if (names.length > 0) entries.push(entry);
    if (unused.length > 0) settings.push(JSON.stringify([entry.patterns, entry.beamformer, names[0]]).toLowerCase());
  }
  if (unused.length > 0) notePooling(sheet, settings, unused, context.onNote);
  if (reader.blanks > 0) context.onNote?.(`${source}: blank readings left out: ${reader.blanks}`);
  return { entries, leftovers: leftoversOf(sheet, readings, unused) };
}
