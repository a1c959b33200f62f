import type { ComplexVector } from '../../math/complex.js';
import { subcarriersOf } from '../../model/band.js';
import { MAX_ANTENNAS, MAX_CELLS } from '../../model/limits.js';
import { countOf, gather, mapParts, shapeText, stridesOf, type NumericArray } from '../arrays/array.js';
import { MAX_AMPLITUDE, MAX_ARRAY_VALUES } from '../limits.js';
import { refuse, refuseSize, setting } from '../refusal.js';
import type { ChannelHeader } from './header.js';
import { chooseLayout, type Layout, type Placement, type StoredChannel } from './layout.js';
import { endsAtEve, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';

/** One realisation, with its axes in the documented order. */
export type Gain = NumericArray & ComplexVector & { label?: string };
export type Gains = Map<GainName, Gain>;

/** What a channel file says, with nothing assumed. Unlike a Channel, it keeps links apart. */
export interface ChannelDocument {
  header: ChannelHeader;
  form: ChannelForm;
  gains: Gains;
}

function checkSizes({ placements }: Layout, stored: StoredChannel, source: string): void {
  for (const { inner } of placements.values()) {
    if (inner.length < 2) continue;
    if (inner[0] > MAX_CELLS) refuseSize(source, `a surface of ${inner[0]} elements`, MAX_CELLS);
    if (inner[1] > MAX_ANTENNAS) refuseSize(source, `${inner[1]} antennas`, MAX_ANTENNAS);
    // Small links can multiply out to cascades of any size.
    const cascades = [subcarriersOf(stored), Math.max(stored.eavesdroppers, 1), ...inner];
    if (countOf(cascades) > MAX_ARRAY_VALUES) {
      refuseSize(
        source,
        `${shapeText(cascades)} subcarriers, eavesdroppers, elements and antennas`,
        `${MAX_ARRAY_VALUES} values`,
      );
    }
  }
}

/** A square matrix is in the documented order, unless the file shows that it follows conventions of its own. */
function checkOrientation(layout: Layout, stored: StoredChannel, source: string, options: ChannelOptions): void {
  if (layout.subcarrierAxis === 'last' && stored.frequenciesHz)
    options.onNote?.(`${source} was read with the subcarriers along the last axis`);
  const anyTransposed = [...layout.placements.values()].some(({ transposed }) => transposed);
  for (const [name, { inner, transposed }] of layout.placements) {
    const place = `${source}: ${stored.arrays.get(name)?.label}`;
    const renamed = Object.entries(options.variables ?? {}).some(([link, own]) => link === name && own !== name);
    const hasSeveral = endsAtEve(name) && stored.eavesdroppers > 1;
    if (hasSeveral && (layout.eavesdropperAxis === 'last' || (renamed && inner.includes(stored.eavesdroppers)))) {
      options.onNote?.(`${place} was read with the eavesdroppers along its ${layout.eavesdropperAxis} axis`);
    }
    if (options.matrixRows) continue;
    if (transposed) options.onNote?.(`${place} is antennas x elements, so it was transposed, with no conjugation`);
    if (inner[0] === inner[1] && inner[0] > 1 && (anyTransposed || renamed)) {
      const option = setting('--matrix-rows elements or antennas', 'matrixRows');
      refuse(place, `the rows of a ${shapeText(inner)} matrix may be elements or antennas. Give ${option}`);
    }
  }
}

function chosenIndex({ realisations }: Layout, source: string, { realisation }: ChannelOptions): number {
  if (realisation === undefined && realisations > 1) {
    const option = setting(`--realisation 1 to ${realisations}`, 'realisation');
    refuse(
      source,
      `found ${realisations} stacked realisations. Choose one with ${option}. If they are subcarriers, give --frequencies`,
    );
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
    const index = stridesOf(shape).map((stride, axis) => `[${Math.floor(at / stride) % shape[axis]}]`);
    const expected = `a finite amplitude of at most ${MAX_AMPLITUDE.toExponential()}`;
    refuse(place + index.join(''), `found ${part[at]}, expected ${expected}`);
  }
}

/** Takes one realisation, and puts its axes in the documented order. */
export function arrangeGains(stored: StoredChannel, source: string, options: ChannelOptions): Gains {
  const layout = chooseLayout(stored, source, options);
  checkSizes(layout, stored, source);
  checkOrientation(layout, stored, source, options);
  const index = chosenIndex(layout, source, options);
  const gains: Gains = new Map();
  for (const [name, array] of stored.arrays) {
    const { outer, inner, strides, realisationStride } = layout.placements.get(name) as Placement;
    const shape = [...outer, ...inner];
    const gain = mapParts(array, shape, (part) => gather(part, shape, strides, index * realisationStride));
    checkAmplitudes(gain, `${source}: ${array.label}`);
    gains.set(name, { ...gain, label: array.label, im: gain.im ?? new Float64Array(gain.re.length) });
  }
  return gains;
}
