import { zeroVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import type { Design } from '../../model/design.js';
import { Budget } from '../budget.js';
import { evaluate, toAction } from '../evaluate.js';
import type { Solver, SolverSettings, WarmStart } from '../options.js';
import { hedge, normalise, type Problem } from '../problem.js';
import type { Transmission } from '../problem.js';
import { PackedPair } from './pair/packed-pair.js';
import { effortFor, type Effort } from './effort.js';
import type { Scored } from './pair/polish.js';
import { Progress } from './progress.js';
import { fromBeam } from './pair/rows.js';
import { Search } from './search.js';
import { tryWarmStart } from './warm.js';

/** The first wave is short, so that a tight time budget still ends with a polished design. */
const FIRST_WAVE_STARTS = 4;

interface Job {
  channel: Channel;
  plan: Effort;
  seed: number;
  budget: Budget;
  progress: Progress;
  warmStart?: WarmStart;
}

/** With one antenna and no hostile surface a sweep solves the whole problem, and quickly. */
const isOneSweep = ({ antennas, surfaces }: PackedPair): boolean => antennas === 1 && surfaces.eve.elements === 0;

function searchCold(search: Search, pair: PackedPair, { plan, budget, progress }: Job): Scored {
  const sweeps = pair.antennas === 1 ? plan.sweeps : [];
  const waves = isOneSweep(pair) ? 1 : plan.waves;
  const steps = waves + sweeps.length + 1;
  progress.begin(0, steps);
  let best = search.wave(FIRST_WAVE_STARTS);
  for (let done = 1; done < steps - 1 && budget.spend(); done++) {
    progress.begin(done, steps);
    best = done < waves ? search.wave() : search.sweep(best, sweeps[done - waves]);
  }
  progress.begin(steps - 1, steps);
  return search.finish(best);
}

function searchFor(problem: Problem, job: Job): Scored {
  const pair = new PackedPair(problem);
  const warmStart = isOneSweep(pair) ? undefined : job.warmStart;
  // Each link in a chain of warm starts draws its own probes, so that a slow drift is noticed in the end.
  const random = seededRandom(job.seed, 'robust', warmStart?.rate?.worstCase ?? 'cold');
  const search = new Search(pair, random, job.budget);
  return (warmStart && tryWarmStart(search, pair, job.channel, warmStart)) ?? searchCold(search, pair, job);
}

function findPlay(job: Job, { useUncertainty }: SolverSettings): Transmission {
  let best = searchFor(useUncertainty ? hedge(normalise(job.channel, true)) : normalise(job.channel), job);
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
function atBestPower(channel: Channel, transmission: Transmission): Design {
  const loud = evaluate(channel, toAction(channel, transmission));
  if (loud.rate.worstCase >= 0) return loud;
  const silent = toAction(channel, { ...transmission, beamformer: zeroVector(transmission.beamformer.re.length) });
  return { ...evaluate(channel, silent), claim: { rate: loud.rate.worstCase, assumes: 'Alice sends at full power' } };
}

/** The max-min problem itself: the pattern and beamformer with the best rate under Eve's best reply. */
export const solveRobust: Solver = (channel, settings, context) => {
  const plan = effortFor(channel, settings.effort);
  const progress = new Progress(context.onProgress);
  const budget = new Budget(settings, context, () => progress.tick());
  const job = { channel, plan, seed: settings.seed, budget, progress, warmStart: context.warmStart };
  return Promise.resolve({ ...atBestPower(channel, findPlay(job, settings)), work: budget.work });
};
