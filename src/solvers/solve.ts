import { systemClock } from '../core/clock.js';
import { validate } from '../core/validate.js';
import { subcarriersOf } from '../model/band.js';
import type { Channel } from '../model/channel.js';
import { completed, type ScoredDesign } from '../model/design.js';
import { eavesdroppersOf } from '../model/receivers.js';
import { requireBoundable, upperBound } from './bound/upper-bound.js';
import { METHODS } from './methods.js';
import { solverSettingsSchema, type SolveContext, type SolveSettings } from './options.js';
import { requireWithinScope } from './scope.js';

/** Finds a design by the method that the settings name. It keeps the calling thread busy until it is done. */
export async function solve(
  channel: Channel,
  settings: SolveSettings = {},
  context: SolveContext = {},
): Promise<ScoredDesign> {
  const parsed = validate(solverSettingsSchema, settings, 'solver settings');
  const { method, bound, colluding } = parsed;
  requireWithinScope(parsed, eavesdroppersOf(channel.direct).length, subcarriersOf(channel));
  if (bound) requireBoundable(channel);
  const solver = await METHODS[method]();
  const { clock = systemClock, onProgress } = context;
  const startMs = clock.monotonicMs();
  const design = await solver(channel, parsed, context);
  const rate = {
    ...design.rate,
    ...(bound && { upperBound: upperBound(channel, design.states, { colluding, onProgress }) }),
  };
  return completed({ ...design, rate, method, solveMs: clock.monotonicMs() - startMs });
}
