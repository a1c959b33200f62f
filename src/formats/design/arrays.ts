import { nested } from '../../model/band.js';
import { MAX_CELLS, MAX_SUBCARRIERS } from '../../model/limits.js';
import type { MixedAction, Noise } from '../../model/design.js';
import type { ArrayValue, Container } from '../array-file.js';
import { entryOf, shapeText, squeezed, type NumericArray, type Variables } from '../arrays/array.js';
import { VariableFinder } from '../arrays/finder.js';
import { isMapping } from '../arrays/json-arrays.js';
import { refuse } from '../refusal.js';
import type { StoredDesign } from './json.js';
import { noiseFromArray, noiseValues, withoutSilentStreams } from './noise.js';
import { weightsFromArray } from './shapes.js';

const MAX_MIX_ENTRIES = 100_000;

const streamsOf = (noise: Noise | undefined): number => noise?.re[0].length ?? 0;

function mixFromArrays(finder: VariableFinder, subcarriers: number | undefined): MixedAction[] | undefined {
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
  const [states, beamformers] = [rowsOf('mixStates'), rowsOf('mixBeamformer', 3)];
  const key = finder.find('mixNoise');
  const noises = key === undefined ? undefined : rowsOf(key, 4);
  return probabilities.map((probability, row) => {
    const weights = weightsFromArray(entryOf(beamformers, row), subcarriers, finder.place('mixBeamformer'));
    const noise =
      noises && withoutSilentStreams(noiseFromArray(entryOf(noises, row), weights, finder.place('mixNoise')));
    return { probability, states: Array.from(entryOf(states, row).re), beamformer: weights.beamformer, noise };
  });
}

/** As the JSON of the same design. */
export function designFromArrays(variables: Variables, source: string): unknown {
  const finder = new VariableFinder(variables, source);
  const details = finder.json('details');
  const own = finder.find('beamformer');
  // A workspace may hold the frequencies of its channel beside a beamformer for one of them.
  const isBand = own !== undefined && (isMapping(details) || squeezed(finder.array(own).shape).length > 1);
  const frequenciesHz = isBand ? finder.reals('frequenciesHz', MAX_SUBCARRIERS) : undefined;
  const weights =
    own === undefined ? undefined : weightsFromArray(finder.array(own), frequenciesHz?.length, finder.place(own));
  // One number under the second name is the solver's switch.
  const key =
    finder.find('noise') ??
    (finder.scalar('artificialNoise') === undefined ? finder.find('artificialNoise') : undefined);
  const noise = weights && key && noiseFromArray(finder.array(key), weights, finder.place(key));
  const mix = mixFromArrays(finder, frequenciesHz?.length);
  const action = {
    states: finder.reals('states', MAX_CELLS),
    beamformer: weights && nested(weights.beamformer, weights.subcarriers),
  };
  return {
    ...(isMapping(details) && details),
    ...action,
    ...(frequenciesHz && { frequenciesHz }),
    ...(noise && { noise }),
    ...(mix && { mix }),
  };
}

function mixToArrays(mix: MixedAction[], weightsShape: number[]): Record<string, ArrayValue> {
  const [cells, weights] = [mix[0].states.length, mix[0].beamformer.re.length];
  const streams = mix.reduce((most, { noise }) => Math.max(most, streamsOf(noise)), 0);
  const rows = (shape: number[], values: { re: number[]; im: number[] }[]): ArrayValue => ({
    shape: [mix.length, ...shape],
    re: values.flatMap(({ re }) => re),
    im: values.flatMap(({ im }) => im),
  });
  const noises = mix.map(({ noise }) => noiseValues(noise, weights, streams));
  return {
    mixProbability: mix.map(({ probability }) => probability),
    mixStates: { shape: [mix.length, cells], re: Int32Array.from(mix.flatMap(({ states }) => states)) },
    mixBeamformer: rows(
      weightsShape,
      mix.map(({ beamformer }) => beamformer),
    ),
    ...(streams > 0 && { mixNoise: rows([...weightsShape, streams], noises) }),
  };
}

/** `details` holds whatever is not Alice's action. The figures that users plot are repeated as variables. */
export function designToArrays(design: StoredDesign, container: Container): Record<string, ArrayValue> {
  const { states, beamformer, noise, mix, frequenciesHz, subcarriers = frequenciesHz?.length, ...details } = design;
  const plain = Object.entries({ ...details, ...details.rate }).filter(([, value]) =>
    ['number', 'boolean', 'string'].includes(typeof value),
  );
  const [weights, streams] = [beamformer.re.length, streamsOf(noise)];
  const shape = subcarriers ? [subcarriers, weights / subcarriers] : [weights];
  return {
    details: JSON.stringify(details),
    ...(Object.fromEntries(plain) as Record<string, number | boolean | string>),
    ...(details.eveStates && { eveStates: { re: Int32Array.from(details.eveStates) } }),
    ...(mix?.length && mixToArrays(mix, shape)),
    ...(frequenciesHz && { frequenciesHz }),
    // Before the required variables, so that a MAT file that is cut short cannot lose its noise alone.
    ...(noise && { noise: { shape: [...shape, streams], ...noiseValues(noise, weights, streams) } }),
    // A column, so that h * beamformer works in MATLAB.
    beamformer: { shape: container === 'mat' && !subcarriers ? [weights, 1] : shape, ...beamformer },
    states: { re: Int32Array.from(states) },
  };
}
