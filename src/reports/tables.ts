import { createWriteStream, type WriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { once } from 'node:events';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { IrsdError, messageOf } from '../core/errors.js';
import { writeMat } from '../formats/array-file.js';
import type { MatValue } from '../formats/arrays/mat-writer.js';
import { csvLine, type CsvCell } from '../formats/csv-output.js';

/** A MAT file is built in memory; CSV is streamed and has no limit. */
const MAX_MAT_CELLS = 10_000_000;

/** One row of a tidy table. Every row of a table has the same keys, in the same order. */
export interface TableRow {
  table: string;
  cells: Record<string, CsvCell>;
}

function matColumn(cells: CsvCell[]): MatValue {
  if (cells.some((cell) => typeof cell === 'string')) return cells.map((cell) => String(cell ?? ''));
  return { shape: [cells.length, 1], re: Float64Array.from(cells, (cell) => Number(cell ?? NaN)) };
}

async function writeCsvTables(rows: AsyncIterable<TableRow>, folder: string): Promise<string[]> {
  const files = new Map<string, { stream: WriteStream; done: Promise<void> }>();
  try {
    for await (const { table, cells } of rows) {
      const path = join(folder, `${table}.csv`);
      let file = files.get(path);
      if (!file) {
        const stream = createWriteStream(path);
        files.set(path, (file = { stream, done: finished(stream) }));
        file.done.catch(() => undefined);
        stream.write(`${csvLine(Object.keys(cells))}\n`);
      }
      if (file.stream.errored) throw file.stream.errored;
      if (!file.stream.write(`${csvLine(Object.values(cells))}\n`)) await once(file.stream, 'drain');
    }
  } finally {
    for (const { stream } of files.values()) stream.end();
  }
  await Promise.all([...files.values()].map(({ done }) => done));
  return [...files.keys()];
}

async function writeMatTables(rows: AsyncIterable<TableRow>, folder: string): Promise<string[]> {
  const columns = new Map<string, CsvCell[]>();
  let size = 0;
  for await (const { table, cells } of rows) {
    for (const [name, cell] of Object.entries(cells)) {
      const variable = `${table}_${name}`.replace(/\W/g, '_').slice(0, 63);
      if (!columns.get(variable)?.push(cell)) columns.set(variable, [cell]);
      size += typeof cell === 'string' ? 8 + cell.length / 8 : 1;
    }
    if (size > MAX_MAT_CELLS)
      throw new IrsdError('too-large', 'the tables are too large for a MAT file; use --format csv');
  }
  const path = join(folder, 'tables.mat');
  await writeMat(path, Object.fromEntries([...columns].map(([variable, cells]) => [variable, matColumn(cells)])));
  return [path];
}

/** Gives the paths written. */
export async function writeTables(
  rows: AsyncIterable<TableRow>,
  folder: string,
  format: 'csv' | 'mat',
): Promise<string[]> {
  try {
    await mkdir(folder, { recursive: true });
    return await (format === 'csv' ? writeCsvTables : writeMatTables)(rows, folder);
  } catch (error) {
    if (error instanceof IrsdError) throw error;
    throw new IrsdError('storage', `${folder}: cannot be written: ${messageOf(error)}`, { cause: error });
  }
}
