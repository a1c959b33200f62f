import { MAX_ANTENNAS } from '../../model/limits.js';
import { countOf, gather, shapeText, squeezed, type NumericArray, type Variables } from '../arrays/array.js';
import { VariableFinder } from '../arrays/finder.js';
import { MAX_ROWS, MAX_TABLE_VALUES } from '../limits.js';
import { listed, refuse, refuseSize } from '../refusal.js';
import { columnNamesOf, realNamesOf } from './column-names.js';
import { matrixShape, onlyMeaning, patternsOfMatrix, rowMeanings } from './pattern-arrays.js';
import type { PatternList } from './pattern-list.js';
import { chosenColumns, indexColumns } from './sheet-columns.js';
import type { Sheet } from './sheet.js';
import type { SoundingsOptions } from './types.js';

type Options = SoundingsOptions & { list?: PatternList; patternsOnly?: boolean };

/** A variable, and the documented name of the column that it stands for. */
interface Named {
  key: string;
  name: string | undefined;
  chosen: boolean;
}

interface Column {
  heading: string;
  name?: string;
  cells: string[];
}

const isPatternName = (name = ''): boolean => name.endsWith('pattern');
const isLabelled = (name = ''): boolean => /^(bob|eve\d*|w)_/.test(name);
const isReadingName = (name = ''): boolean => /^((bob|eve\d*)_)?(dbm|re|im|file)(_|$)/.test(name);

