import type { Activity } from '../../control/cycle/context.js';
import { print, printable, progressLine, type ProgressLine } from './output.js';

export const formatRate = (rate: number | undefined): string => rate?.toFixed(2) ?? '-';

/** Prints the header with the first row, so that rows can appear as cycles end. */
export function liveTable(header: readonly string[]): (row: readonly string[], note?: string) => void {
  const line = (cells: readonly string[]): string =>
    cells.map((cell, column) => cell.padStart(Math.max(7, header[column].length))).join('  ');
  let started = false;
  return (row, note) => {
    if (!started) print(line(header));
    started = true;
    print(note ? `${line(row)}  ${printable(note)}` : line(row));
  };
}

/** Shows the progress of long soundings and solves. */
export function activityReporter(): (activity: Activity) => void {
  let shown: { phase: string; line: ProgressLine } | undefined;
  return ({ phase, fraction }) => {
    if (phase !== shown?.phase) {
      shown?.line.finish();
      shown = { phase, line: progressLine() };
    }
    if (fraction !== undefined && phase !== 'playing') shown.line.update(phase, fraction);
  };
}
