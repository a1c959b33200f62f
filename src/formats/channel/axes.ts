import type { ComplexVector } from '../../math/complex.js';
import { PARTIES } from '../../model/channel.js';
import { MAX_ANTENNAS, MAX_CELLS } from '../../model/limits.js';
import { countOf, fromColumnMajor, mapParts, shapeText, squeezed, type NumericArray } from '../arrays/array.js';
import { MAX_AMPLITUDE } from '../limits.js';
import { refuse, refuseSize } from '../refusal.js';
import { DIRECT, GAIN_NAMES, surfaceArrays, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';

/** An array as the file has it. `label` is its name there. */
export interface StoredGain extends NumericArray {
  label: string;
}

export type StoredGains = Map<GainName, StoredGain>;

/** One realisation, as [M], [N] or [N][M]. */
export type Gain = NumericArray & ComplexVector;
export type Gains = Map<GainName, Gain>;

type Stacking = 'none' | 'first' | 'last';

interface Placement {
  shape: number[];
  transposed: boolean;
  /** The same in every realisation, and so not stacked. */
  shared: boolean;
}

interface Layout {
  stacking: Stacking;
  realisations: number;
  arrays: Map<GainName, Placement>;
}

/** Why the arrays do not fit a stacking, and how many did. */
interface Misfit {
  label: string;
  cause: string;
  fitted: number;
}

const setting = (flag: string, key: string): string => `${flag} (${key} in a config)`;

function unstacked(shape: readonly number[], stacking: Stacking): { realisations: number; rest: number[] } {
  const rest = squeezed(shape);
  if (stacking === 'none') return { realisations: 1, rest };
  return { realisations: (stacking === 'first' ? rest.shift() : rest.pop()) ?? 0, rest };
}

function expectedShapes(stored: StoredGains, form: ChannelForm, stacking: Stacking): Map<GainName, number[]> {
  const restOf = (name: GainName): number[] => unstacked(stored.get(name)?.shape ?? [], stacking).rest;
  const antennas = restOf(DIRECT.bob)[0] ?? 1;
  const shapes = new Map(PARTIES.map((receiver) => [DIRECT[receiver], [antennas]]));
  for (const owner of PARTIES) {
    const { matrices, vectors } = surfaceArrays(form, owner);
    const elements = vectors.length > 0 ? (restOf(vectors[0])[0] ?? 1) : countOf(restOf(matrices[0])) / antennas;
    for (const name of vectors) shapes.set(name, [elements]);
    for (const name of matrices) shapes.set(name, [Math.ceil(elements), antennas]);
  }
  return shapes;
}

function fit(
  stored: StoredGains,
  form: ChannelForm,
  stacking: Stacking,
  mayShare: boolean,
  rows?: string,
): Layout | Misfit {
  const { realisations } = unstacked(stored.get(DIRECT.bob)?.shape ?? [], stacking);
  const arrays: Layout['arrays'] = new Map();
  for (const [name, shape] of expectedShapes(stored, form, stacking)) {
    const array = stored.get(name);
    if (!array) continue;
    // Alice and the surfaces stand still, so scripts often draw only the receivers' links anew.
    const isOneMatrix = shape.length === 2 && countOf(array.shape) === countOf(shape);
    const shared = mayShare && isOneMatrix && stacking !== 'none';
    const found = shared ? { realisations, rest: squeezed(array.shape) } : unstacked(array.shape, stacking);
    const matches = (wanted: number[]): boolean =>
      realisations > 0 && found.realisations === realisations && String(found.rest) === String(squeezed(wanted));
    const upright = rows !== 'antennas' && matches(shape);
    const order = rows === 'antennas' ? shape.toReversed() : shape;
    if (!upright && !matches(rows === 'elements' ? shape : shape.toReversed())) {
      const full = { none: order, first: [realisations, ...order], last: [...order, realisations] }[stacking];
      const meaning = shape.length === 2 ? `${shape[0]} elements and ${shape[1]} antennas` : 'one channel';
      const cause = `found ${shapeText(array.shape)} values, expected ${shapeText(full)}`;
      return { label: array.label, cause: `${cause}, as the other arrays give for ${meaning}`, fitted: arrays.size };
    }
    arrays.set(name, { shape, transposed: !upright && found.rest.length === 2, shared });
  }
  return { stacking, realisations, arrays };
}

function chooseLayout(stored: StoredGains, form: ChannelForm, source: string, options: ChannelOptions): Layout {
  const axes: Stacking[] = options.realisationAxis ? [options.realisationAxis] : ['last', 'first'];
  // Cascades have no vectors to tell a stack from more antennas, and only irsd writes them.
  const stackings: Stacking[] = form === 'links' ? ['none', ...axes] : ['none'];
  const [attempts, sharing] = [false, true].map((mayShare) =>
    stackings.map((stacking) => fit(stored, form, stacking, mayShare, options.matrixRows)),
  );
  const fits = (attempt: Layout | Misfit): attempt is Layout => 'arrays' in attempt;
  const layouts = (attempts.some(fits) ? attempts : sharing).filter(fits);
  if (layouts.length > 1) {
    const option = setting('--realisation-axis first or last', 'realisationAxis');
    refuse(source, `the realisations may be stacked along the first axis or the last. Give ${option}`);
  }
  if (layouts.length === 1) return layouts[0];
  const [nearest] = attempts.filter((attempt) => 'cause' in attempt).sort((a, b) => b.fitted - a.fitted);
  return refuse(`${source}: ${nearest.label}`, nearest.cause);
}

function checkSizes({ arrays }: Layout, source: string): void {
  for (const { shape } of arrays.values()) {
    if (shape.length < 2) continue;
    if (shape[0] > MAX_CELLS) refuseSize(source, `a surface of ${shape[0]} elements`, MAX_CELLS);
    if (shape[1] > MAX_ANTENNAS) refuseSize(source, `${shape[1]} antennas`, MAX_ANTENNAS);
  }
}

/** A square matrix is in the documented order, unless the file shows that it follows conventions of its own. */
function checkOrientation(layout: Layout, stored: StoredGains, source: string, options: ChannelOptions): void {
  if (options.matrixRows) return;
  const anyTransposed = [...layout.arrays.values()].some(({ transposed }) => transposed);
  for (const [name, { shape, transposed }] of layout.arrays) {
    const place = `${source}: ${stored.get(name)?.label}`;
    if (transposed) options.onNote?.(`${place} is antennas x elements, so it was transposed, with no conjugation`);
    const renamed = Object.entries(options.variables ?? {}).some(([link, own]) => link === name && own !== name);
    if (shape[0] === shape[1] && shape[0] > 1 && (anyTransposed || renamed)) {
      const option = setting('--matrix-rows elements or antennas', 'matrixRows');
      refuse(place, `the rows of a ${shapeText(shape)} matrix may be elements or antennas. Give ${option}`);
    }
  }
}

function chosenIndex({ realisations }: Layout, source: string, { realisation }: ChannelOptions): number {
  if (realisation === undefined && realisations > 1) {
    const option = setting(`--realisation 1 to ${realisations}`, 'realisation');
    refuse(source, `found ${realisations} stacked realisations. Choose one with ${option}`);
  }
  const chosen = realisation ?? 1;
  if (!Number.isInteger(chosen) || chosen < 1 || chosen > realisations) {
    refuse(source, `realisation ${chosen} was asked for, and the file holds ${realisations}, counted from 1`);
  }
  return chosen - 1;
}

/** Refuses values that are not finite, or so large that a power would overflow. */
export function checkAmplitudes({ shape, re, im }: NumericArray, place: string): void {
  for (const part of im ? [re, im] : [re]) {
    const at = part.findIndex((value) => !(Math.abs(value) <= MAX_AMPLITUDE));
    if (at < 0) continue;
    const index = shape.length === 2 ? `[${Math.floor(at / shape[1])}][${at % shape[1]}]` : `[${at}]`;
    refuse(place + index, `found ${part[at]}, expected a finite amplitude of at most ${MAX_AMPLITUDE.toExponential()}`);
  }
}

/** Eve's surface may be absent, but not in part. */
export function missingGains(stored: StoredGains, form: ChannelForm): GainName[] {
  const { matrices, vectors } = surfaceArrays(form, 'eve');
  const ofEve = [...matrices, ...vectors];
  const optional = ofEve.some((name) => stored.has(name)) ? [] : ofEve;
  return GAIN_NAMES[form].filter((name) => !stored.has(name) && !optional.includes(name));
}

/** A script with no elements for Eve saves empty arrays. */
function withoutEmptySurface(stored: StoredGains, form: ChannelForm): StoredGains {
  const ofEve = Object.values(surfaceArrays(form, 'eve')).flat();
  if (ofEve.some((name) => stored.get(name)?.re.length)) return stored;
  return new Map([...stored].filter(([name]) => !ofEve.includes(name)));
}

function checkComplete(stored: StoredGains, form: ChannelForm, source: string): void {
  const [missing] = missingGains(stored, form);
  if (missing) refuse(`${source}: ${form}.${missing}`, 'found nothing, expected {"re": ..., "im": ...}');
  for (const { label, shape } of stored.values()) {
    if (countOf(shape) === 0) refuse(`${source}: ${label}`, 'found an empty array, expected gains');
  }
}

/** Works out how the arrays are laid out from their shapes, and takes one realisation in the documented order. */
export function arrangeGains(all: StoredGains, form: ChannelForm, source: string, options: ChannelOptions): Gains {
  const stored = withoutEmptySurface(all, form);
  checkComplete(stored, form, source);
  const layout = chooseLayout(stored, form, source, options);
  checkSizes(layout, source);
  checkOrientation(layout, stored, source, options);
  const index = chosenIndex(layout, source, options);
  const gains: Gains = new Map();
  for (const [name, array] of stored) {
    const { shape, transposed, shared } = layout.arrays.get(name) as Placement;
    const count = countOf(shape);
    const [start, step] = shared
      ? [0, 1]
      : layout.stacking === 'last'
        ? [index, layout.realisations]
        : [index * count, 1];
    const gain = mapParts(array, shape, (part) => {
      const values = new Float64Array(count).map((_, at) => part[start + at * step]);
      return transposed ? fromColumnMajor(values, shape) : values;
    });
    checkAmplitudes(gain, `${source}: ${array.label}`);
    gains.set(name, { ...gain, im: gain.im ?? new Float64Array(count) });
  }
  return gains;
}