function namedVariables(variables: Variables, options: Options): Named[] {
  const chosen = chosenColumns(options).map(([name, key]) => ({ key, name, chosen: true }));
  const isStruct = (key: string): boolean => variables.get(key)?.type === 'struct' && !variables.has(`${key}.re`);
  const keys = [...variables.keys()].filter((key) => !/[({]|\.(re|im)$/.test(key) && !isStruct(key));
  const headings = keys.map((key) => key.slice(key.lastIndexOf('.') + 1));
  const realNames = realNamesOf(headings);
  const own = columnNamesOf(headings).map((usual, at) => {
    const name = usual ?? (variables.get(keys[at])?.type.includes('complex') ? realNames[at] : undefined);
    return { key: keys[at], name: chosen.some((choice) => choice.name === name) ? undefined : name, chosen: false };
  });
  return [...chosen, ...own.filter(({ key }) => !chosen.some((choice) => choice.key === key))];
}

/** Whether a file's names suggest soundings, or patterns alone. */
export function arrayContent(variables: Variables, options: Options): 'soundings' | 'patterns' | undefined {
  const names = namedVariables(variables, options).map(({ name }) => name);
  const hasReadings = names.some((name) => isReadingName(name) && (isLabelled(name) || names.includes('pattern')));
  if (hasReadings && (names.includes('pattern') || options.patternList !== undefined)) return 'soundings';
  return names.includes('pattern') ? 'patterns' : undefined;
}

/** The length that every reading has along one axis. */
function soundingCount(finder: VariableFinder, named: Named[]): number | undefined {
  const shapesOf = (holds: (name?: string) => boolean): number[][] =>
    named
      .filter(({ name }) => holds(name))
      .map(({ key }) => squeezed([finder.texts(key)?.length ?? finder.array(key).shape].flat()));
  const labelled = shapesOf((name) => isReadingName(name) && isLabelled(name));
  const readings = labelled.length > 0 ? labelled : shapesOf(isReadingName).filter(({ length }) => length > 0);
  const others = shapesOf((name) => name === 'pattern' || name === 'id');
  const lengths = readings.at(0)?.length === 0 ? [1] : (readings.at(0) ?? []);
  const shared = lengths.filter((length) => [...readings, ...others].every((shape) => shape.includes(length)));
  // The other axis of a matrix is its antennas or cells, and a fit needs more soundings than either.
  return lengths.length === 0 ? undefined : Math.max(...(shared.length > 0 ? shared : lengths));
}

function patternColumn(
  finder: VariableFinder,
  { key, name }: Named,
  count: number | undefined,
  options: Options,
): string[] {
  const [array, place] = [finder.array(key), finder.place(key)];
  if (options.list && squeezed(array.shape).length <= 1) return Array.from(array.re, String);
  const known = {
    patterns: count,
    cells: options.cells?.[name === 'pattern' ? 'bob' : 'eve'],
    rows: options.patternRows,
  };
  return patternsOfMatrix(array, onlyMeaning(rowMeanings(array, known, place), array, place), place, options);
}

/** A matrix has antennas along its other axis, or for powers, frequencies. */
function numberColumns(
  array: NumericArray,
  { key, name }: Named,
  count: number,
  place: string,
  options: Options,
): Column[] {
  const [rows, columns] = matrixShape(array, place);
  if (rows !== count && columns !== count) {
    refuse(place, `found ${shapeText(array.shape)} values, expected ${count} along one axis: one for each sounding`);
  }
  const [width, stride, step] = rows === count ? [columns, columns, 1] : [rows, 1, columns];
  const cellsAt = (part: Float64Array, at: number): string[] =>
    Array.from(gather(part, [count], [stride], at * step), String);
  const isComplex = array.im !== undefined && isReadingName(name?.replace(/^w_/, ''));
  if (name?.endsWith('dbm') && !isComplex && width > 1) {
    const remedy = `Choose a frequency with --point 1 to ${width}, or name each receiver's with --column and subscripts`;
    if (!(options.point && options.point <= width)) refuse(place, `found ${width} powers for each sounding. ${remedy}`);
    return [{ heading: key, name, cells: cellsAt(array.re, options.point - 1) }];
  }
  if (width > MAX_ANTENNAS) refuseSize(place, `${width} antennas`, MAX_ANTENNAS);
  const realName = isComplex ? name?.replace('dbm', 're') : name;
  return Array.from({ length: width }, (_, at) => {
    const own = width > 1 ? `${realName}_${at + 1}` : realName;
    const real = { heading: key, name: own, cells: cellsAt(array.re, at) };
    return isComplex && array.im
      ? [real, { heading: key, name: own?.replace(/(^|_)re/, '$1im'), cells: cellsAt(array.im, at) }]
      : [real];
  }).flat();
}

/** Undefined for a variable of the workspace that is no column. */
function columnsOf(
  finder: VariableFinder,
  variables: Variables,
  named: Named,
  count: number,
  options: Options,
): Column[] | undefined {
  const { key, name, chosen } = named;
  const variable = variables.get(key);
  const isNeeded = chosen || isLabelled(name) || isPatternName(name);
  const shape = variable?.shape ?? [];
  const mayFit = countOf(shape) === count || (name !== undefined && shape.includes(count));
  if (!isNeeded && !(mayFit && variable?.read)) return undefined;
  const place = finder.place(key);
  const texts = finder.texts(key);
  if (texts && texts.length !== count)
    return isNeeded ? refuse(place, `found ${texts.length} texts, expected ${count}`) : undefined;
  const cells = texts ?? (isPatternName(name) ? patternColumn(finder, named, count, options) : undefined);
  if (cells && cells.length !== count) refuse(place, `found ${cells.length} ids, expected ${count}`);
  return cells ? [{ heading: key, name, cells }] : numberColumns(finder.array(key), named, count, place, options);
}

function withPatterns(columns: Column[], count: number, source: string, { list, onNote }: Options): Column[] {
  if (columns.some(({ name }) => name === 'pattern')) return columns;
  if (list && columns.some(({ name }) => name === 'id')) {
    return columns.map((column) => (column.name === 'id' ? { ...column, name: 'pattern' } : column));
  }
  if (list?.size !== count) {
    const remedy = `Name it with --column pattern=NAME, or give a --pattern-list of ${count} patterns`;
    refuse(source, `found no variable named pattern. ${remedy}`);
  }
  onNote?.(`${source} has no pattern or id, so its readings follow the order of the pattern list`);
  return [...columns, { heading: '', name: 'pattern', cells: [...list.keys()] }];
}

/** A MAT or NumPy file as a table, with a variable for each column. */
export function sheetOfArrays(variables: Variables, source: string, options: Options): Sheet {
  const finder = new VariableFinder(variables, source);
  const all = namedVariables(variables, options);
  if (options.patternsOnly && all.length === 1) all[0].name = 'pattern';
  const named = options.patternsOnly
    ? all.map((each) => (isReadingName(each.name) && !isLabelled(each.name) ? { ...each, name: undefined } : each))
    : all;
  const pattern = named.find(({ name }) => name === 'pattern');
  const quiet = { ...options, onNote: undefined };
  const count =
    soundingCount(finder, named) ??
    (options.patternsOnly && pattern
      ? (finder.texts(pattern.key) ?? patternColumn(finder, pattern, undefined, quiet)).length
      : undefined);
  if (count === undefined) {
    const [wanted, example] = options.patternsOnly ? ['patterns', 'pattern=NAME'] : ['readings', 'bob=NAME,eve=NAME'];
    refuse(
      source,
      `found no ${wanted} among the variables ${listed([...variables.keys()])}. Name them as in --column ${example}`,
    );
  }
  if (count > MAX_ROWS) refuseSize(source, `${count} soundings`, MAX_ROWS);
  const found: Column[] = [];
  const others: string[] = [];
  for (const each of named.filter(({ name }) => !(options.patternsOnly && isLabelled(name) && !isPatternName(name)))) {
    const columns = columnsOf(finder, variables, each, count, options);
    if (!columns) others.push(each.key);
    if (count * found.push(...(columns ?? [])) > MAX_TABLE_VALUES)
      refuseSize(source, 'too many values', MAX_TABLE_VALUES);
  }
  if (others.length > 0 && !options.patternsOnly) options.onNote?.(`${source}: variables not used: ${listed(others)}`);
  const columns = withPatterns(found, count, source, options);
  return {
    source,
    rowName: 'sounding',
    columns: indexColumns(
      columns.map(({ name }) => name),
      source,
    ),
    matched: new Set(chosenColumns(options).map(([name]) => name)),
    headings: columns.map(({ heading }) => heading),
    otherHeadings: others,
    rows: Array.from({ length: count }, (_, row) => ({ line: row + 1, cells: columns.map(({ cells }) => cells[row]) })),
  };
}
