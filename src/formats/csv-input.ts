import { CsvError, parse } from 'csv-parse/sync';
import { MAX_LINE_CHARACTERS, MAX_ROWS, MAX_TABLE_BYTES } from './limits.js';
import { isCommentText } from './number-text.js';
import { refuse, refuseSize } from './refusal.js';
import { readText } from './text.js';

export interface Row {
  /** Counted from 1. */
  line: number;
  /** Trimmed. */
  cells: string[];
}

export const SPACES = ' ';

/** The comma comes last, as it may be a decimal mark beside any of the others. */
const DELIMITERS: [string, RegExp][] = [
  ['\t', /[^,;\s] *\t/],
  [';', /;/],
  ['|', /\|/],
  [',', /,/],
];
const SAMPLE_LINES = 20;

export const readTableText = (path: string): Promise<string> =>
  readText(path, { maxBytes: MAX_TABLE_BYTES, anyCodePage: true });

/** Checks the limits before any parsing, and returns the lines that are not blank. */
function filledLines(text: string, source: string): string[] {
  const lines: string[] = [];
  for (const [line] of text.matchAll(/\S[^\n]*/g)) {
    if (line.length > MAX_LINE_CHARACTERS)
      refuseSize(source, `a line of ${line.length} characters`, MAX_LINE_CHARACTERS);
    if (lines.push(line) > MAX_ROWS + 1) refuseSize(source, 'too many rows', MAX_ROWS);
  }
  return lines;
}

/** Such as "0x8c -45,5", whose comma is a decimal mark. In "0 1 1,45" it follows a list of states. */
function isSpacedRow(line: string): boolean {
  const words = line.split(/\s+/);
  const hasOnlyDecimalCommas = words.every((word) => !word.includes(',') || /^[+-]?\d+,\d+(e[+-]?\d+)?$/i.test(word));
  return words.length > 1 && hasOnlyDecimalCommas && /[^\d\s,]/.test(line);
}

const DECLARED = /^"?sep=(.)"?\n/i;

/** The likeliest first. Judged from the last lines that hold digits: the first may be titles. */
export function delimitersOf(text: string, source: string): string[] {
  const lines = filledLines(text, source);
  const declared = DECLARED.exec(text);
  if (declared) return [declared[1]];
  const withDigits = lines.filter((line) => /\d/.test(line) && !isCommentText(line));
  const sample = (withDigits.length > 0 ? withDigits : lines).slice(-SAMPLE_LINES);
  const bare = sample.map((line) => line.replace(/"[^"]*"|\[[\d ;]*\]/g, 'x').trim());
  const mostly = (holds: (line: string) => boolean): boolean => 2 * bare.filter(holds).length >= bare.length;
  const marked = DELIMITERS.filter(([, mark]) => mostly((line) => mark.test(line))).map(([delimiter]) => delimiter);
  const isSpaced = marked.length === 0 || (marked[0] === ',' && !mostly((line) => !isSpacedRow(line)));
  return isSpaced ? [SPACES, ...marked] : [...marked, SPACES];
}

function parseRows(text: string, delimiter: string, source: string): Row[] {
  const rows: Row[] = [];
  const spaced = delimiter === SPACES;
  const keep = (record: string[], { lines }: { lines: number }): null => {
    const cells = record.map((cell) => cell.trim().replace(/^=?"(.*)"$/s, '$1'));
    if (cells.some(Boolean)) rows.push({ line: lines, cells: spaced ? cells.filter(Boolean) : cells });
    return null;
  };
  try {
    parse(text, {
      delimiter: spaced ? [SPACES, '\t'] : delimiter,
      record_delimiter: '\n',
      ltrim: !spaced && delimiter !== '\t',
      relax_quotes: true,
      relax_column_count: true,
      skip_empty_lines: true,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    refuse(`${source}: after line ${rows.at(-1)?.line ?? 0}`, 'found a quote that is not closed');
  }
  return rows;
}

/** The rows that are not blank, split at whichever delimiter the file uses. */
export function splitRows(
  text: string,
  source: string,
  delimiter = delimitersOf(text, source)[0],
): { rows: Row[]; delimiter: string } {
  return { rows: parseRows(text.replace(DECLARED, '\n'), delimiter, source), delimiter };
}
