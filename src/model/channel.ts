import { addScaledRow, rowOf, toVector, zeroMatrix, zeroVector } from '../math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../math/complex.js';
import { dbmToWatts, ratioToDb } from '../math/units.js';
import { onSubcarrier, subcarriersOf, type Band } from './band.js';
import { levelsOf, type Codebook } from './codebook.js';
import { joinGroupings, toElementStates, ungrouped, type Grouping, type Pattern } from './grouping.js';
import { mapReceivers, type ByReceiver, type ReceiverName } from './receivers.js';
import { mergeDraw, mergeRows, mergersOf } from './regrouping.js';
import type { Uncertainty } from './uncertainty.js';

/** Who sets a surface. The hostile one serves every eavesdropper. */
export type Owner = 'bob' | 'eve';
export const OWNERS: readonly Owner[] = ['bob', 'eve'];

/** Eve's surface is optional. */
export interface BySurface<T> {
  bob: T;
  eve?: T;
}

export function mapSurfaces<T, U>(surfaces: BySurface<T>, map: (surface: T, owner: Owner) => U): BySurface<U> {
  const bob = map(surfaces.bob, 'bob');
  return surfaces.eve === undefined ? { bob } : { bob, eve: map(surfaces.eve, 'eve') };
}

/** What a surface can do, whatever the channel. */
export interface SurfaceModel {
  codebook: Codebook;
  /** One for each subcarrier, where the reflections vary across a band. `codebook` is then that of its middle. */
  bandCodebooks?: Codebook[];
  grouping: Grouping;
}

export interface SurfaceChannel extends SurfaceModel {
  /** For each receiver, elements x antennas: diag(surface to receiver) (Alice to surface). */
  cascade: ByReceiver<ComplexMatrix>;
}

/** Amplitude gains, as cascades: only those can be measured. Plain data, so it can cross to a worker. */
export interface Channel extends Band {
  powerDbm: number;
  noiseDbm: ByReceiver<number>;
  /** For each receiver, one gain for each antenna. Includes the reflections of fixed cells. */
  direct: ByReceiver<ComplexVector>;
  surfaces: BySurface<SurfaceChannel>;
  /** Present on an estimate. */
  uncertainty?: Uncertainty;
}

export const antennasOf = (channel: Channel): number => channel.direct.bob.re.length / subcarriersOf(channel);

/** One subcarrier as a channel of its own, with its share of the power and the noise, and no stated error. */
export function atSubcarrier(channel: Channel, subcarrier: number): Channel {
  const [subcarriers, antennas] = [subcarriersOf(channel), antennasOf(channel)];
  const columnsOf = (matrix: ComplexMatrix): ComplexMatrix => {
    const kept = zeroMatrix(matrix.rows, antennas);
    for (let row = 0; row < matrix.rows; row++) {
      const { re, im } = onSubcarrier(rowOf(matrix, row), subcarrier, subcarriers);
      kept.re.set(re, row * antennas);
      kept.im.set(im, row * antennas);
    }
    return kept;
  };
  return {
    powerDbm: channel.powerDbm - ratioToDb(subcarriers),
    noiseDbm: mapReceivers(channel.noiseDbm, (dbm) => dbm - ratioToDb(subcarriers)),
    direct: mapReceivers(channel.direct, (row) => toVector(onSubcarrier(row, subcarrier, subcarriers))),
    surfaces: mapSurfaces(channel.surfaces, ({ codebook, bandCodebooks, grouping, cascade }) => ({
      codebook: bandCodebooks?.[subcarrier] ?? codebook,
      grouping,
      cascade: mapReceivers(cascade, columnsOf),
    })),
  };
}

