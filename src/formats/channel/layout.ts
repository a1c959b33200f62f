import type { Band } from '../../model/band.js';
import { OWNERS } from '../../model/channel.js';
import { countOf, shapeText, squeezed, stridesOf, type NumericArray } from '../arrays/array.js';
import { listed, refuse, setting } from '../refusal.js';
import { DIRECT, endsAtEve, surfaceArrays, type ChannelForm, type GainName } from './names.js';
import type { ChannelOptions } from './options.js';

/** An array as the file has it. `label` is its name there. */
export interface StoredGain extends NumericArray {
  label: string;
}

export interface StoredChannel extends Band {
  form: ChannelForm;
  eavesdroppers: number;
  arrays: Map<GainName, StoredGain>;
}

const ENDS = ['first', 'last'] as const;
type End = (typeof ENDS)[number];

/** Where a file puts the axes that come on top of an array's own. */
interface Convention {
  realisationAxis?: End;
  subcarrierAxis: End;
  eavesdropperAxis: End;
  /** Alice and the surfaces stand still, so scripts often draw only the receivers' links anew. */
  sharesMatrices: boolean;
}

export interface Placement {
  /** In the documented order: the axes of `outerAxes`, and then [M], [N] or [N][M]. */
  outer: number[];
  inner: number[];
  /** In the stored values, for each of those axes. */
  strides: number[];
  realisationStride: number;
  transposed: boolean;
}

export interface Layout extends Convention {
  realisations: number;
  placements: Map<GainName, Placement>;
  /** The shape expected of each array that does not fit. */
  misfits: Map<GainName, number[]>;
}

/** The axes before an array's own: subcarriers, then eavesdroppers. */
export function outerAxes(
  name: GainName,
  { frequenciesHz, eavesdroppers }: Band & { eavesdroppers: number },
): number[] {
  return [
    ...(frequenciesHz ? [frequenciesHz.length] : []),
    ...(endsAtEve(name) && eavesdroppers > 1 ? [eavesdroppers] : []),
  ];
}

const joined = <T>(added: T[], rest: T[], end: End | undefined): T[] =>
  end === undefined ? rest : end === 'first' ? [...added, ...rest] : [...rest, ...added];

/** What most arrays say, so that the odd one out is blamed. In a tie, the first. */
function agreed(lengths: number[]): number {
  const votes = (length: number): number => lengths.filter((other) => other === length).length;
  return lengths.filter((length) => Number.isInteger(length)).sort((a, b) => votes(b) - votes(a))[0] ?? 1;
}

function innerShapes(stored: StoredChannel, realisations: number): Map<GainName, number[]> {
  const size = (name: GainName): number => {
    const array = stored.arrays.get(name);
    return array ? array.re.length / countOf(outerAxes(name, stored)) / realisations : NaN;
  };
  const ofBob = surfaceArrays(stored.form, 'bob');
  const antennas = agreed([size(DIRECT.bob), size(DIRECT.eve), size(ofBob.matrices[0]) / size(ofBob.vectors[0])]);
  const shapes = new Map([DIRECT.bob, DIRECT.eve].map((name) => [name, [antennas]]));
  for (const owner of OWNERS) {
    const { matrices, vectors } = surfaceArrays(stored.form, owner);
    const elements = agreed([...vectors.map(size), ...matrices.map((name) => size(name) / antennas)]);
    for (const name of vectors) shapes.set(name, [elements]);
    for (const name of matrices) shapes.set(name, [elements, antennas]);
  }
  return shapes;
}

function fit(stored: StoredChannel, convention: Convention, rows: ChannelOptions['matrixRows']): Layout {
  const { realisationAxis, subcarrierAxis, eavesdropperAxis, sharesMatrices } = convention;
  const direct = squeezed(stored.arrays.get(DIRECT.bob)?.shape ?? []);
  const realisations = realisationAxis ? (direct.at(realisationAxis === 'first' ? 0 : -1) ?? 1) : 1;
  const bandAxes = stored.frequenciesHz ? 1 : 0;
  const layout: Layout = { ...convention, realisations, placements: new Map(), misfits: new Map() };
  for (const [name, inner] of innerShapes(stored, realisations)) {
    const array = stored.arrays.get(name);
    if (!array) continue;
    const outer = outerAxes(name, stored);
    const shared = sharesMatrices && inner.length === 2 && array.re.length === countOf([...outer, ...inner]);
    // An axis is known by its place in `lengths`.
    const lengths = [realisations, ...outer, ...inner];
    const [outerAt, innerAt] = [outer.map((_, at) => 1 + at), inner.map((_, at) => 1 + outer.length + at)];
    const [upright, reversed] = [innerAt, innerAt.toReversed()].map((own) =>
      joined(
        [0],
        joined(outerAt.slice(0, bandAxes), joined(outerAt.slice(bandAxes), own, eavesdropperAxis), subcarrierAxis),
        shared ? undefined : realisationAxis,
      ),
    );
    const orders = rows === undefined ? [upright, reversed] : [rows === 'elements' ? upright : reversed];
    const shapeOf = (order: number[]): number[] => order.map((axis) => lengths[axis]);
    const order = orders.find((each) => String(squeezed(shapeOf(each))) === String(squeezed(array.shape)));
    if (!order) {
      layout.misfits.set(name, shapeOf(orders[0]));
      continue;
    }
    const [realisationStride, ...strides] = lengths.map(
      (_, axis) => stridesOf(shapeOf(order))[order.indexOf(axis)] ?? 0,
    );
    const transposed = order === reversed && squeezed(inner).length === 2;
    layout.placements.set(name, { outer, inner, strides, realisationStride, transposed });
  }
  return layout;
}

