import { quoted, refuse } from './refusal.js';

const DECIMAL = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const MAYBE_THOUSANDS = /^[+-]?[1-9]\d{0,2},\d{3}$/;
const ROWS_TO_SHOW_A_FORMAT = 8;

/** Without the apostrophe and the typographic minus that spreadsheets and word processors add. */
const plain = (text: string): string => text.replace(/^'/, '').replace(/[\u2212\u2013]/g, '-');

export const isNumberText = (text: string): boolean => DECIMAL.test(plain(text));

/** With either decimal mark. */
export const numberOfText = (text: string): number | undefined =>
  isNumberText(text) ? Number(plain(text).replace(',', '.')) : undefined;

/** A pattern from an OpenSourceRIS and a spreadsheet's error, such as #DIV/0!, start the same way. */
export const isCommentText = (text: string): boolean => /^[#!%](?!0x|N\/A$|[A-Z/0]{3,8}[!?]$)/i.test(text);

/** Such as "1,234", which is either about one or about a thousand. */
export const mayHaveThousands = (text: string): boolean => MAYBE_THOUSANDS.test(plain(text));

/** Reads the numbers of one file, which may use a decimal point or a decimal comma but not both. */
export class NumberReader {
  private first: { mark: string; text: string } | undefined;

  read(text: string, place: string): number {
    const number = DECIMAL.test(text) ? text : plain(text);
    const mark = number.includes('.') ? '.' : number.includes(',') ? ',' : undefined;
    const value = DECIMAL.test(number) ? Number(mark === ',' ? number.replace(',', '.') : number) : NaN;
    if (!Number.isFinite(value)) refuse(place, `found ${quoted(text)}, expected a finite number`);
    if (mark) this.first ??= { mark, text };
    if (mark && this.first && mark !== this.first.mark) {
      refuse(place, `found ${quoted(text)} after ${quoted(this.first.text)}, expected one decimal mark in the file`);
    }
    return value;
  }
}

/**
 * Whether a file stops within its last number. `column` is that number and those above it. A cut shows only where
 * the last line has no ending and the numbers above all have one format.
 */
export function endsWithinNumber(text: string, column: readonly string[]): boolean {
  if (/\s/.test(text.slice(-1)) || column.length <= ROWS_TO_SHOW_A_FORMAT || !column.every(isNumberText)) return false;
  const [last, ...above] = column.map((number) => /[.,].*/.exec(number)?.[0].length ?? 0).reverse();
  return last < above[0] && above.every((length) => length === above[0]);
}
