import type { SurfaceChannel, SurfaceModel } from '../../model/channel.js';
import { levelsOf, reflectionsOf } from '../../model/codebook.js';
import { cellState, FIXED, withCellStates } from '../../model/grouping.js';
import type { Sounding } from '../../model/reading.js';
import { alphabetOf } from '../fits/paths.js';
import type { SoundingSetup } from '../setup.js';

/** A state this near to a sounded one, in units of the codebook's spread, counts as sounded: about 10 degrees. */
const NEAR = 0.18;

/** Bob's surface as if it had only the states that some cell took. Nothing has tested what the others reflect. */
export interface SeenStates {
  setup: SoundingSetup;
  soundings: Sounding[];
  unseen: number[];
  /** Back to the surface's own numbering, in which each unseen state stands for the nearest seen one. */
  restore(surface: SurfaceChannel): SurfaceChannel;
}

/** Undefined if the soundings cover the codebook, or show only one state. */
export function seenStates(setup: SoundingSetup, soundings: readonly Sounding[]): SeenStates | undefined {
  const { codebook, bandCodebooks, grouping } = setup.surfaces.bob;
  const taken = new Uint8Array(levelsOf(codebook));
  for (const { patterns } of soundings) for (const state of patterns.bob) taken[state] = 1;
  const states = [...taken.keys()];
  const seen = states.filter((state) => taken[state]);
  if (seen.length < 2) return undefined;
  const { re, im } = alphabetOf(codebook).features;
  const distance = (a: number, b: number): number => Math.hypot(re[a] - re[b], im[a] - im[b]);
  const nearest = states.map((state) =>
    taken[state] ? state : seen.reduce((best, next) => (distance(state, next) < distance(state, best) ? next : best)),
  );
  if (states.every((state) => distance(state, nearest[state]) < NEAR)) return undefined;
  const indexOf = nearest.map((state) => seen.indexOf(state));
  const only = (kept: number[]): Omit<SurfaceModel, 'grouping'> => ({
    codebook: reflectionsOf(codebook, kept),
    ...(bandCodebooks && { bandCodebooks: bandCodebooks.map((own) => reflectionsOf(own, kept)) }),
  });
  const bob = { ...only(seen), grouping };
  return {
    setup: { ...setup, surfaces: { ...setup.surfaces, bob } },
    soundings: soundings.map(({ patterns, ...rest }) => ({
      ...rest,
      patterns: { ...patterns, bob: patterns.bob.map((state) => indexOf[state]) },
    })),
    unseen: states.filter((state) => !taken[state]),
    restore: ({ grouping: found, cascade }) => ({
      ...only(nearest),
      grouping: withCellStates(found, (cell) =>
        (found.elementOf[cell] === FIXED ? [0] : indexOf).map((index) => seen[cellState(found, cell, index)]),
      ),
      cascade,
    }),
  };
}
