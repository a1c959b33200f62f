import type { z } from 'zod';
import { systemClock } from '../core/clock.js';
import { validate } from '../core/validate.js';
import type { Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { eavesdroppersOf } from '../model/receivers.js';
import { METHODS } from './methods.js';
import { solverSettingsSchema, type SolveContext } from './options.js';
import { requireWithinScope } from './scope.js';

/** Finds a design by the method that the settings name. It keeps the calling thread busy until it is done. */
export async function solve(
  channel: Channel,
  settings: z.input<typeof solverSettingsSchema> = {},
  context: SolveContext = {},
): Promise<Design> {
  const parsed = validate(solverSettingsSchema, settings, 'solver settings');
  requireWithinScope(parsed, eavesdroppersOf(channel.direct).length);
  const solver = await METHODS[parsed.method]();
  const clock = context.clock ?? systemClock;
  const startMs = clock.monotonicMs();
  const design = await solver(channel, parsed, context);
  return { ...design, method: parsed.method, solveMs: clock.monotonicMs() - startMs };
}
