import { z } from 'zod';
import type { Shape } from '../boards/driver.js';
import { presetPattern, PRESETS } from '../boards/presets.js';
import { didYouMean } from '../core/suggest.js';
import { patternFromText } from '../formats/pattern-text.js';
import { quoted, refuse } from '../formats/refusal.js';
import { OWNERS } from '../model/channel.js';
import { patternSchema } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';

export const patternRequestSchema = z.strictObject({
  surface: z.enum(OWNERS).default('bob'),
  pattern: z
    .union([z.string(), patternSchema, z.array(patternSchema)])
    .describe("A preset's name, hex, a state for each cell, or a list of rows as seen from the front"),
});

function fromText(text: string, shape: Shape): Pattern {
  const preset = PRESETS.find((name) => name === text.trim().toLowerCase());
  if (preset) return presetPattern(preset, shape);
  if (/^[\d\s,;:|[\].a-fx!#+]+$/i.test(text)) {
    return patternFromText(text, { cells: shape.rows * shape.columns, levels: shape.levels });
  }
  const hint = didYouMean(text, PRESETS);
  return refuse('pattern', `found ${quoted(text)}, expected hex, states or one of ${PRESETS.join(', ')}.${hint}`);
}

export function requestedPattern(given: z.output<typeof patternRequestSchema>['pattern'], shape: Shape): Pattern {
  if (typeof given === 'string') return fromText(given, shape);
  const rows = given.filter((row) => Array.isArray(row));
  // A transposed matrix has the right number of cells, so only its shape gives it away.
  const odd = rows.find((row) => rows.length !== shape.rows || row.length !== shape.columns);
  if (odd) refuse('pattern', `found ${rows.length} x ${odd.length} states, expected ${shape.rows} x ${shape.columns}`);
  return given.flat();
}
