import { zeroVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import type { Design } from '../../model/design.js';
import { Budget } from '../budget.js';
import { evaluate, toAction } from '../evaluate.js';
import type { SolveContext, Solver, SolverSettings } from '../options.js';
import { hedge, normalise, type Problem } from '../problem.js';
import type { Play } from '../worst-case.js';
import { Arena } from './arena.js';
import { planFor, type Plan } from './effort.js';
import type { Scored } from './polish.js';
import { fromBeam } from './rows.js';
import { Search } from './search.js';
import { tryWarmStart } from './warm.js';

/** The first wave is short, so that a tight time budget still ends with a polished design. */
const FIRST_WAVE_STARTS = 4;

interface Job {
  channel: Channel;
  plan: Plan;
  seed: number;
  budget: Budget;
  context: SolveContext;
}

/** With one antenna and no hostile surface a sweep solves the whole problem, and quickly. */
const isOneSweep = ({ antennas, surfaces }: Arena): boolean => antennas === 1 && surfaces.eve.elements === 0;

function searchCold(search: Search, arena: Arena, { plan, budget, context }: Job): Scored {
  const sweeps = arena.antennas === 1 ? plan.sweeps : [];
  const waves = isOneSweep(arena) ? 1 : plan.waves;
  let best = search.wave(FIRST_WAVE_STARTS);
  const steps = [
    ...Array.from({ length: waves - 1 }, () => () => search.wave()),
    ...sweeps.map((thoroughness) => () => search.sweep(best, thoroughness)),
  ];
  for (const [done, step] of steps.entries()) {
    if (!budget.spend()) break;
    context.onProgress?.({ stage: 'robust', fraction: (done + 1) / (steps.length + 2) });
    best = step();
  }
  return search.finish(best);
}

function searchFor(problem: Problem, job: Job): Scored {
  const arena = new Arena(problem);
  const warmStart = isOneSweep(arena) ? undefined : job.context.warmStart;
  // Each link in a chain of warm starts draws its own probes, so that a slow drift is noticed in the end.
  const random = seededRandom(job.seed, 'robust', warmStart?.rate?.worstCase ?? 'cold');
  const search = new Search(arena, random, job.budget);
  return (warmStart && tryWarmStart(search, arena, job.channel, warmStart)) ?? searchCold(search, arena, job);
}

function findPlay(job: Job, { useUncertainty }: SolverSettings): Play {
  let best = searchFor((useUncertainty ? hedge : normalise)(job.channel), job);
  // When the stated error swamps every design, it no longer tells good ones from bad.
  if (useUncertainty && job.channel.uncertainty && best.score <= 0 && job.budget.spend()) {
    best = searchFor(normalise(job.channel), job);
  }
  return { states: best.states, beamformer: fromBeam(best.beam) };
}

/**
 * Under any one reply the rate moves away from zero as the power rises. So full power is best where the worst case
 * is positive, and silence where it is negative.
 */
function atBestPower(channel: Channel, play: Play): Design {
  const loud = evaluate(channel, toAction(channel, play));
  if (loud.rate.worstCase >= 0) return loud;
  const silent = toAction(channel, { ...play, beamformer: zeroVector(play.beamformer.re.length) });
  return { ...evaluate(channel, silent), claim: { rate: loud.rate.worstCase, assumes: 'Alice sends at full power' } };
}

/** The max-min problem itself: the pattern and beamformer with the best rate under Eve's best reply. */
export const solveRobust: Solver = (channel, settings, context) => {
  const budget = new Budget(settings, context);
  const job = { channel, plan: planFor(channel, settings.effort), seed: settings.seed, budget, context };
  return Promise.resolve({ ...atBestPower(channel, findPlay(job, settings)), work: budget.work });
};
