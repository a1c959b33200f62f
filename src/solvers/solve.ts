import type { z } from 'zod';
import { systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { validate } from '../core/validate.js';
import type { Channel } from '../model/channel.js';
import type { Design } from '../model/design.js';
import { METHODS } from './methods.js';
import { solverSettingsSchema, type SolveContext } from './options.js';

/** Finds a design by the method that the settings name. It keeps the calling thread busy until it is done. */
export async function solve(
  channel: Channel,
  settings: z.input<typeof solverSettingsSchema> = {},
  context: SolveContext = {},
): Promise<Design> {
  const parsed = validate(solverSettingsSchema, settings, 'solver settings');
  const solver = METHODS[parsed.method];
  if (!solver)
    throw new IrsdError('bad-input', `method: found ${parsed.method}, expected ${Object.keys(METHODS).join(', ')}`);
  const clock = context.clock ?? systemClock;
  const startMs = clock.monotonicMs();
  const design = await solver(channel, parsed, context);
  return { ...design, method: parsed.method, solveMs: clock.monotonicMs() - startMs };
}
