import { MAX_LISTED_ENTRIES } from '../limits.js';
import { listed, refuse, refuseSize, shown } from '../refusal.js';
import { parseJson } from '../json.js';
import { countOf, readNumeric, shapeText, squeezed, type NumericArray, type Variables } from './array.js';
import { complexArray } from './json-arrays.js';
import { splitSubscripts, subscripted, type Subscripted } from './subscripts.js';

const simplified = (name: string): string => name.toLowerCase().replaceAll('_', '');

const LAST_INDEX = /[({](\d+)[)}](?=[^({]*$)/;
const withoutIndex = (key: string): string => key.replace(LAST_INDEX, '');

/** Looks up variables by name, and remembers which were used. */
export class VariableFinder {
  private readonly used = new Set<string>();
  /** Whether `entry` has picked from a cell or struct array. */
  tookEntry = false;

  /** `entry` is the one to take, counted from 1, where a cell or struct array holds a value for each realisation. */
  constructor(
    private readonly variables: Variables,
    readonly source: string,
    private readonly entry?: number,
  ) {}

  /** The variable of this name, or else the only one that has it in another case, in snake case or in a struct. */
  find(name: string): string | undefined {
    if (this.variables.has(name)) return name;
    const ending = `.${simplified(name)}`;
    const matches = [...this.variables.keys()].filter((key) => `.${simplified(key)}`.endsWith(ending));
    if (matches.length < 2) return matches[0];
    const [first, ...others] = matches.map(withoutIndex);
    if (others.every((other) => other === first)) return this.chosen(matches, first);
    return refuse(
      this.source,
      `${name} may be any of ${listed(matches)}. Keep one, or settle it with an option such as --variable`,
    );
  }

  private chosen(entries: string[], name: string): string {
    const found = `found ${entries.length} entries`;
    const remedy = `Choose one with --realisation 1 to ${entries.length} (realisation in a config)`;
    const key = entries.find((each) => Number(LAST_INDEX.exec(each)?.[1]) === this.entry);
    this.tookEntry = true;
    for (const each of entries) this.used.add(each);
    return key ?? refuse(this.place(name), `${found}. ${remedy}`);
  }

  /** For a cell array "G", or the field "trials.G" of a struct array, the entry that is asked for. */
  private resolved(key: string): string {
    const variable = this.variables.get(key);
    if (variable && variable.type !== 'cell') return key;
    const entries = [...this.variables.keys()].filter((each) => each !== key && withoutIndex(each) === key);
    if (entries.length > 0) return entries.length === 1 ? entries[0] : this.chosen(entries, key);
    const holder = variable ?? this.variables.get(key.replace(/[.({][^.]*$/, ''));
    const size = holder && /cell|struct/.test(holder.type) ? countOf(holder.shape) : 0;
    return size > MAX_LISTED_ENTRIES ? refuseSize(this.place(key), `${size} entries`, MAX_LISTED_ENTRIES) : key;
  }

  place(key: string): string {
    return `${this.source}: ${shown(key)}`;
  }

  /** Undefined for a name with no subscripts, or with those of a struct array. */
  private subscriptsOf(name: string): Subscripted | undefined {
    return this.variables.has(name) ? undefined : splitSubscripts(name);
  }

  /** How many values `array` would read. */
  count(name: string): number {
    const key = this.resolved(this.subscriptsOf(name)?.name ?? name);
    return countOf((this.variables.get(`${key}.re`) ?? this.variables.get(key))?.shape ?? []);
  }

  /** A struct of re and im, as JSON decodes to, is one complex array. The name may end in subscripts. */
  array(name: string): NumericArray {
    const part = this.subscriptsOf(name);
    if (part) return subscripted(this.array(part.name), part.subscripts, this.place(name));
    const key = this.resolved(name);
    const variable = this.variables.get(key);
    if (!variable) refuse(this.source, `found no variable ${shown(key)} among ${listed([...this.variables.keys()])}`);
    this.used.add(key);
    if (!this.variables.has(`${key}.re`)) return readNumeric(variable, this.place(key));
    return complexArray(this.array(`${key}.re`), this.array(`${key}.im`), this.place(key));
  }

  /** Like `array`, for the variable that `find` gives, and at most `most` values in one row or column. */
  vector(name: string, most: number): NumericArray | undefined {
    const key = this.find(name);
    if (key === undefined) return undefined;
    const array = this.array(key);
    if (squeezed(array.shape).length <= 1 && array.re.length <= most) return array;
    const expected = most === 1 ? 'one' : `a row or column of at most ${most}`;
    return refuse(this.place(key), `found ${shapeText(array.shape)} values, expected ${expected}`);
  }

  reals(name: string, most: number): number[] | undefined {
    const vector = this.vector(name, most);
    if (vector?.im?.some((value) => value !== 0)) refuse(this.place(name), 'found complex values, expected real ones');
    return vector && Array.from(vector.re);
  }

  /** Undefined unless the variable is one number. */
  scalar(name: string): number | undefined {
    const key = this.find(name);
    const variable = key === undefined ? undefined : this.variables.get(key);
    const isNumber = variable && countOf(variable.shape) === 1 && typeof variable.read?.() === 'object';
    return isNumber ? this.reals(name, 1)?.[0] : undefined;
  }

  /** The fields, in lower case, of the structs that `find` would take for this name. */
  fieldsOf(name: string): string[] {
    const paths = [...this.variables.keys()].map((key) => simplified(key).split('.').slice(-2));
    return [...new Set(paths.flatMap(([struct, field]) => (struct === simplified(name) && field) || []))];
  }

  text(name: string): string | undefined {
    const value = this.variables.get(name)?.read?.();
    if (typeof value !== 'string') return undefined;
    this.used.add(name);
    return value;
  }

  /** The rows of a character array, or the entries of a list or cell array of texts. Undefined for numbers. */
  texts(key: string): string[] | undefined {
    const variable = this.variables.get(key);
    if (variable?.type !== 'cell')
      return /char|text|string/.test(variable?.type ?? '')
        ? this.text(key)
            ?.split('\n')
            .map((row) => row.trim())
        : undefined;
    const count = countOf(variable.shape);
    if (count > MAX_LISTED_ENTRIES) {
      refuseSize(
        this.place(key),
        `a cell array of ${count} entries`,
        `${MAX_LISTED_ENTRIES}. Save a matrix, or a table as CSV`,
      );
    }
    const texts = Array.from({ length: count }, (_, at) => this.text(`${key}{${at + 1}}`)?.trim());
    return texts.every((text) => text !== undefined)
      ? texts
      : refuse(this.place(key), 'found a cell array, expected a matrix or texts');
  }

  /** Nested data travels as JSON text, so that it may change shape freely. */
  json(name: string): unknown {
    const text = this.text(name);
    return text === undefined ? undefined : parseJson(text, this.place(name));
  }

  unused(): string[] {
    return [...this.variables].filter(([key, { read }]) => read && !this.used.has(key)).map(([key]) => key);
  }
}

export const complexList = ({ re, im }: NumericArray): { re: number[]; im: number[] } => ({
  re: Array.from(re),
  im: Array.from(im ?? new Float64Array(re.length)),
});
