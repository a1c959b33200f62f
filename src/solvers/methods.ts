import { solveBobOnly, solveGreedy, solveIgnoringSurface, solveRandom } from './baselines.js';
import { solveNash } from './game/nash.js';
import { solveHop } from './hop/hop.js';
import type { Solver, SolverSettings } from './options.js';
import { solveAo } from './paper/ao.js';
import { solveGda } from './paper/gda.js';
import { solveRobust } from './robust/robust.js';

/** One line for each method. A solver refuses a channel past its size limit with `too-large`, before any work. */
export const METHODS: Record<SolverSettings['method'], Solver> = {
  robust: solveRobust,
  ao: solveAo,
  gda: solveGda,
  nash: solveNash,
  hop: solveHop,
  random: solveRandom,
  'bob-only': solveBobOnly,
  'ignore-surface': solveIgnoringSurface,
  greedy: solveGreedy,
};
