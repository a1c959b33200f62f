import { MAX_DEPTH, MAX_LISTED_ENTRIES } from '../limits.js';
import { quoted, refuse, refuseSize, shown } from '../refusal.js';
import { addVariable, checkedCount, countOf, fromColumnMajor, mapParts, refuseTruncated } from './array.js';
import type { NumericArray, Variable, Variables } from './array.js';

const NAME_LINE = '\n# name: ';
const DENSE = /^((float|u?int\d+|bool|null_) ?)?(complex )?(scalar|matrix)$|^bool$/;
const SPECIAL: Partial<Record<string, number>> = { Inf: Infinity, '-Inf': -Infinity, NaN: NaN, NA: NaN };

export const isOctaveText = (bytes: Buffer): boolean => bytes.subarray(0, 32).includes('# Created by Octave');

function numbersOf(text: string, count: number, place: string): Float64Array {
  const values = new Float64Array(count);
  let found = 0;
  for (const [word] of text.matchAll(/[^\s(,)]+/g)) {
    const value = SPECIAL[word] ?? Number(word);
    if (Number.isNaN(value) && !(word in SPECIAL)) refuse(place, `found ${quoted(word)}, expected a number`);
    values[found++] = value;
  }
  return found === count ? values : refuse(place, `the file is damaged: found ${found} numbers, expected ${count}`);
}

/** What Octave's `save` writes when given no format, whatever the file's name. */
class OctaveReader {
  private at = 0;
  private readonly variables: Variables = new Map();

  constructor(
    private readonly text: string,
    private readonly source: string,
  ) {}

  read(): Variables {
    // Every value is followed by two blank lines.
    if (!this.text.endsWith('\n\n\n')) refuseTruncated(this.source);
    while (this.text.includes(NAME_LINE, this.at)) this.variable((name) => name, 0);
    return this.variables;
  }

  /** Takes the next line if it matches. Between lines, the position is at the line ending. */
  private take(line: RegExp): string | undefined {
    const pattern = new RegExp(`\\n${line.source}(?=\\n)`, 'y');
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text);
    if (match) this.at = pattern.lastIndex;
    return match?.[1];
  }

  private untilNextVariable(): string {
    const [start, next] = [this.at, this.text.indexOf(NAME_LINE, this.at)];
    this.at = next < 0 ? this.text.length : next;
    return this.text.slice(start, this.at);
  }

  /** Values follow "rows" row by row, and "ndims" column by column. */
  private dimensions(): { shape: number[]; byColumns: boolean } {
    const lengths = this.take(/# ndims: \d+\n([\d ]{1,999})/);
    const rowsAndColumns = lengths ?? this.take(/# rows: (\d+\n# columns: \d+)/) ?? '1 1';
    return { shape: (rowsAndColumns.match(/\d+/g) ?? []).map(Number), byColumns: lengths !== undefined };
  }

  /** `pathOf` gives no name to what is read only to get past it. */
  private variable(pathOf: (name: string) => string | undefined, depth: number): void {
    if (depth > MAX_DEPTH) refuseSize(this.source, 'structs or cells nested too deeply', MAX_DEPTH);
    this.untilNextVariable();
    const name = pathOf(this.take(/# name: (.+)/) ?? refuseTruncated(this.source));
    const type = this.take(/# type: (?:global )?(.+)/) ?? refuseTruncated(this.source);
    const add = (variable: Variable): void => {
      if (name !== undefined) addVariable(this.variables, name, variable, this.source);
    };
    if (type.endsWith('string')) return add(this.string());
    const { shape, byColumns } = this.dimensions();
    const body = this.untilNextVariable();
    if (DENSE.test(type)) return add({ type, shape, read: () => this.array(type, shape, byColumns, body, name) });
    add({ type: type.replace('scalar ', ''), shape });
    // Structs, objects and the functions that capture variables all state how many follow.
    const count = type === 'cell' ? countOf(shape) : Number(/^# length: (\d+)$/m.exec(body)?.[1] ?? 0);
    const isListed = name !== undefined && /(cell|struct)$/.test(type) && count <= MAX_LISTED_ENTRIES;
    for (let entry = 1; entry <= count; entry++) {
      const inner = (field: string): string => (type === 'cell' ? `${name}{${entry}}` : `${name}.${field}`);
      this.variable((field) => (isListed ? inner(field) : undefined), depth + 1);
    }
  }

  /** Each row has its length in bytes, as it may hold any character. */
  private string(): Variable {
    const rows: string[] = [];
    for (let left = Number(this.take(/# elements: (\d+)/) ?? 0); left > 0; left--) {
      const length = Number(this.take(/# length: (\d+)/) ?? refuseTruncated(this.source));
      rows.push(Buffer.from(this.text.slice(this.at + 1, (this.at += 1 + length)), 'latin1').toString());
    }
    return { type: 'char', shape: [rows.length, rows[0]?.length ?? 0], read: () => rows.join('\n') };
  }

  private array(type: string, shape: number[], byColumns: boolean, body: string, name = ''): NumericArray {
    const place = `${this.source}: ${shown(name)}`;
    const [count, complex] = [checkedCount(shape, place), type.includes('complex')];
    const values = numbersOf(body, complex ? 2 * count : count, place);
    const part = (turn: number): Float64Array => new Float64Array(count).map((_, at) => values[2 * at + turn]);
    const parts = complex ? { re: part(0), im: part(1) } : { re: values };
    return mapParts(parts, shape, (stored) => (byColumns ? fromColumnMajor(stored, shape) : stored));
  }
}

export function parseOctaveText(bytes: Buffer, source: string): Variables {
  return new OctaveReader(bytes.toString('latin1').replaceAll('\r\n', '\n'), source).read();
}
