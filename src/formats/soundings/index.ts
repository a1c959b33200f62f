import { resolve } from 'node:path';
import { byParty, type BySurface } from '../../model/channel.js';
import type { Pattern } from '../../model/grouping.js';
import { OWNER } from '../channel/names.js';
import { readTableText } from '../csv-input.js';
import { MAX_ROWS } from '../limits.js';
import { listed, refuse, refuseSize } from '../refusal.js';
import { parseStructured } from '../structured.js';
import { parseSweep } from '../sweeps/index.js';
import { withComplexCellsSplit } from './complex-cells.js';
import { atOneFrequency } from './frequency-column.js';
import { decodePatterns } from './pattern-column.js';
import { parsePatternList, readPatternList } from './pattern-list.js';
import { receiverInPath } from './receivers.js';
import { entriesOfSheet, patternsOfRow } from './sheet-entries.js';
import { cellOf, parseSheet, placeOf } from './sheet.js';
import { patternInName, SweepReader } from './sweep-readings.js';
import { tableOf, type PartialTable } from './table.js';
import type { Entry, PatternFileOptions, SoundingsOptions, SoundingsTable } from './types.js';

export type { PatternFileOptions, SoundingsOptions, SoundingsTable } from './types.js';

function checkPaths(paths: readonly string[], { receivers }: SoundingsOptions): void {
  if (receivers && receivers.length !== paths.length) {
    refuse('--receivers', `found ${receivers.length} names, expected one for each of ${paths.length} files`);
  }
  const seen = new Set<string>();
  for (const path of paths) {
    // Its copies would be held out and fitted at once, and flatter the estimate.
    if (seen.has(resolve(path))) refuse(path, 'the file is given twice');
    seen.add(resolve(path));
  }
}

/** Like `readSoundings`, but one receiver is enough. */
export async function readPartialSoundings(paths: readonly string[], options: SoundingsOptions): Promise<PartialTable> {
  checkPaths(paths, options);
  const list = await readPatternList(options.patternList);
  const sweeps = new SweepReader(options);
  const entries: Entry[] = [];
  for (const [index, path] of paths.entries()) {
    const text = await readTableText(path);
    const receiver = options.receivers?.[index] ?? receiverInPath(path);
    const sweep = parseSweep(text, path);
    if (sweep) {
      const patterns = { bob: patternInName(path, list) };
      entries.push({ place: path, patterns, readings: sweeps.readings(sweep, path, receiver) });
    } else {
      const whole = parseSheet(text, path, { ...options, list });
      const sheet = withComplexCellsSplit(atOneFrequency(whole, options.frequencyHz));
      if (entries.length + sheet.rows.length > MAX_ROWS) refuseSize(path, 'too many rows', MAX_ROWS);
      const found = await entriesOfSheet(sheet, { ...options, receiver, list, sweeps });
      const stated = options.receivers?.[index];
      if (stated && !found.some(({ readings }) => readings[stated])) {
        refuse(path, `--receivers names ${stated}, and the file's columns give no readings for ${stated}`);
      }
      for (const entry of found) entries.push(entry);
    }
  }
  if (entries.length === 0) refuse(listed(paths), 'found no readings');
  return tableOf(entries, options);
}

/** Reads CSV tables, and Touchstone or Keysight CSV files of one pattern each, into one table. */
export async function readSoundings(paths: readonly string[], options: SoundingsOptions = {}): Promise<SoundingsTable> {
  const table = await readPartialSoundings(paths, options);
  const kinds = byParty((receiver) => {
    const remedy = `Add ${OWNER[receiver]} file, or name the column as in --column ${receiver}_dbm=NAME`;
    return table.kinds[receiver] ?? refuse(listed(paths), `found no readings for ${receiver}. ${remedy}`);
  });
  return { ...table, kinds };
}

export interface PatternRow {
  /** The pattern, or its id, as the file wrote it. */
  text: string;
  /** The file and line, for messages. */
  place: string;
  /** Eve's is there when the file has an eve_pattern column. */
  patterns: BySurface<Pattern>;
}

type PatternTexts = Omit<PatternRow, 'patterns'> & { patterns: BySurface<string> };

async function patternTexts(path: string, options: PatternFileOptions): Promise<PatternTexts[]> {
  const content = await readTableText(path);
  if (/\.json$/i.test(path)) {
    const list = parsePatternList(await parseStructured(content, path), path);
    return [...list].map(([id, text]) => ({ text, place: `${path}: ID ${id}`, patterns: { bob: text } }));
  }
  const list = await readPatternList(options.patternList);
  const sheet = parseSheet(content, path, { ...options, list, patternsOnly: true });
  return sheet.rows.map((row) => ({
    text: cellOf(sheet, row, 'pattern'),
    place: placeOf(sheet, row),
    patterns: patternsOfRow(sheet, row, list),
  }));
}

/** The patterns of a soundings table, a bare list or a JSON pattern list. Give the channel's `cells` and `levels`. */
export async function readPatterns(path: string, options: PatternFileOptions = {}): Promise<PatternRow[]> {
  const rows = await patternTexts(path, options);
  const bob = decodePatterns(rows, 'bob', options);
  const eve = rows[0].patterns.eve === undefined ? undefined : decodePatterns(rows, 'eve', options);
  return rows.map((row, at) => ({ ...row, patterns: eve ? { bob: bob[at], eve: eve[at] } : { bob: bob[at] } }));
}
