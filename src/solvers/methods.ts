/**
 * One line for each method. Each is loaded when first used, so that --help can list the names cheaply.
 * A solver refuses a channel past its size limit with `too-large`, before any work.
 */
export const METHODS = {
  robust: async () => (await import('./robust/robust.js')).solveRobust,
  ao: async () => (await import('./paper/ao.js')).solveAo,
  gda: async () => (await import('./paper/gda.js')).solveGda,
  nash: async () => (await import('./paper/game/nash.js')).solveNash,
  hop: async () => (await import('./hop/hop.js')).solveHop,
  random: async () => (await import('./baselines/baselines.js')).solveRandom,
  'bob-only': async () => (await import('./baselines/baselines.js')).solveBobOnly,
  'ignore-surface': async () => (await import('./baselines/baselines.js')).solveIgnoringSurface,
  greedy: async () => (await import('./baselines/baselines.js')).solveGreedy,
};
