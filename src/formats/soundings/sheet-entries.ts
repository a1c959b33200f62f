import { dirname, isAbsolute, join } from 'node:path';
import type { ComplexList } from '../../math/complex.js';
import { PARTIES, type BySurface, type Party } from '../../model/channel.js';
import type { Reading } from '../../model/reading.js';
import type { Row } from '../csv-input.js';
import { isNumberText, mayHaveThousands, NumberReader } from '../number-text.js';
import { listed, quoted, refuse, type NoteListener } from '../refusal.js';
import { lookUp, type PatternList } from './pattern-list.js';
import { receiverInPath, refuseUnnamedReceiver } from './receivers.js';
import { cellOf, placeOf, withoutUnit, type Sheet } from './sheet.js';
import type { SweepReader } from './sweep-readings.js';
import type { Entry } from './types.js';

export interface SheetContext {
  /** Whose the unlabelled readings are, if the user said. */
  receiver?: Party;
  list?: PatternList;
  sweeps: SweepReader;
  onNote?: NoteListener;
}

/** The columns that make one reading. With no `receiver`, they do not say whose it is. */
interface ReadingColumns {
  kind: 'complex' | 'dbm' | 'file';
  names: string[];
  receiver?: Party;
}

export function patternsOfRow(sheet: Sheet, row: Row, list: PatternList | undefined): BySurface<string> {
  const [bob, eve] = ['pattern', 'eve_pattern'].map((name) =>
    sheet.columns.has(name) ? lookUp(cellOf(sheet, row, name), list, `${placeOf(sheet, row)}, ${name}`) : '',
  );
  return eve ? { bob, eve } : { bob };
}

/** re and im for each antenna in turn. Antennas may be numbered from 0 or from 1. */
function complexColumns({ source, columns }: Sheet, prefix: string): string[] {
  const part = new RegExp(`^${prefix}(re|im)(_|$)`);
  const present = [...columns.keys()].filter((name) => part.test(name));
  const first = present.some((name) => name.endsWith('_0')) ? 0 : 1;
  const numbered = present.some((name) => /\d$/.test(name));
  const suffixes = Array.from({ length: Math.ceil(present.length / 2) }, (_, m) => (numbered ? `_${first + m}` : ''));
  const names = suffixes.flatMap((suffix) => [`${prefix}re${suffix}`, `${prefix}im${suffix}`]);
  const missing = names.find((name) => !columns.has(name));
  return missing ? refuse(source, `found the columns ${listed(present)}, expected ${missing} too`) : names;
}

function columnsOfReceiver(sheet: Sheet, receiver: Party | undefined): ReadingColumns[] {
  const prefix = receiver ? `${receiver}_` : '';
  const names = complexColumns(sheet, prefix);
  if (names.length > 0) return [{ kind: 'complex', names, receiver }];
  const kind = (['dbm', 'file'] as const).find((name) => sheet.columns.has(prefix + name));
  return kind ? [{ kind, names: [prefix + kind], receiver }] : [];
}

function readingColumns(sheet: Sheet): ReadingColumns[] {
  const labelled = PARTIES.flatMap((receiver) => columnsOfReceiver(sheet, receiver));
  const readings = labelled.length > 0 ? labelled : columnsOfReceiver(sheet, undefined);
  if (readings.length > 0) return readings;
  const remedy = 'Name them as in --column bob_dbm=NAME,eve_dbm=NAME';
  return refuse(sheet.source, `found no readings among the columns ${listed(sheet.headings)}. ${remedy}`);
}

/** Watts under a heading such as "Power" would pass for readings near 0 dBm. */
function refuseWatts(sheet: Sheet, name: string): void {
  if (/dbm/i.test(sheet.headings[sheet.columns.get(name) ?? -1] ?? '')) return;
  const cells = sheet.rows.map((row) => cellOf(sheet, row, name)).filter(Boolean);
  if (cells.length > 0 && cells.every((cell) => isNumberText(cell) && /^\+?(0[.,]|[\d.,]+e-)/i.test(cell))) {
    refuse(sheet.source, 'the powers all lie between 0 and 1, as watts would. Expected dBm, with dbm in the heading');
  }
}

