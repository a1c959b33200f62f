import { seededRandom } from '../math/random.js';
import type { Pattern } from '../model/grouping.js';
import type { Shape } from './driver.js';

type IsOn = (row: number, column: number, shape: Shape) => boolean;

const FIGURES = {
  off: () => false,
  on: () => true,
  left: (_, column, { columns }) => column < columns / 2,
  right: (_, column, { columns }) => column >= columns / 2,
  top: (row, _, { rows }) => row < rows / 2,
  bottom: (row, _, { rows }) => row >= rows / 2,
  rows: (row) => row % 2 === 0,
  columns: (_, column) => column % 2 === 0,
  checker: (row, column) => (row + column) % 2 === 0,
  // Three cells along the top and two down the side look different under every rotation and mirroring.
  corner: (row, column) => (row === 0 && column < 3) || (row === 1 && column === 0),
} satisfies Record<string, IsOn>;

export type Preset = keyof typeof FIGURES | 'random';

export const PRESETS = [...Object.keys(FIGURES), 'random'] as Preset[];

/** A cell that is on gets the state half way round from state 0. */
export function presetPattern(preset: Preset, shape: Shape, seed = 1): Pattern {
  const { rows, columns, levels } = shape;
  if (preset === 'random') return seededRandom(seed, 'preset').pattern(rows * columns, levels);
  const isOn: IsOn = FIGURES[preset];
  return Array.from({ length: rows * columns }, (_, cell) =>
    isOn(Math.floor(cell / columns), cell % columns, shape) ? Math.floor(levels / 2) : 0,
  );
}
