import type { Solver, SolverSettings } from './options.js';
import { solveRobust } from './robust/robust.js';

/** One line for each method. A solver refuses a channel past its size limit with `too-large`, before any work. */
export const METHODS: Partial<Record<SolverSettings['method'], Solver>> = {
  robust: solveRobust,
};
