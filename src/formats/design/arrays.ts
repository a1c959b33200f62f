import { MAX_ANTENNAS, MAX_CELLS } from '../../model/limits.js';
import type { MixedAction, Noise } from '../../model/design.js';
import type { ArrayValue, Container } from '../array-file.js';
import { entryOf, shapeText, type NumericArray, type Variables } from '../arrays/array.js';
import { complexList, VariableFinder } from '../arrays/finder.js';
import { isMapping } from '../arrays/json-arrays.js';
import { refuse } from '../refusal.js';
import type { StoredDesign } from './json.js';
import { noiseFromArray, noiseValues, withoutSilentStreams } from './noise.js';

const MAX_MIX_ENTRIES = 100_000;

const streamsOf = (noise: Noise | undefined): number => noise?.re[0].length ?? 0;

function mixFromArrays(finder: VariableFinder): MixedAction[] | undefined {
  const probabilities = finder.reals('mixProbability', MAX_MIX_ENTRIES);
  if (!probabilities) return undefined;
  const rowsOf = (name: string, mostAxes = 2): NumericArray => {
    const array = finder.array(name);
    const { shape } = array;
    if (shape.length >= 2 && shape.length <= mostAxes && shape[0] === probabilities.length) return array;
    return refuse(
      finder.place(name),
      `found ${shapeText(shape)} values, expected a row for each of ${probabilities.length}`,
    );
  };
  const [states, beamformers] = [rowsOf('mixStates'), rowsOf('mixBeamformer')];
  const key = finder.find('mixNoise');
  const noises = key === undefined ? undefined : rowsOf(key, 3);
  return probabilities.map((probability, row) => ({
    probability,
    states: Array.from(entryOf(states, row).re),
    beamformer: complexList(entryOf(beamformers, row)),
    noise:
      noises &&
      withoutSilentStreams(noiseFromArray(entryOf(noises, row), beamformers.shape[1], finder.place('mixNoise'))),
  }));
}

export function designFromArrays(variables: Variables, source: string): unknown {
  const finder = new VariableFinder(variables, source);
  const details = finder.json('details');
  const beamformer = finder.vector('beamformer', MAX_ANTENNAS);
  // One number under the second name is the solver's switch.
  const key =
    finder.find('noise') ??
    (finder.scalar('artificialNoise') === undefined ? finder.find('artificialNoise') : undefined);
  const noise = beamformer && key && noiseFromArray(finder.array(key), beamformer.re.length, finder.place(key));
  const mix = mixFromArrays(finder);
  const action = { states: finder.reals('states', MAX_CELLS), beamformer: beamformer && complexList(beamformer) };
  return { ...(isMapping(details) && details), ...action, ...(noise && { noise }), ...(mix && { mix }) };
}

function mixToArrays(mix: MixedAction[]): Record<string, ArrayValue> {
  const [cells, antennas] = [mix[0].states.length, mix[0].beamformer.re.length];
  const streams = mix.reduce((most, { noise }) => Math.max(most, streamsOf(noise)), 0);
  const rows = (shape: number[], values: { re: number[]; im: number[] }[]): ArrayValue => ({
    shape: [mix.length, ...shape],
    re: values.flatMap(({ re }) => re),
    im: values.flatMap(({ im }) => im),
  });
  const noises = mix.map(({ noise }) => noiseValues(noise, antennas, streams));
  return {
    mixProbability: mix.map(({ probability }) => probability),
    mixStates: { shape: [mix.length, cells], re: Int32Array.from(mix.flatMap(({ states }) => states)) },
    mixBeamformer: rows(
      [antennas],
      mix.map(({ beamformer }) => beamformer),
    ),
    ...(streams > 0 && { mixNoise: rows([antennas, streams], noises) }),
  };
}

/** `details` holds whatever is not Alice's action. The figures that users plot are repeated as variables. */
export function designToArrays(design: StoredDesign, container: Container): Record<string, ArrayValue> {
  const { states, beamformer, noise, mix, ...details } = design;
  const plain = Object.entries({ ...details, ...details.rate }).filter(([, value]) =>
    ['number', 'boolean', 'string'].includes(typeof value),
  );
  const [antennas, streams] = [beamformer.re.length, streamsOf(noise)];
  return {
    details: JSON.stringify(details),
    ...(Object.fromEntries(plain) as Record<string, number | boolean | string>),
    ...(details.eveStates && { eveStates: { re: Int32Array.from(details.eveStates) } }),
    ...(mix?.length && mixToArrays(mix)),
    // Before the required variables, so that a MAT file that is cut short cannot lose its noise alone.
    ...(noise && { noise: { shape: [antennas, streams], ...noiseValues(noise, antennas, streams) } }),
    // A column, so that h * beamformer works in MATLAB.
    beamformer: { shape: container === 'mat' ? [antennas, 1] : [antennas], ...beamformer },
    states: { re: Int32Array.from(states) },
  };
}
