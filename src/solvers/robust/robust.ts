import { scaled, squaredNorm } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import { Budget } from '../budget.js';
import { climb } from '../contest/contest.js';
import { evaluate, toAction } from '../evaluate.js';
import type { Solver } from '../options.js';
import { normalise } from '../problem.js';
import { contestFor, worstCase, type Play } from '../worst-case.js';

const STARTS = 16;

export const solveRobust: Solver = (channel, settings, context) => {
  const problem = normalise(channel, settings.useUncertainty);
  const random = seededRandom(settings.seed, 'robust');
  const budget = new Budget(settings, context);
  const found: (Play & { rate: number })[] = [];
  while (found.length < STARTS && budget.spend()) {
    const draw = random.complexGaussian(problem.antennas);
    const beamformer = scaled(draw, 1 / Math.sqrt(squaredNorm(draw)));
    const contest = contestFor(problem, 'bob', problem.direct, beamformer);
    const { states } = climb(contest, Uint8Array.from(random.pattern(contest.elements, contest.codebook.re.length)));
    found.push({ states, beamformer, rate: worstCase(problem, { states, beamformer }).rate });
  }
  const best = found.reduce((a, b) => (b.rate > a.rate ? b : a));
  return Promise.resolve({ ...evaluate(channel, toAction(channel, best)), work: budget.work });
};
