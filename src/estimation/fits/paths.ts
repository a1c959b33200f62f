import { IrsdError } from '../../core/errors.js';
import { squaredNorm, zeroMatrix, zeroVector, type Complex, type ComplexVector } from '../../math/complex.js';
import { mapSurfaces, type BySurface, type Channel, type Owner, type SurfaceModel } from '../../model/channel.js';
import { levelsOf, type Codebook } from '../../model/codebook.js';
import { groupingByKey, type Grouping, type Pattern } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { byReceiver, receiverTitle, type ByReceiver } from '../../model/receivers.js';
import { type SoundingSetup } from '../setup.js';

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

/** Cells with the same history move together, and those that never left state 0 are fixed. */
function observedGrouping(model: SurfaceModel, owner: Owner, patterns: readonly (Pattern | undefined)[]): Grouping {
  const cells = model.grouping.elementOf.length;
  const levels = levelsOf(model.codebook);
  const resting = new Array<number>(cells).fill(0);
  // Two 32-bit hashes stand for a history.
  const [low, high, moved] = [new Int32Array(cells), new Int32Array(cells), new Uint8Array(cells)];
  for (const pattern of patterns.map((given) => given ?? resting)) {
    const refuse = (cause: string): never => {
      const place = `sounding ${patterns.indexOf(pattern) + 1}, ${receiverTitle(owner)}'s surface`;
      throw new IrsdError('bad-input', `${place}: ${cause}`);
    };
    if (pattern.length !== cells) refuse(`found ${pattern.length} states, expected ${cells}`);
    for (let cell = 0; cell < cells; cell++) {
      const state = pattern[cell];
      if (state >>> 0 !== state || state >= levels) refuse(`found state ${state}, expected 0 to ${levels - 1}`);
      low[cell] = Math.imul((low[cell] ^ (low[cell] >>> 15)) + state + 1, 0x85ebca6b);
      high[cell] = Math.imul((high[cell] ^ (high[cell] >>> 13)) + state + 1, 0xc2b2ae35);
      moved[cell] |= state;
    }
  }
  return groupingByKey(resting.map((_, cell) => (moved[cell] ? `${low[cell]},${high[cell]}` : undefined)));
}

/** The elements that these soundings can tell apart. */
export function observeLayout(setup: SoundingSetup, soundings: readonly Sounding[]): Layout {
  const layout: Layout = { surfaces: [], paths: 1, antennas: setup.antennas };
  mapSurfaces(setup.surfaces, (model, owner) => {
    const patterns = soundings.map((sounding) => sounding.patterns[owner]);
    const grouping = observedGrouping(model, owner, patterns);
    const { codebook } = model;
    layout.surfaces.push({ owner, codebook, grouping, firstPath: layout.paths, ...alphabetOf(codebook) });
    layout.paths += grouping.elements;
  });
  return layout;
}

/** The state of each path. That of path 0 means nothing. */
export function pathStates(layout: Layout, patterns: BySurface<Pattern>): Uint8Array {
  const states = new Uint8Array(layout.paths);
  for (const { owner, grouping, firstPath } of layout.surfaces) {
    const pattern = patterns[owner] ?? [];
    for (let cell = 0; cell < pattern.length; cell++) {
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
