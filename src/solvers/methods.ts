import type { MethodName } from './names.js';
import type { Solver } from './options.js';

/**
 * One line for each method, which is loaded when first used.
 * A solver refuses a channel past its size limit with `too-large`, before any work.
 */
export const METHODS: Record<MethodName, () => Promise<Solver>> = {
  robust: async () => (await import('./robust/robust.js')).solveRobust,
  ao: async () => (await import('./paper/ao.js')).solveAo,
  gda: async () => (await import('./paper/gda.js')).solveGda,
  nash: async () => (await import('./paper/nash.js')).solveNash,
  hop: async () => (await import('./hop/hop.js')).solveHop,
  random: async () => (await import('./baselines/baselines.js')).solveRandom,
  'bob-only': async () => (await import('./baselines/baselines.js')).solveBobOnly,
  'ignore-surface': async () => (await import('./baselines/baselines.js')).solveIgnoringSurface,
  greedy: async () => (await import('./baselines/baselines.js')).solveGreedy,
};
