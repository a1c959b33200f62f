import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseArrayFile, type Variables } from '../array-file.js';
import { MAX_BINARY_BYTES, MAX_TABLE_BYTES } from '../limits.js';
import { refuse } from '../refusal.js';
import { decodeText, readBytes } from '../text.js';
import { sheetOfArrays } from './array-sheet.js';
import { csvTables, isExportedMat, isExportedTable, matTables, readExportedRun } from './exported.js';
import { wantedPurpose } from './logged.js';
import { rowsWhere } from './row-choice.js';
import type { SheetOptions } from './sheet-header.js';
import { parseSheet, type Sheet } from './sheet.js';
import type { LoggedRun, SoundingsOptions } from './types.js';

export type TableFile = { text: string } | { variables: Variables };

/** Told apart by content. Whatever is named as a table is refused past a table's size before it is read. */
export async function readTableFile(path: string): Promise<TableFile> {
  const isText = /\.(csv|tsv|s\d+p)$/i.test(path);
  const bytes = await readBytes(path, isText ? MAX_TABLE_BYTES : MAX_BINARY_BYTES);
  const arrays = isText || /\.(xls.?|ods)$/i.test(path) ? undefined : await parseArrayFile(bytes, path);
  return arrays ?? { text: decodeText(bytes, path, { maxBytes: MAX_TABLE_BYTES, anyCodePage: true }) };
}

export function sheetOf(file: TableFile, path: string, options: SheetOptions): Sheet {
  return rowsWhere(
    'text' in file ? parseSheet(file.text, path, options) : sheetOfArrays(file.variables, path, options),
    options,
  );
}

export const isRunPath = (path: string): boolean =>
  /\.ndjson$/i.test(path) || (existsSync(path) && statSync(path).isDirectory());

/** A file, or a run: its own folder, or what `irsd export` made of it. */
export async function openSoundings(given: string, options: SoundingsOptions): Promise<TableFile | { run: LoggedRun }> {
  const isFolder = isRunPath(given);
  const exported = isFolder
    ? ['readings.csv', 'tables.mat'].map((name) => join(given, name)).find(existsSync)
    : undefined;
  if (isFolder && (!exported || existsSync(join(given, 'events.ndjson')))) {
    if (!options.readRun) refuse(given, 'found a folder or a run log, expected a file of soundings');
    return { run: await options.readRun(given, wantedPurpose(options, given)) };
  }
  const path = exported ?? given;
  const file = await readTableFile(path);
  if ('text' in file) return isExportedTable(file.text) ? { run: await readExportedRun(csvTables(path)) } : file;
  return isExportedMat(file.variables) ? { run: await readExportedRun(matTables(file.variables, path)) } : file;
}
