import { MAX_ANTENNAS } from '../../model/limits.js';
import { countOf, gather, shapeText, squeezed, type NumericArray, type Variables } from '../arrays/array.js';
import { VariableFinder } from '../arrays/finder.js';
import { MAX_ROWS, MAX_TABLE_VALUES } from '../limits.js';
import { listed, refuse, refuseSize } from '../refusal.js';
import { spectrumColumns, type SpectrumColumn } from './array-band.js';
import { bandAxisOf, isLabelled, isPatternName, isReadingName, namedVariables, soundingCount } from './array-names.js';
import type { Named, Options } from './array-names.js';
import { matrixShape, onlyMeaning, patternsOfMatrix, rowMeanings } from './pattern-arrays.js';
import { choosePoints, countedFromOne } from './points.js';
import { chosenColumns, indexColumns } from './sheet-columns.js';
import type { Sheet, Spectra } from './sheet.js';

const BAND_REMEDY = 'For subcarriers, save frequenciesHz in the file, or give --frequencies or --frequency all';

interface Column {
  heading: string;
  name?: string;
  cells: string[];
}

function patternColumn(
  finder: VariableFinder,
  { key, name, chosen }: Named,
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
  const meanings = rowMeanings(array, known, place);
  // Under its documented name, a square matrix is in the documented order.
  const isDocumented =
    meanings.length > 1 && !chosen && array.shape[0] === array.shape[1] && /^(eve_)?pattern$/.test(key);
  if (isDocumented)
    options.onNote?.(`${place} is square, and is read with a row for each pattern. If not, give --pattern-rows cells`);
  return patternsOfMatrix(array, isDocumented ? 'patterns' : onlyMeaning(meanings, array, place), place, options);
}

/** A matrix has antennas along its other axis. */
function numberColumns(array: NumericArray, { key, name }: Named, count: number, place: string): Column[] {
  const [rows, columns] = matrixShape(array, place);
  if (rows !== count && columns !== count) {
    refuse(place, `found ${shapeText(array.shape)} values, expected ${count} along one axis: one for each sounding`);
  }
  const [width, stride, step] = rows === count ? [columns, columns, 1] : [rows, 1, columns];
  const cellsAt = (part: Float64Array, at: number): string[] =>
    Array.from(gather(part, [count], [stride], at * step), String);
  const isComplex = array.im !== undefined && isReadingName(name?.replace(/^w_/, ''));
  if (name?.endsWith('dbm') && !isComplex && width > 1) {
    refuse(
      place,
      `found ${width} powers for each sounding. ${BAND_REMEDY}. For receivers, use --column with subscripts`,
    );
  }
  if (width > MAX_ANTENNAS) refuseSize(place, `${width} antennas`, `${MAX_ANTENNAS}. ${BAND_REMEDY}`);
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
  return cells ? [{ heading: key, name, cells }] : numberColumns(finder.array(key), named, count, place);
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

function spectraOf(
  columns: SpectrumColumn[],
  band: { length: number; own?: number[] },
  source: string,
  options: Options,
): Spectra {
  const { points, frequenciesHz } = choosePoints(band.own, countedFromOne(band.length), source, options);
  const byName = new Map(columns.map((column) => [column.name, column]));
  return {
    frequenciesHz,
    valuesOf({ line }, name) {
      const column =
        byName.get(name) ?? refuse(source, `expected ${name} to have an axis of ${band.length} subcarriers`);
      return points.map((point) => column.valueAt(line - 1, point));
    },
  };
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
  const band = bandAxisOf(finder, named, options);
  const count =
    soundingCount(finder, named, band?.length) ??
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
  const spectral: SpectrumColumn[] = [];
  for (const each of named.filter(({ name }) => !(options.patternsOnly && isLabelled(name) && !isPatternName(name)))) {
    if (each.key === band?.key) continue;
    const { key, name } = each;
    const isSpectrum =
      band &&
      name &&
      !isPatternName(name) &&
      (isLabelled(name) || (isReadingName(name) && squeezed(finder.array(key).shape).length > 1));
    const parts = isSpectrum
      ? spectrumColumns(finder.array(key), name, [count, band.length], finder.place(key), options.onNote)
      : undefined;
    spectral.push(...(parts ?? []));
    const columns =
      parts?.map((part) => ({ heading: key, name: part.name, cells: [] })) ??
      columnsOf(finder, variables, each, count, options);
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
    rows: Array.from({ length: count }, (_, row) => ({
      line: row + 1,
      cells: columns.map(({ cells }) => cells[row] ?? ''),
    })),
    spectra: band && !options.patternsOnly ? spectraOf(spectral, band, source, options) : undefined,
  };
}
