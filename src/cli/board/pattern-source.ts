import type { SurfaceConfig } from '../../boards/config.js';
import { codebookOf } from '../../boards/codebooks.js';
import type { Shape } from '../../boards/driver.js';
import { presetPattern, PRESETS } from '../../boards/presets.js';
import { spacingOf, steer, type Direction } from '../../boards/steering.js';
import { IrsdError } from '../../core/errors.js';
import { didYouMean } from '../../core/suggest.js';
import { patternFromText, readPatternGrid } from '../../formats/pattern-text.js';
import type { Pattern } from '../../model/grouping.js';

export interface PatternFlags {
  grid?: string;
  design?: string;
  surface?: 'bob' | 'eve';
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

/** For Eve's surface, the design's most harmful reply. */
async function designSource(path: string, owner = 'bob'): Promise<PatternSource> {
  const { readDesign } = await import('../../formats/design-file.js');
  const design = await readDesign(path);
  if (owner === 'bob' && (design.mix?.length ?? 0) > 1) {
    refuse(`${path}: this design hops among several patterns, and none alone gives its rate. "irsd run" hops`);
  }
  const key = owner === 'bob' ? 'states' : 'eveStates';
  const states = design[key] ?? [];
  return ({ rows, columns, levels }) => {
    if (states.length !== rows * columns) {
      refuse(`${path}: ${key}: found ${states.length}, expected one for each of ${rows} x ${columns} cells`);
    }
    const bad = states.findIndex((state) => state >= levels);
    return bad < 0 ? states : refuse(`${path}: ${key}[${bad}]: found ${states[bad]}, expected 0 to ${levels - 1}`);
  };
}

function textSource(text: string, seed: number | undefined): PatternSource {
  const preset = PRESETS.find((name) => name === text.toLowerCase());
  if (preset) return (shape) => presetPattern(preset, shape, seed);
  if (/^([!#]?0x|[\da-f]+$|[\d\s[])/i.test(text) && !/\.(csv|txt)$/i.test(text)) {
    return ({ rows, columns, levels }) => patternFromText(text, { cells: rows * columns, levels });
  }
  const hint = didYouMean(text, PRESETS) || ' For a file, use --grid or --design.';
  return refuse(`pattern: found ${JSON.stringify(text)}, expected hex, states or one of ${PRESETS.join(', ')}.${hint}`);
}

export async function patternSourceOf(
  text: string | undefined,
  flags: PatternFlags,
  config: SurfaceConfig,
): Promise<PatternSource> {
  const { grid, design, steer: towards, from = { azimuthDeg: 0, elevationDeg: 0 } } = flags;
  const count = [text, grid, design, towards].filter((given) => given !== undefined).length;
  if (count > 1) refuse('give only one of a pattern, --grid, --design and --steer');
  if (flags.from && !towards) refuse('--from goes with --steer');
  if (text !== undefined && /\.(json|mat|npz)$/i.test(text)) return designSource(text, flags.surface);
  if (text !== undefined) return textSource(text, flags.seed);
  if (grid !== undefined) return gridSource(grid);
  if (design !== undefined) return designSource(design, flags.surface);
  if (!towards) return refuse('give a pattern, --grid, --design or --steer');
  const spacing = spacingOf(config);
  return (shape) => steer(shape, codebookOf(config, shape.levels), spacing, { towards, from });
}