/** A surface from its links: Alice to each cell (cells x antennas), and each cell to each receiver. */
export function surfaceFromLinks(
  incoming: ComplexMatrix,
  outgoing: ByReceiver<ComplexVector>,
  codebook: Codebook,
): SurfaceChannel {
  const cascade = mapReceivers(outgoing, (toReceiver) => {
    const product = zeroMatrix(incoming.rows, incoming.columns);
    for (let at = 0; at < product.re.length; at++) {
      const cell = Math.floor(at / incoming.columns);
      const [re, im] = [toReceiver.re[cell], toReceiver.im[cell]];
      product.re[at] = re * incoming.re[at] - im * incoming.im[at];
      product.im[at] = re * incoming.im[at] + im * incoming.re[at];
    }
    return product;
  });
  return { codebook, grouping: ungrouped(incoming.rows), cascade };
}

/** The same channel, with one surface also bound by `grouping`. Cells that become fixed join the direct path. */
export function regrouped(channel: Channel, owner: Owner, grouping: Grouping): Channel {
  const surface = channel.surfaces[owner];
  if (!surface) return channel;
  const joined = joinGroupings(surface.grouping, grouping);
  const mergers = mergersOf(surface.grouping, joined, surface.codebook, surface.bandCodebooks);
  const direct = mapReceivers(channel.direct, toVector);
  const cascade = mapReceivers(surface.cascade, (rows, name) =>
    mergeRows(rows, mergers, joined.elements, direct[name]),
  );
  const surfaces = { ...channel.surfaces, [owner]: { ...surface, grouping: joined, cascade } };
  const { uncertainty } = channel;
  if (!uncertainty || mergers.every(({ to, relations }, from) => to === from && relations[0].scale.re === 1))
    return { ...channel, direct, surfaces };
  const first = owner === 'bob' ? 1 : 1 + channel.surfaces.bob.grouping.elements;
  const errors = mapReceivers(uncertainty, (error) => {
    const draws = error.draws?.map((draw) => mergeDraw(draw, direct.bob.re.length, first, mergers, joined.elements));
    return draws ? { ...error, draws } : error;
  });
  return { ...channel, direct, surfaces, uncertainty: { ...uncertainty, ...errors } };
}

/** The gain from each antenna to one receiver. A surface with no pattern given rests in state 0. */
export function gainsAt(channel: Channel, receiver: ReceiverName, patterns: BySurface<Pattern>): ComplexVector {
  return gainsOf(channel, receiver, elementStatesOf(channel, patterns));
}

/** `gainsAt` for each receiver. */
export function effectiveGains(channel: Channel, patterns: BySurface<Pattern>): ByReceiver<ComplexVector> {
  const states = elementStatesOf(channel, patterns);
  return mapReceivers(channel.direct, (_, receiver) => gainsOf(channel, receiver, states));
}

type ElementStates = BySurface<number[] | undefined>;

export function elementStatesOf({ surfaces }: Channel, patterns: BySurface<Pattern>): ElementStates {
  return mapSurfaces(surfaces, ({ codebook, grouping }, owner) => {
    // State 0 may be one that the channel does not know.
    const pattern = patterns[owner] ?? (grouping.cellStates && grouping.elementOf.map(() => 0));
    return pattern && toElementStates(grouping, levelsOf(codebook), pattern);
  });
}

function gainsOf({ direct, surfaces }: Channel, receiver: ReceiverName, states: ElementStates): ComplexVector {
  const gains = toVector(direct[receiver]);
  mapSurfaces(surfaces, ({ codebook, bandCodebooks, grouping, cascade }, owner) => {
    for (let element = 0; element < grouping.elements; element++) {
      const state = states[owner]?.[element] ?? 0;
      if (!bandCodebooks) addScaledRow(gains, cascade[receiver], element, codebook.re[state], codebook.im[state]);
      bandCodebooks?.forEach(({ re, im }, at, { length }) => {
        const rows = { ...cascade[receiver], columns: gains.re.length / length };
        addScaledRow(onSubcarrier(gains, at, length), rows, element * length + at, re[state], im[state]);
      });
    }
  });
  return gains;
}

/** Equal shares of the full power, in phase: what Alice sends when she has no design. */
export function uniformBeamformer(antennas: number, powerDbm: number): ComplexVector {
  const beamformer = zeroVector(antennas);
  beamformer.re.fill(Math.sqrt(dbmToWatts(powerDbm) / antennas));
  return beamformer;
}
