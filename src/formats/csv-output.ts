export type CsvCell = string | number | boolean | null | undefined;

const FORMULA_START = /^(\s*[=+\-@]|[\t\r])/;
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/i;

function csvCell(cell: CsvCell): string {
  // "Inf" is the spelling that both MATLAB and pandas read.
  if (typeof cell !== 'string') return String(cell ?? '').replace('Infinity', 'Inf');
  const text = FORMULA_START.test(cell) && !NEGATIVE_NUMBER.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/**
 * One line of RFC 4180 CSV, without its line ending. Text that a spreadsheet would run as a formula gets a leading
 * apostrophe. Numbers stay numbers, even when already rounded into text.
 */
export function csvLine(cells: readonly CsvCell[]): string {
  return cells.map(csvCell).join(',');
}
