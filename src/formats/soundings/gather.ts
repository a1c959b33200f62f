import { dirname, resolve } from 'node:path';
import { hasCode } from '../../core/errors.js';
import type { Band } from '../../model/band.js';
import type { ReceiverName } from '../../model/receivers.js';
import { MAX_ROWS } from '../limits.js';
import { listed, refuse, refuseSize } from '../refusal.js';
import { parseSweep } from '../sweeps/index.js';
import { frequencyText } from '../sweeps/sweep.js';
import { readingsIn } from './calibration.js';
import { withComplexCellsSplit } from './complex-cells.js';
import { checkSameBand, listsFiles, withFrequenciesChosen } from './frequency-choice.js';
import { OFFSET } from './frequency-column.js';
import { readPatternLists, type ListReading } from './list-file.js';
import { entriesOfRun } from './logged.js';
import { PATTERN_ROWS_REMEDY } from './pattern-arrays.js';
import type { PatternList } from './pattern-list.js';
import { notePooledFiles, receiversInPaths, statedReceivers } from './receivers.js';
import { checkChoices } from './sheet-columns.js';
import { entriesOfSheet, type Leftovers } from './sheet-entries.js';
import type { Sheet } from './sheet.js';
import { openSoundings, sheetOf } from './sources.js';
import { patternInName, SweepReader } from './sweep-readings.js';
import type { Entry, LoggedRun, SoundingsOptions } from './types.js';

/** All that the files hold. */
export interface Gathered extends Band {
  entries: Entry[];
  leftovers: Leftovers[];
  run?: LoggedRun;
}

function checkPaths(paths: readonly string[]): void {
  const seen = new Set<string>();
  for (const path of paths) {
    // Its copies would be held out and fitted at once, and flatter the estimate.
    if (seen.has(resolve(path))) refuse(path, 'the file is given twice');
    seen.add(resolve(path));
  }
}

/** An option that found nothing to act on must not pass as if it had. */
function checkSheets(sheets: Omit<Sheet, 'rows'>[], options: SoundingsOptions): void {
  const headings = [...new Set(sheets.flatMap((sheet) => sheet.headings).filter(Boolean))];
  checkChoices(options, new Set(sheets.flatMap(({ matched }) => [...matched])), headings);
  const stated = sheets.flatMap(({ source, frequencyHz: hz }) => (hz ? [{ source, hz }] : []));
  const wantedHz = options.frequencyHz ?? stated.at(0)?.hz ?? 0;
  const other = stated.find(({ hz }) => Math.abs(hz - wantedHz) > OFFSET * hz);
  if (other)
    options.onNote?.(
      `${other.source}: its readings are at ${frequencyText(other.hz)}, not at ${frequencyText(wantedHz)}`,
    );
}

async function gatherWith(
  list: PatternList | undefined,
  paths: readonly string[],
  options: SoundingsOptions,
): Promise<Gathered> {
  const stated = options.receivers && statedReceivers(paths, options.receivers);
  const receivers = stated ?? receiversInPaths(paths, options.onNote);
  const sweeps = new SweepReader(options);
  const gathered: Gathered = { entries: [], leftovers: [] };
  const sheets: Omit<Sheet, 'rows'>[] = [];
  const origins = new Map<ReceiverName, Set<string>>();
  const add = (entries: Entry[], origin: string, { frequenciesHz }: Band): void => {
    if (gathered.entries.length === 0) gathered.frequenciesHz = frequenciesHz;
    checkSameBand(frequenciesHz, gathered.frequenciesHz, origin);
    if (gathered.entries.length + entries.length > MAX_ROWS) refuseSize(origin, 'too many rows', MAX_ROWS);
    for (const entry of entries) {
      gathered.entries.push(entry);
      for (const [name] of readingsIn(entry)) origins.set(name, (origins.get(name) ?? new Set<string>()).add(origin));
    }
  };
  for (const [index, path] of paths.entries()) {
    const file = await openSoundings(path, options);
    const sweep = 'text' in file ? parseSweep(file.text, path) : undefined;
    if ('run' in file) {
      if (paths.length > 1) refuse(path, 'a run is read alone, with no other files');
      add(entriesOfRun((gathered.run = file.run), path, options), path, file.run);
    } else if (sweep) {
      if (options.where) refuse(path, "--where chooses the rows of a table, and this is an analyser's file");
      const patterns = { bob: patternInName(path, list) };
      add([{ place: path, patterns, readings: sweeps.readings(sweep, path, receivers[index]) }], dirname(path), sweeps);
    } else {
      const whole = sheetOf(file, path, { ...options, list });
      const sheet = withFrequenciesChosen(withComplexCellsSplit(whole), options);
      const { entries, leftovers } = await entriesOfSheet(sheet, {
        ...options,
        receiver: receivers[index],
        isOnly: paths.length === 1,
        list,
        sweeps,
      });
      const name = stated?.[index];
      if (name && !entries.some(({ readings }) => readings[name])) {
        refuse(path, `--receivers names ${name}, and the file's columns give no readings for ${name}`);
      }
      add(entries, path, sheet.spectra ?? (listsFiles(sheet) ? sweeps : {}));
      gathered.leftovers.push(leftovers);
      sheets.push(Object.assign(sheet, { rows: [], spectra: undefined }));
    }
  }
  if (gathered.entries.length === 0) refuse(listed(paths), 'found no readings');
  checkSheets(sheets, options);
  notePooledFiles(origins, options.onNote);
  return gathered;
}

/** A matrix of patterns is the way round in which the readings' ids all exist, or else in which they use it whole. */
export async function gatherSoundings(paths: readonly string[], options: SoundingsOptions): Promise<Gathered> {
  checkPaths(paths);
  const lists = await readPatternLists(options);
  const tell = ({ notes }: ListReading): void => notes.forEach((note) => options.onNote?.(note));
  if (lists.length === 1) {
    tell(lists[0]);
    return gatherWith(lists[0].list, paths, options);
  }
  const fitting: (ListReading & Gathered)[] = [];
  const failures: Error[] = [];
  for (const { list, notes } of lists) {
    try {
      fitting.push({
        list,
        notes,
        ...(await gatherWith(list, paths, { ...options, onNote: (note) => notes.push(note) })),
      });
    } catch (error) {
      if (!hasCode(error, 'bad-input')) throw error;
      failures.push(error);
    }
  }
  if (fitting.length === 0) throw failures[0];
  const usesAll = ({ list, entries }: ListReading & Gathered): boolean => {
    const used = new Set(entries.map(({ patterns }) => patterns.bob));
    return [...(list?.values() ?? [])].every((text) => used.has(text));
  };
  const settled = fitting.length === 1 ? fitting : fitting.filter(usesAll);
  if (settled.length !== 1)
    refuse(options.patternList ?? '', `its rows may be patterns or cells. ${PATTERN_ROWS_REMEDY}`);
  tell(settled[0]);
  return settled[0];
}
