import type { SurfaceConfig } from '../../boards/config.js';
import { codebookOf } from '../../boards/declared.js';
import type { Shape } from '../../boards/driver.js';
import { presetPattern, PRESETS } from '../../boards/presets.js';
import { spacingOf, steer, type Direction } from '../../boards/steering.js';
import { IrsdError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import { patternFromText, readPatternGrid } from '../../formats/pattern-text.js';
import type { Pattern } from '../../model/grouping.js';

export interface PatternFlags {
  grid?: string;
  steer?: Direction;
  from?: Direction;
  seed?: number;
}

/** Gives the pattern once the surface's shape is known. */
export type PatternSource = (shape: Shape) => Pattern;

const refuse = (message: string): never => {
  throw new IrsdError('bad-input', message);
};

async function gridSource(path: string): Promise<PatternSource> {
  const grid = await readPatternGrid(path);
  return ({ rows, columns, levels }) => {
    if (grid.rows !== rows || grid.columns !== columns) {
      refuse(`${path}: found ${grid.rows} x ${grid.columns} states, expected the surface's ${rows} x ${columns}`);
    }
    const bad = grid.states.findIndex((state) => state >= levels);
    if (bad < 0) return grid.states;
    const place = `row ${Math.floor(bad / columns) + 1}, column ${(bad % columns) + 1}`;
    return refuse(`${path}: ${place}: found ${grid.states[bad]}, expected a state from 0 to ${levels - 1}`);
  };
}

function textSource(text: string, seed: number | undefined): PatternSource {
  const preset = PRESETS.find((name) => name === text.toLowerCase());
  if (preset) return (shape) => presetPattern(preset, shape, seed);
  if (/^([!#]?0x|[\da-f]+$|[\d\s[])/i.test(text) && !/\.(csv|txt)$/i.test(text)) {
    return ({ rows, columns, levels }) => patternFromText(text, { cells: rows * columns, levels });
  }
  const hint = didYouMean(text, PRESETS) || ' For a file, use --grid.';
  return refuse(`pattern: found ${JSON.stringify(text)}, expected hex, states or one of ${PRESETS.join(', ')}.${hint}`);
}

export async function patternSourceOf(
  text: string | undefined,
  flags: PatternFlags,
  config: SurfaceConfig,
): Promise<PatternSource> {
  const { grid, steer: towards, from = { azimuthDeg: 0, elevationDeg: 0 } } = flags;
  const count = [text, grid, towards].filter((given) => given !== undefined).length;
  if (count > 1) refuse('give only one of a pattern, --grid and --steer');
  if (flags.from && !towards) refuse('--from goes with --steer');
  if (text !== undefined) return textSource(text, flags.seed);
  if (grid !== undefined) return gridSource(grid);
  if (!towards) return refuse('give a pattern, --grid or --steer');
  const spacing = spacingOf(config);
  return (shape) => steer(shape, codebookOf(config, shape.levels), spacing, { towards, from });
}
