import { IrsdError } from '../../core/errors.js';
import { squaredNorm, zeroMatrix, zeroVector, type Complex, type ComplexVector } from '../../math/complex.js';
import { realDot } from '../../math/real-vector.js';
import {
  mapSurfaces,
  OWNERS,
  type BySurface,
  type Channel,
  type Owner,
  type SurfaceModel,
} from '../../model/channel.js';
import { levelsOf, type Codebook } from '../../model/codebook.js';
import type { Pattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { byReceiver, receiverTitle, type ByReceiver } from '../../model/receivers.js';
import { type SoundingSetup } from '../setup.js';
import { observedGrouping, patternsOf } from '../sounded/histories.js';

/** A codebook as centre + unit * feature. Features have mean 0 and power 1, and those of two states are +1 and -1. */
export interface Alphabet {
  features: ComplexVector;
  centre: Complex;
  unit: Complex;
}

export interface SurfaceLayout extends SurfaceModel, Alphabet {
  owner: Owner;
  firstPath: number;
}

/**
 * The unknowns of a fit: for each antenna, a gain for each path. Path 0 is all that does not move, and the others are
 * the elements. Stored as one block for each antenna: `paths` real parts, then `paths` imaginary parts.
 */
export interface Layout {
  surfaces: SurfaceLayout[];
  paths: number;
  antennas: number;
}

export function alphabetOf(codebook: Codebook): Alphabet {
  const levels = levelsOf(codebook);
  const average = (values: Float64Array): number => values.reduce((sum, value) => sum + value) / levels;
  const centre = { re: average(codebook.re), im: average(codebook.im) };
  const offsets = { re: codebook.re.map((re) => re - centre.re), im: codebook.im.map((im) => im - centre.im) };
  const spread = Math.sqrt(squaredNorm(offsets) / levels);
  if (!(spread > 1e-9))
    throw new IrsdError('bad-input', 'codebook: every state reflects alike, so none can be sounded');
  if (levels === 2) {
    const features = { re: Float64Array.of(1, -1), im: new Float64Array(2) };
    return { features, centre, unit: { re: offsets.re[0], im: offsets.im[0] } };
  }
  const features = { re: offsets.re.map((re) => re / spread), im: offsets.im.map((im) => im / spread) };
  return { features, centre, unit: { re: spread, im: 0 } };
}

export function layoutOf(surfaces: readonly (SurfaceModel & { owner: Owner })[], antennas: number): Layout {
  const layout: Layout = { surfaces: [], paths: 1, antennas };
  for (const surface of surfaces) {
    layout.surfaces.push({ ...surface, firstPath: layout.paths, ...alphabetOf(surface.codebook) });
    layout.paths += surface.grouping.elements;
  }
  return layout;
}

/** The elements that these soundings can tell apart. */
export function observeLayout(setup: SoundingSetup, soundings: readonly Sounding[]): Layout {
  const surfaces = mapSurfaces(setup.surfaces, (model, owner) => {
    const { codebook } = model;
    return { owner, codebook, grouping: observedGrouping(codebook, patternsOf(model, owner, soundings)) };
  });
  return layoutOf(
    OWNERS.flatMap((owner) => surfaces[owner] ?? []),
    setup.antennas,
  );
}

export function nameCells(cells: readonly number[], owner: Owner): string {
  const more = cells.length > 6 ? ` and ${cells.length - 6} more` : '';
  return `${cells.length > 1 ? 'cells' : 'cell'} ${cells.slice(0, 6).join(', ')}${more} of ${receiverTitle(owner)}'s surface`;
}

/** The state of each path. That of path 0 means nothing. */
export function pathStates(layout: Layout, patterns: BySurface<Pattern>): Uint8Array {
  const states = new Uint8Array(layout.paths);
  for (const { owner, grouping, firstPath } of layout.surfaces) {
    const pattern = patterns[owner] ?? [];
    // Backwards, so that an element's first cell has the last word.
    for (let cell = pattern.length - 1; cell >= 0; cell--) {
      if (grouping.elementOf[cell] >= 0) states[firstPath + grouping.elementOf[cell]] = pattern[cell];
    }
  }
  return states;
}

/** Visits one surface's entries in a vector of unknowns: real and imaginary parts, at every antenna. */
export function forEachUnknown(layout: Layout, surface: SurfaceLayout, visit: (at: number) => void): void {
  for (let part = 0; part < 2 * layout.antennas; part++) {
    const start = part * layout.paths + surface.firstPath;
    for (let at = start; at < start + surface.grouping.elements; at++) visit(at);
  }
}

/** j times the gains: the direction of the common phase, which no magnitude sees and no rate depends on. */
export function turned({ paths }: Layout, gains: Float64Array): Float64Array {
  return gains.map((_, at) => (Math.floor(at / paths) % 2 === 0 ? -gains[at + paths] : gains[at - paths]));
}

/** The gains at the common phase that brings them closest to `target`. */
export function turnedTowards(layout: Layout, gains: Float64Array, target: Float64Array): Float64Array {
  const turn = turned(layout, gains);
  const angle = Math.atan2(realDot(target, turn), realDot(target, gains));
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return gains.map((value, at) => value * cos + turn[at] * sin);
}

/** The mean square of one surface's real unknowns. */
export function surfacePower(layout: Layout, surface: SurfaceLayout, unknowns: Float64Array): number {
  let sum = 0;
  forEachUnknown(layout, surface, (at) => (sum += unknowns[at] ** 2));
  return sum / Math.max(1, 2 * layout.antennas * surface.grouping.elements);
}

const alone = <T>(value: T): ByReceiver<T> => byReceiver(['bob'], () => value);

/** One receiver's fitted gains as a channel, in which they are Bob's. */
export function toChannel(setup: SoundingSetup, layout: Layout, gains: Float64Array): Channel {
  const { paths, antennas } = layout;
  const direct = zeroVector(antennas);
  for (let m = 0; m < antennas; m++) [direct.re[m], direct.im[m]] = [gains[2 * m * paths], gains[(2 * m + 1) * paths]];
  const [bob, eve] = layout.surfaces.map(({ codebook, grouping, firstPath, centre, unit }) => {
    const cascade = zeroMatrix(grouping.elements, antennas);
    const power = unit.re ** 2 + unit.im ** 2;
    for (let at = 0; at < cascade.re.length; at++) {
      const [m, path] = [at % antennas, firstPath + Math.floor(at / antennas)];
      const [re, im] = [gains[2 * m * paths + path], gains[(2 * m + 1) * paths + path]];
      cascade.re[at] = (re * unit.re + im * unit.im) / power;
      cascade.im[at] = (im * unit.re - re * unit.im) / power;
      direct.re[m] -= cascade.re[at] * centre.re - cascade.im[at] * centre.im;
      direct.im[m] -= cascade.re[at] * centre.im + cascade.im[at] * centre.re;
    }
    return { codebook, grouping, cascade: alone(cascade) };
  });
  const { powerDbm, noiseDbm } = setup;
  return { powerDbm, noiseDbm: alone(noiseDbm.bob), direct: alone(direct), surfaces: eve ? { bob, eve } : { bob } };
}
