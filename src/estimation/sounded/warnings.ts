import type { SurfaceModel } from '../../model/channel.js';
import { cellState, FIXED, type Grouping } from '../../model/grouping.js';
import { nameCells, type Layout } from '../fits/paths.js';
import type { SoundingSetup } from '../setup.js';
import type { Shown } from './holding.js';

/** Says which of Bob's cells a design will leave alone, and why. */
export function heldWarnings(
  setup: SoundingSetup,
  all: readonly Shown[],
  common: Layout,
  surface: SurfaceModel,
): string[] {
  const free = ({ elementOf }: Grouping, cell: number): boolean => elementOf[cell] !== FIXED;
  const given = setup.surfaces.bob.grouping;
  const held = [...given.elementOf.keys()].filter(
    (cell) => free(given, cell) && !free(common.surfaces[0].grouping, cell),
  );
  const still = new Set(held.filter((cell) => all.some(({ layout }) => !free(layout.surfaces[0].grouping, cell))));
  const doubtful = held.filter((cell) => !still.has(cell));
  const states = new Set([...still].map((cell) => cellState(surface.grouping, cell, 0)));
  const where = states.size === 1 ? `in state ${[...states].join()}` : 'where they stood';
  const warnings =
    still.size > 0 ? [`Cells of Bob's surface that never moved are held ${where}: ${still.size} in all.`] : [];
  if (doubtful.length > 0) {
    warnings.push(
      `Held as in one sounded pattern: ${nameCells(doubtful, 'bob')}, which moved too seldom, or only in step with ` +
        'others. Random patterns would free them.',
    );
  }
  return warnings;
}

/** Eve has a surface that can move, and none of it did. */
export const isHostileUnknown = ({ surfaces }: SoundingSetup, common: Layout): boolean =>
  (surfaces.eve?.grouping.elements ?? 0) > 0 && common.surfaces[1].grouping.elements === 0;

/** Nobody can hold Eve's cells, so the promise must allow for those that were not sounded. */
export function hostileWarnings(setup: SoundingSetup, common: Layout): string[] {
  const [given, found] = [setup.surfaces.eve?.grouping.elements ?? 0, common.surfaces.at(1)?.grouping.elements ?? 0];
  if (found >= given) return [];
  if (isHostileUnknown(setup, common)) {
    return [
      "Eve's surface never moved, so no rate is promised. Move it too or, if it cannot move, leave its patterns out.",
    ];
  }
  return [
    `The soundings show ${found} of Eve's ${given} elements: certified rates cover only those. The promised rate ` +
      'takes the others to be about as strong. If her cells can only move in groups, give one state for each group.',
  ];
}
