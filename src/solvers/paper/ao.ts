import type { Channel } from '../../model/channel.js';
import type { Design } from '../../model/design.js';
import type { SolveContext, Solver, SolverSettings } from '../options.js';
import { normalise } from '../problem.js';
import type { RelaxationSolver } from '../sdp/relaxation.js';
import { BUILT_IN_SOLVER } from '../sdp/solver.js';
import { requireElementsWithin } from '../size-limit.js';
import { iterate, type Moves } from './iterate.js';
import { ratesAt } from './position.js';
import { PaperSteps } from './steps.js';

const MAX_ELEMENTS = { bob: 4096, eve: 4096 };
const DEFAULT_ITERATIONS = 10;

/** The paper's Algorithm 1, with its relaxations solved by `solver`. */
export function alternate(
  channel: Channel,
  settings: SolverSettings,
  context: SolveContext,
  solver: RelaxationSolver,
): Design {
  requireElementsWithin(channel, 'ao', MAX_ELEMENTS);
  const steps = new PaperSteps(normalise(channel), settings, solver);
  const moves: Moves = {
    bob: (position) => steps.moveSurface(position, 'bob'),
    eve: (position) => steps.moveSurface(position, 'eve'),
    watched: (position) => ratesAt(steps.problem, position).secrecy,
  };
  const iterations = settings.iterations ?? DEFAULT_ITERATIONS;
  return iterate(channel, settings, context, { steps, movesFrom: () => moves, iterations });
}

export const solveAo: Solver = (channel, settings, context) =>
  Promise.resolve(alternate(channel, settings, context, BUILT_IN_SOLVER));
