import { readTrials, type TrialResult } from '../experiments/results.js';
import type { CsvCell } from '../formats/csv-output.js';
import { patternToText } from '../formats/pattern-text.js';
import type { Owner } from '../model/channel.js';
import type { Pattern } from '../model/grouping.js';
import { bandLabels } from './band-label.js';
import { spectrumCells } from './logged-spectrum.js';
import { outcomeCells, promiseCells, roundCells } from './run-tables.js';
import type { TableRow } from './tables.js';

const sweptValue = (value: unknown): string | number =>
  typeof value === 'number' || typeof value === 'string' ? value : JSON.stringify(value);

/** For people to read. Tables for programs keep the whole value. */
export function sweptLabels(key: string, values: readonly unknown[]): (value: unknown) => string | number {
  const ofBand = bandLabels(key, values);
  return (value) => ofBand(value) ?? sweptValue(value);
}

function trialRows(trial: TrialResult): TableRow[] {
  const { index, defender, attacker, seed, swept, rounds, design, patterns, layout, failure, timing } = trial;
  const point = Object.entries(swept).map(([key, value]): [string, CsvCell] => [key, sweptValue(value)]);
  const shared = { trial: index, defender, attacker, seed, ...Object.fromEntries(point) };
  const row = (table: string, cells: TableRow['cells']): TableRow => ({ table, cells: { ...shared, ...cells } });
  const text = (owner: Owner, pattern?: Pattern): string =>
    pattern ? patternToText(pattern, layout.surfaces[owner]?.levels ?? 2) : '';
  return [
    row('trials', {
      rounds: rounds.length,
      claim: design?.claim?.rate,
      game_value: design?.gameValue,
      solve_ms: timing.solveMs,
      duration_ms: timing.durationMs,
      bob_pattern: text('bob', patterns.bob),
      eve_pattern: text('eve', patterns.eve),
      failure: failure ?? '',
    }),
    ...rounds.map((result, round) =>
      row('rounds', { round, ...roundCells(result, result), ...promiseCells(result, result), ...outcomeCells(result) }),
    ),
    ...(design?.trace ?? []).map((step) => row('traces', step)),
    ...spectrumCells(trial.spectrum).map((cells) => row('spectra', cells)),
  ];
}

/** An experiment as tidy tables. Every row repeats its trial's defender, attacker, seed and swept values. */
export async function* experimentTables(folder: string): AsyncGenerator<TableRow> {
  for await (const trial of readTrials(folder)) yield* trialRows(trial);
}
