import { join } from 'node:path';
import { isExperimentFolder } from '../experiments/results.js';
import { runFolder } from '../runlog/reader.js';
import { experimentTables } from './experiment-tables.js';
import { runTables } from './run-tables.js';
import { writeTables } from './tables.js';

export interface ExportOptions {
  /** By default, `export` in the folder that is read. */
  out?: string;
  format?: 'csv' | 'mat';
}

/** Writes a run or an experiment as tidy tables, and gives the paths written. */
export function exportTables(path: string, { out, format = 'csv' }: ExportOptions = {}): Promise<string[]> {
  const folder = isExperimentFolder(path) ? path : runFolder(path);
  const rows = isExperimentFolder(path) ? experimentTables(folder) : runTables(folder);
  return writeTables(rows, out ?? join(folder, 'export'), format);
}
