import { z } from 'zod';
import { patternSchema } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import { attackerKind } from './attacker.js';
import { randomPattern } from './patterns.js';
import { seedShape } from './settings.js';

const schema = z.strictObject({
  kind: z.literal('fixed'),
  states: patternSchema.optional().describe('One for each cell; drawn once if absent'),
  ...seedShape,
});

/** Holds one pattern, whatever Alice does. */
export const fixed = attackerKind(schema, ({ states }, random) => {
  let held: Pattern | undefined = states;
  return { move: ({ surface }) => (held ??= randomPattern(surface, random)) };
});
