import { validate } from '../core/validate.js';
import { actionSchema, designSchema, type Action, type Design } from '../model/design.js';
import { MAX_ANTENNAS, MAX_CELLS } from '../model/limits.js';
import { readDataFile, writeDataFile, type ArrayValue, type Container, type DataFile } from './array-file.js';
import { shapeText, type NumericArray, type Variables } from './arrays/array.js';
import { complexList, VariableFinder } from './arrays/finder.js';
import { isMapping } from './arrays/json-arrays.js';
import { checkAmplitudes } from './channel/axes.js';
import { refuse } from './refusal.js';

/** A design from a file, where only `states` and `beamformer` are sure to be. */
export type StoredDesign = Action & Partial<Design>;

type Mix = NonNullable<Design['mix']>;

const MAX_MIX_ENTRIES = 100_000;

const neededSchema = actionSchema.extend({ format: designSchema.shape.format.optional(), mix: designSchema.shape.mix });

/** MATLAB's jsonencode writes a list of one as a bare value and logicals as true, and numpy a column as lists of one. */
function withLists(json: unknown): unknown {
  if (!isMapping(json) || !isMapping(json.beamformer)) return json;
  const entry = (value: unknown): unknown => (Array.isArray(value) && value.length === 1 ? value[0] : value);
  const number = (value: unknown): unknown => (typeof value === 'boolean' ? Number(value) : value);
  const list = (value: unknown): unknown =>
    typeof value === 'number' ? [value] : Array.isArray(value) ? value.map(entry).map(number) : value;
  const { re, im } = json.beamformer;
  return { ...json, states: list(json.states), beamformer: { re: list(re), im: list(im) } };
}

/** The other fields are kept when they are as irsd writes them. */
export function parseDesign(json: unknown, source: string): StoredDesign {
  const design = withLists(json);
  const needed = validate(neededSchema, design, source);
  for (const { beamformer } of [needed, ...(needed.mix ?? [])]) {
    const [re, im] = [Float64Array.from(beamformer.re), Float64Array.from(beamformer.im)];
    checkAmplitudes({ shape: [re.length], re, im }, `${source}: beamformer`);
  }
  return { ...designSchema.partial().safeParse(design).data, ...needed };
}

function mixFromArrays(finder: VariableFinder): Mix | undefined {
  const probabilities = finder.reals('mixProbability', MAX_MIX_ENTRIES);
  if (!probabilities) return undefined;
  const [states, beamformers] = ['mixStates', 'mixBeamformer'].map((name) => {
    const { shape, re, im } = finder.array(name);
    if (shape.length !== 2 || shape[0] !== probabilities.length) {
      refuse(
        finder.place(name),
        `found ${shapeText(shape)} values, expected a row for each of ${probabilities.length}`,
      );
    }
    return (row: number): NumericArray => {
      const [start, end] = [row * shape[1], (row + 1) * shape[1]];
      return { shape: [shape[1]], re: re.subarray(start, end), im: im?.subarray(start, end) };
    };
  });
  return probabilities.map((probability, row) => ({
    probability,
    states: Array.from(states(row).re),
    beamformer: complexList(beamformers(row)),
  }));
}

function jsonFromArrays(variables: Variables, source: string): unknown {
  const finder = new VariableFinder(variables, source);
  const details = finder.json('details');
  const beamformer = finder.vector('beamformer', MAX_ANTENNAS);
  const mix = mixFromArrays(finder);
  const action = { states: finder.reals('states', MAX_CELLS), beamformer: beamformer && complexList(beamformer) };
  return { ...(isMapping(details) && details), ...action, ...(mix && { mix }) };
}

function mixToArrays(mix: Mix): Record<string, ArrayValue> {
  const shape = (columns: unknown[]): number[] => [mix.length, columns.length];
  return {
    mixProbability: mix.map(({ probability }) => probability),
    mixStates: { shape: shape(mix[0].states), re: Int32Array.from(mix.flatMap(({ states }) => states)) },
    mixBeamformer: {
      shape: shape(mix[0].beamformer.re),
      re: mix.flatMap(({ beamformer }) => beamformer.re),
      im: mix.flatMap(({ beamformer }) => beamformer.im),
    },
  };
}

/** `details` holds whatever is not Alice's action. The figures that users plot are repeated as variables. */
function designToArrays(design: StoredDesign, container: Container): Record<string, ArrayValue> {
  const { states, beamformer, mix, ...details } = design;
  const plain = Object.entries({ ...details, ...details.rate }).filter(([, value]) =>
    ['number', 'boolean', 'string'].includes(typeof value),
  );
  const antennas = beamformer.re.length;
  return {
    details: JSON.stringify(details),
    ...(Object.fromEntries(plain) as Record<string, number | boolean | string>),
    ...(details.eveStates && { eveStates: { re: Int32Array.from(details.eveStates) } }),
    ...(mix?.length && mixToArrays(mix)),
    // A column, so that h * beamformer works in MATLAB.
    beamformer: { shape: container === 'mat' ? [antennas, 1] : [antennas], ...beamformer },
    states: { re: Int32Array.from(states) },
  };
}

export function designOf(file: DataFile, source: string): StoredDesign {
  return parseDesign('json' in file ? file.json : jsonFromArrays(file.variables, source), source);
}

/** From JSON, MAT or .npz. */
export async function readDesign(path: string): Promise<StoredDesign> {
  return designOf(await readDataFile(path), path);
}

/** As JSON, MAT or .npz according to the extension. */
export async function writeDesign(path: string, design: StoredDesign): Promise<void> {
  await writeDataFile(path, { json: () => design, arrays: (container) => designToArrays(design, container) });
}
