import { estimateChannel } from '../../estimation/estimate.js';
import { secrecyMap } from '../../room/map.js';
import { evaluate } from '../../solvers/evaluate.js';
import { evaluateMix } from '../../solvers/hop/evaluate-mix.js';
import { solve } from '../../solvers/solve.js';
import type { Compute, JobControl, Jobs } from './compute.js';

type Handlers = {
  [Name in keyof Jobs]: (
    input: Jobs[Name]['input'],
    control: JobControl,
  ) => Jobs[Name]['output'] | Promise<Jobs[Name]['output']>;
};

const handlers: Handlers = {
  solve: ({ channel, settings, ...context }, { onProgress }) => solve(channel, settings, { ...context, onProgress }),
  evaluate: ({ channel, action, threat }) =>
    'mix' in action && action.mix ? evaluateMix(channel, action.mix, threat) : evaluate(channel, action, threat),
  estimate: ({ setup, soundings, ...options }) => estimateChannel(setup, soundings, options),
  map: secrecyMap,
};

/** Blocks the calling thread, so it is for threads that hold no port. */
export const computeHere: Compute = async (name, input, control = {}) => handlers[name](input, control);
