import { z } from 'zod';
import { attackerKind } from './attacker.js';
import { randomPattern } from './patterns.js';
import { seedShape } from './settings.js';

/** Hops to a new pattern in every round. */
export const random = attackerKind(z.strictObject({ kind: z.literal('random'), ...seedShape }), (_, draws) => ({
  move: ({ surface }) => randomPattern(surface, draws),
}));