function refuseMisfit({ placements, misfits }: Layout, stored: StoredChannel, source: string): never {
  const [[name, expected]] = misfits;
  const { label, shape, re } = stored.arrays.get(name) as StoredGain;
  const others = [...placements.keys()].map((other) => stored.arrays.get(other)?.label ?? other);
  const times = re.length / countOf(expected);
  const mayBeSeveral = name === DIRECT.eve && stored.eavesdroppers === 1 && Number.isInteger(times) && times > 1;
  const hint = mayBeSeveral
    ? `. For ${times} eavesdroppers, save eavesdroppers = ${times} in the file, or give ${setting(`--eavesdroppers ${times}`, 'eavesdroppers')}`
    : '';
  const count = endsAtEve(name) && stored.eavesdroppers > 1 ? ` for ${stored.eavesdroppers} eavesdroppers` : '';
  const band = stored.frequenciesHz ? ` on ${stored.frequenciesHz.length} subcarriers` : '';
  const cause = `found ${shapeText(shape)} values, expected ${shapeText(expected)}${count}${band}`;
  return refuse(`${source}: ${label}`, `${cause}${others.length > 0 ? `, to match ${listed(others)}` : ''}${hint}`);
}

/** A file with names of its own need not follow the documented order, so as many subcarriers as elements are unclear. */
function checkOneBandAxis([first, ...others]: Layout[], source: string): void {
  const bandStrides = ({ placements }: Layout): string =>
    String([...placements.values()].map(({ outer, strides }) => outer[0] > 1 && strides[0]));
  if (
    others.some((other) => other.subcarrierAxis !== first.subcarrierAxis && bandStrides(other) !== bandStrides(first))
  ) {
    const option = setting('--subcarrier-axis first or last', 'subcarrierAxis');
    refuse(source, `the subcarriers may lie along the first axis or the last. Give ${option}`);
  }
}

/** Works out from the shapes which axis of each array is which. The documented order wins where it fits. */
export function chooseLayout(stored: StoredChannel, source: string, options: ChannelOptions): Layout {
  const ends: End[] = options.realisationAxis ? [options.realisationAxis] : ['last', 'first'];
  // Cascades have no vectors to tell a stack from more antennas, and only irsd writes them.
  const stackings = stored.form === 'links' ? [undefined, ...ends] : [undefined];
  const bandEnds = options.subcarrierAxis ? [options.subcarrierAxis] : ENDS.slice(0, stored.frequenciesHz ? 2 : 1);
  const attempts: Layout[] = [];
  for (const sharesMatrices of [false, true]) {
    const layouts = stackings.flatMap((realisationAxis) => {
      const tried = bandEnds
        .flatMap((subcarrierAxis) =>
          ENDS.map((eavesdropperAxis) => ({ realisationAxis, subcarrierAxis, eavesdropperAxis, sharesMatrices })),
        )
        .map((convention) => fit(stored, convention, options.matrixRows))
        .filter(({ realisations }) => realisationAxis === undefined || realisations > 1);
      attempts.push(...tried);
      const fitting = tried.filter(({ misfits }) => misfits.size === 0);
      if (options.variables) checkOneBandAxis(fitting, source);
      return fitting.slice(0, 1);
    });
    // With one value in each realisation, the first axis is the last.
    const isOneAxis = [...stored.arrays.values()].every(({ shape }) => squeezed(shape).length <= 1);
    if (layouts.length === 1 || (layouts.length > 1 && isOneAxis)) return layouts[0];
    if (layouts.length > 1) {
      const option = setting('--realisation-axis first or last', 'realisationAxis');
      refuse(source, `the realisations may be stacked along the first axis or the last. Give ${option}`);
    }
  }
  return refuseMisfit(attempts.sort((a, b) => a.misfits.size - b.misfits.size)[0], stored, source);
}
