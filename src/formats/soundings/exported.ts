import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ComplexList } from '../../math/complex.js';
import type { Variables } from '../arrays/array.js';
import { VariableFinder } from '../arrays/finder.js';
import { readTableText, splitRows } from '../csv-input.js';
import { NumberReader } from '../number-text.js';
import { quoted, refuse } from '../refusal.js';
import { readingsIn } from './calibration.js';
import { powerReading } from './points.js';
import { receiverNamed } from './receivers.js';
import type { LoggedReading, LoggedRun } from './types.js';

interface ExportedRow {
  place: string;
  /** Empty for an `optional` column that the table lacks. */
  text(column: string, optional?: boolean): string;
  number(column: string): number;
}

/** The rows of one of the tables that `irsd export` writes for a run. */
type Tables = (name: 'readings' | 'commands' | 'beamformers') => Promise<ExportedRow[]>;

const TELLTALE = 'bob_command_seq';
const TEXT_COLUMNS = ['purpose', 'receiver', 'pattern'];

export const isExportedTable = (text: string): boolean => text.slice(0, 2000).includes(TELLTALE);
export const isExportedMat = (variables: Variables): boolean => variables.has(`readings_${TELLTALE}`);

function rowOf(place: string, text: ExportedRow['text'], numbers: NumberReader): ExportedRow {
  return { place, text, number: (column) => numbers.read(text(column), `${place}, ${column}`) };
}

/** The other tables lie beside the readings. */
export const csvTables =
  (readingsPath: string): Tables =>
  async (name) => {
    const path = name === 'readings' ? readingsPath : join(dirname(readingsPath), `${name}.csv`);
    if (!existsSync(path)) refuse(readingsPath, `expected ${name}.csv beside it, as irsd export writes them`);
    const { rows } = splitRows(await readTableText(path), path);
    const start = rows.findIndex(({ cells }) => cells.includes('seq'));
    if (start < 0) refuse(path, 'found no column seq, expected a table as irsd export writes it');
    const [headings, numbers] = [rows[start].cells, new NumberReader()];
    return rows.slice(start + 1).map(({ line, cells }) => {
      const text = (column: string, optional = false): string =>
        headings.includes(column) || optional
          ? (cells[headings.indexOf(column)] ?? '')
          : refuse(path, `found no column ${column}`);
      return rowOf(`${path}: line ${line}`, text, numbers);
    });
  };

export const matTables =
  (variables: Variables, source: string): Tables =>
  (name) => {
    const [finder, numbers, columns] = [
      new VariableFinder(variables, source),
      new NumberReader(),
      new Map<string, string[]>(),
    ];
    const cellsOf = (column: string): string[] => {
      const key = `${name}_${column}`;
      const cells =
        columns.get(key) ??
        (TEXT_COLUMNS.includes(column) ? finder.texts(key) : undefined) ??
        Array.from(finder.array(key).re, (value) => (Number.isNaN(value) ? '' : String(value)));
      columns.set(key, cells);
      return cells;
    };
    return Promise.resolve(
      cellsOf('seq').map((_, at) =>
        rowOf(
          `${source}: ${name}, row ${at + 1}`,
          (column, optional) => (optional && !variables.has(`${name}_${column}`) ? '' : (cellsOf(column)[at] ?? '')),
          numbers,
        ),
      ),
    );
  };

const frequencyOf = (row: ExportedRow): number | undefined =>
  row.text('frequency_hz', true) ? row.number('frequency_hz') : undefined;

function addAntenna(values: ComplexList, row: ExportedRow): ComplexList {
  const antenna = row.number('antenna');
  // Over a band, the antennas start again at each subcarrier.
  if (antenna !== values.re.length && !(frequencyOf(row) && antenna < values.re.length))
    refuse(row.place, `found antenna ${antenna}, expected ${values.re.length}: keep the rows in order`);
  values.re.push(row.number('re'));
  values.im.push(row.number('im'));
  return values;
}

export async function readExportedRun(tables: Tables): Promise<LoggedRun> {
  const commands = new Map((await tables('commands')).map((row) => [row.number('seq'), row.text('pattern')]));
  const readings = new Map<number, LoggedReading>();
  const frequencies = new Set<number>();
  let hasPowers = false;
  for (const row of await tables('readings')) {
    const held = (column: string): string | undefined =>
      row.text(column) === ''
        ? undefined
        : (commands.get(row.number(column)) ??
          refuse(row.place, `found ${column} ${row.number(column)}, which is not among the commands`));
    const patterns = { bob: held(TELLTALE), eve: held('eve_command_seq') };
    const reading = readings.get(row.number('seq')) ?? {
      place: row.place,
      purpose: row.text('purpose'),
      patterns,
      readings: {},
    };
    readings.set(row.number('seq'), reading);
    const receiver =
      receiverNamed(row.text('receiver')) ?? refuse(row.place, `found the receiver ${quoted(row.text('receiver'))}`);
    const earlier = reading.readings[receiver];
    const isPower = row.text('power_dbm') !== '';
    hasPowers ||= isPower;
    const hz = frequencyOf(row);
    if (hz) frequencies.add(hz);
    const before = hz && earlier && 'powerDbm' in earlier ? (earlier.spectrumDbm ?? []) : [];
    if (isPower) before.push(row.number('power_dbm'));
    reading.readings[receiver] = isPower
      ? { powerDbm: before[0], ...(hz && { spectrumDbm: before }) }
      : addAntenna(earlier && 're' in earlier ? earlier : { re: [], im: [] }, row);
  }
  // A power means nothing without the beamformer that Alice sent.
  for (const row of hasPowers ? await tables('beamformers') : []) {
    const reading = readings.get(row.number('seq'));
    if (reading) reading.beamformer = addAntenna(reading.beamformer ?? { re: [], im: [] }, row);
  }
  for (const reading of readings.values()) {
    for (const [name, own] of readingsIn(reading))
      if ('powerDbm' in own && own.spectrumDbm) reading.readings[name] = powerReading(own.spectrumDbm);
  }
  return {
    frequenciesHz: frequencies.size > 1 ? [...frequencies] : undefined,
    readings: [...readings].sort(([a], [b]) => a - b).map(([, reading]) => reading),
  };
}
