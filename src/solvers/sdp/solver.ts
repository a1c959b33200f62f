import { relaxGain } from './gain.js';
import { relaxRatio } from './ratio.js';
import type { RelaxationSolver } from './relaxation.js';

export const BUILT_IN_SOLVER: RelaxationSolver = { gain: relaxGain, ratio: relaxRatio };
