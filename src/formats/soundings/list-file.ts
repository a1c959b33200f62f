import { parseArrayFile, type Variables } from '../array-file.js';
import { squeezed } from '../arrays/array.js';
import { VariableFinder } from '../arrays/finder.js';
import { MAX_BINARY_BYTES } from '../limits.js';
import { listed, quoted, refuse } from '../refusal.js';
import { parseStructured } from '../structured.js';
import { decodeText, readBytes } from '../text.js';
import { columnNameOf } from './column-names.js';
import { patternsOfMatrix, rowMeanings } from './pattern-arrays.js';
import { idOf, parsePatternList, type PatternList } from './pattern-list.js';
import type { PatternFileOptions } from './types.js';

/** One way to read a list, with what is to be said if it is taken. */
export interface ListReading {
  list?: PatternList;
  notes: string[];
}

function listsOfArrays(variables: Variables, source: string, options: PatternFileOptions): ListReading[] {
  const finder = new VariableFinder(variables, source);
  const keys = [...variables.keys()].filter((key) => !key.includes('{'));
  const named = (name: string): string[] =>
    keys.filter((key) => columnNameOf(key.slice(key.lastIndexOf('.') + 1)) === name);
  const matrices = keys.filter((key) => squeezed(variables.get(key)?.shape ?? []).length === 2);
  const [key] = [named('pattern'), matrices, keys].find(({ length }) => length === 1) ?? [];
  if (!key) refuse(source, `found the variables ${listed(keys)}, expected one matrix of states, or one named pattern`);
  const [idKey] = named('id');
  const ids = idKey ? (finder.texts(idKey) ?? Array.from(finder.array(idKey).re, String)).map(idOf) : undefined;
  const place = finder.place(key);
  const listOf = (texts: string[], notes: string[]): ListReading => {
    if (ids && ids.length !== texts.length) refuse(place, `found ${texts.length} patterns for ${ids.length} ids`);
    const list = new Map(texts.map((text, at) => [ids?.[at] ?? String(at + 1), text]));
    if (list.size < texts.length) refuse(source, `the ids in ${quoted(idKey)} repeat`);
    return {
      list,
      notes: ids ? notes : [...notes, `${source} has no variable id, so its patterns are counted from 1`],
    };
  };
  const texts = finder.texts(key);
  if (texts) return [listOf(texts, [])];
  const array = finder.array(key);
  const known = { patterns: ids?.length, cells: options.cells?.bob, rows: options.patternRows };
  return rowMeanings(array, known, place).map((meaning) => {
    const notes: string[] = [];
    return listOf(patternsOfMatrix(array, meaning, place, { onNote: (note) => notes.push(note) }), notes);
  });
}

/** The ways to read the pattern list: two for a matrix whose sizes do not say which way round it is. */
export async function readPatternLists(options: PatternFileOptions): Promise<ListReading[]> {
  const path = options.patternList;
  if (path === undefined) return [{ notes: [] }];
  const bytes = await readBytes(path, MAX_BINARY_BYTES);
  const arrays = await parseArrayFile(bytes, path);
  if (arrays) return listsOfArrays(arrays.variables, path, options);
  return [{ list: parsePatternList(await parseStructured(decodeText(bytes, path), path), path), notes: [] }];
}