function refuseThousands(sheet: Sheet, names: string[]): void {
  const cells = sheet.rows.flatMap((row) => names.map((name) => cellOf(sheet, row, name)));
  const withComma = cells.filter((cell) => cell.includes(','));
  if (withComma.length > 0 && withComma.every(mayHaveThousands)) {
    refuse(
      sheet.source,
      `the comma in ${quoted(withComma[0])} may mark decimals or thousands. Save it with no grouping`,
    );
  }
}

class RowReader {
  private readonly numbers = new NumberReader();
  blanks = 0;

  constructor(
    private readonly sheet: Sheet,
    private readonly context: SheetContext,
  ) {}

  complex(row: Row, names: string[]): ComplexList {
    const values = names.map((name) => this.number(row, name, cellOf(this.sheet, row, name)));
    return { re: values.filter((_, at) => at % 2 === 0), im: values.filter((_, at) => at % 2 === 1) };
  }

  async readings(row: Row, { kind, names, receiver }: ReadingColumns): Promise<Entry['readings']> {
    const [first, ...others] = names.map((name) => cellOf(this.sheet, row, name));
    if (first === '' && !others.some(Boolean)) {
      this.blanks++;
      return {};
    }
    const whose = receiver ?? this.receiverOf(row);
    if (kind === 'file') {
      const relative = first.replaceAll('\\', '/');
      const path = isAbsolute(relative) ? relative : join(dirname(this.sheet.source), relative);
      return this.context.sweeps.readFile(path, whose ?? receiverInPath(relative));
    }
    const reading: Reading =
      kind === 'dbm' ? { powerDbm: this.number(row, names[0], withoutUnit(first).trim()) } : this.complex(row, names);
    return { [whose ?? refuseUnnamedReceiver(this.sheet.source)]: reading };
  }

  private number(row: Row, name: string, text: string): number {
    return this.numbers.read(text, `${placeOf(this.sheet, row)}, ${name}`);
  }

  private receiverOf(row: Row): Party | undefined {
    if (!this.sheet.columns.has('receiver')) return this.context.receiver;
    const text = cellOf(this.sheet, row, 'receiver');
    const party = PARTIES.find((name) => name === text.toLowerCase());
    return party ?? refuse(`${placeOf(this.sheet, row)}, receiver`, `found ${quoted(text)}, expected bob or eve`);
  }
}

function noteUnused({ source, columns, headings }: Sheet, used: string[], onNote: NoteListener | undefined): void {
  const indices = ['pattern', 'eve_pattern', 'receiver', 'frequency', ...used].map((name) => columns.get(name));
  const unused = headings.filter((heading, column) => heading !== '' && !indices.includes(column));
  if (unused.length > 0) onNote?.(`${source}: columns not used: ${listed(unused)}`);
}

export async function entriesOfSheet(sheet: Sheet, context: SheetContext): Promise<Entry[]> {
  const readings = readingColumns(sheet);
  const beamformer = complexColumns(sheet, 'w_');
  for (const { kind, names } of readings) {
    if (kind === 'dbm') refuseWatts(sheet, names[0]);
    if (kind === 'complex') refuseThousands(sheet, names);
  }
  noteUnused(sheet, [...beamformer, ...readings.flatMap(({ names }) => names)], context.onNote);
  const reader = new RowReader(sheet, context);
  const entries: Entry[] = [];
  for (const row of sheet.rows) {
    const entry: Entry = {
      place: placeOf(sheet, row),
      patterns: patternsOfRow(sheet, row, context.list),
      readings: {},
    };
    if (beamformer.length > 0) entry.beamformer = reader.complex(row, beamformer);
    for (const columns of readings) Object.assign(entry.readings, await reader.readings(row, columns));
    if (entry.readings.bob ?? entry.readings.eve) entries.push(entry);
  }
  if (reader.blanks > 0) context.onNote?.(`${sheet.source}: blank readings left out: ${reader.blanks}`);
  return entries;
}
