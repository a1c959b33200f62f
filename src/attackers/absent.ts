import { z } from 'zod';
import { attackerKind } from './attacker.js';
import { restingPattern } from './patterns.js';

/** A board cannot be carried out of the room, so it rests and is never sounded: to Alice it is one more wall. */
export const absent = attackerKind(z.strictObject({ kind: z.literal('absent') }), () => ({
  hidesInTraining: true,
  absent: true,
  move: ({ surface }) => restingPattern(surface),
}));
