import { squeezed, type Variables } from '../arrays/array.js';
import type { VariableFinder } from '../arrays/finder.js';
import { HERTZ } from '../sweeps/sweep.js';
import { withoutBandAxis } from './array-band.js';
import { columnNamesOf, realNamesOf } from './column-names.js';
import type { PatternList } from './pattern-list.js';
import { chosenColumns } from './sheet-columns.js';
import type { SoundingsOptions } from './types.js';

export type Options = SoundingsOptions & { list?: PatternList; patternsOnly?: boolean };

/** A variable, and the documented name of the column that it stands for. */
export interface Named {
  key: string;
  name: string | undefined;
  chosen: boolean;
}

export const isPatternName = (name = ''): boolean => name.endsWith('pattern');
export const isLabelled = (name = ''): boolean => /^(bob|eve\d*|w)_/.test(name);
export const isReadingName = (name = ''): boolean => /^((bob|eve\d*)_)?(dbm|re|im|file)(_|$)/.test(name);

export function namedVariables(variables: Variables, options: Options): Named[] {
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
export function soundingCount(finder: VariableFinder, named: Named[], subcarriers = 1): number | undefined {
  const shapesOf = (holds: (name?: string) => boolean): number[][] =>
    named
      .filter(({ name }) => holds(name))
      .map(({ key }) => squeezed([finder.texts(key)?.length ?? finder.array(key).shape].flat()));
  const labelled = shapesOf((name) => isReadingName(name) && isLabelled(name));
  const shapes = labelled.length > 0 ? labelled : shapesOf(isReadingName).filter(({ length }) => length > 0);
  const readings = shapes.map((shape) => withoutBandAxis(shape, subcarriers) ?? shape);
  const others = shapesOf((name) => name === 'pattern' || name === 'id');
  const lengths = readings.at(0)?.length === 0 ? [1] : (readings.at(0) ?? []);
  const shared = lengths.filter((length) => [...readings, ...others].every((shape) => shape.includes(length)));
  // The other axis of a matrix is its antennas or cells, and a fit needs more soundings than either.
  return lengths.length === 0 ? undefined : Math.max(...(shared.length > 0 ? shared : lengths));
}

/** The readings' axis of frequencies. A variable with a frequency for each sounding is no such axis, but a column. */
export function bandAxisOf(
  finder: VariableFinder,
  named: Named[],
  options: Options,
): { length: number; own?: number[]; key?: string } | undefined {
  const first =
    named.find(({ name }) => isReadingName(name) && isLabelled(name)) ?? named.find(({ name }) => isReadingName(name));
  const shape = first && !finder.texts(first.key) ? squeezed(finder.array(first.key).shape) : [];
  if (shape.length < 2) return undefined;
  const key = named.find(({ name }) => name === 'frequency')?.key;
  const values = key === undefined || finder.texts(key) ? [] : Array.from(finder.array(key).re);
  const scale = HERTZ[/[kmg]?hz/.exec(key?.toLowerCase() ?? '')?.[0] ?? ''] ?? 1;
  if (values.length > 1 && new Set(values).size === values.length)
    return { length: values.length, own: values.map((value) => value * scale), key };
  if (options.frequenciesHz) return { length: options.frequenciesHz.length };
  const isAsked = options.point !== undefined || options.rangeHz !== undefined;
  return isAsked ? { length: withoutBandAxis(shape, soundingCount(finder, named) ?? 0)?.[0] ?? 1 } : undefined;
}
