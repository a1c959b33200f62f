import { seededRandom, type Random } from '../../math/random.js';
import type { Channel } from '../../model/channel.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import type { Budget } from '../budget.js';
import { hedge, pairOf, type Problem, type Transmission } from '../problem.js';
import { loudestPattern } from './angle-sweep.js';
import { wavesFor, type Effort } from './effort.js';
import { GeneralKernel } from './general/general-kernel.js';
import type { Kernel, Scored } from './kernel.js';
import { PairKernel } from './pair/pair-kernel.js';
import type { Progress } from './progress.js';
import { Search } from './search.js';
import { tryWarmStart, type Earlier } from './warm.js';

/** The first wave is short, so that a tight time budget still ends with a polished design. */
const FIRST_WAVE_STARTS = 4;
/** In other waves: what one costs whose every score needs a relaxation. */
const RELAXED_WAVE_COST = 3;

export interface Job {
  /** Of a zone, only the samples that a search may see. */
  channel: Channel;
  /** With no margins. */
  exact: Problem;
  /** On an estimate, the same with its stated error. */
  erring?: Problem;
  useUncertainty: boolean;
  isZone: boolean;
  equalPower?: boolean;
  effort: Effort;
  seed: number;
  budget: Budget;
  progress: Progress;
}

/** Further ways to find a candidate from the best so far, each a unit of work. */
type Finder<C> = (best: C) => C;

function searchCold<C>(search: Search<C>, waves: number, finders: Finder<C>[], { budget, progress }: Job): Scored<C> {
  const steps = waves + finders.length + 1;
  progress.begin(0, steps);
  let best = search.wave(FIRST_WAVE_STARTS);
  for (let done = 1; done < steps - 1 && budget.spend(); done++) {
    progress.begin(done, steps);
    best = done < waves ? search.wave() : search.challenge(finders[done - waves](best));
  }
  progress.begin(steps - 1, steps);
  return search.finish(best);
}

/** Each link in a chain of warm starts draws its own probes, so that a slow drift is noticed in the end. */
const randomFor = ({ seed }: Job, earlier?: Earlier): Random =>
  seededRandom(seed, 'robust', earlier?.worstCase ?? 'cold');

function searchWith<C>(
  kernel: Kernel<C>,
  random: Random,
  job: Job,
  waves: number,
  earlier?: Earlier,
  finders: Finder<C>[] = [],
): Scored<Transmission> {
  const search = new Search(kernel, random, job.budget);
  const exact = job.erring || kernel.scoresByBound ? job.exact : undefined;
  const best = (earlier && tryWarmStart(search, earlier, exact)) ?? searchCold(search, waves, finders, job);
  return { ...kernel.transmissionOf(best), score: best.score };
}

function searchPair(problem: Problem, job: Job, last?: Earlier): Scored<Transmission> {
  const { antennas, surfaces } = problem;
  // With one antenna and no hostile surface a sweep solves the whole problem, and quickly.
  const isOneSweep = antennas === 1 && surfaces.eve.elements === 0;
  const earlier = isOneSweep ? undefined : last;
  const random = randomFor(job, earlier);
  const isHedged = problem === job.erring && eavesdroppersOf(problem.direct).length === 1;
  const kernel = new PairKernel(pairOf(isHedged ? hedge(job.channel) : problem), random, job.budget);
  const sweeps = antennas === 1 ? job.effort.sweeps : [];
  const finders = sweeps.map((sweep) => (best: ReturnType<PairKernel['fresh']>) => kernel.swept(best, sweep));
  return searchWith(kernel, random, job, isOneSweep ? 1 : job.effort.waves, earlier, finders);
}

function searchFor(problem: Problem, job: Job, noiseStreams: number, earlier?: Earlier): Scored<Transmission> {
  const isPair = eavesdroppersOf(problem.direct).length <= 1 && problem.subcarriers === 1 && noiseStreams === 0;
  if (isPair) return searchPair(problem, job, earlier);
  const random = randomFor(job, earlier);
  const kernel = new GeneralKernel(problem, { ...job, noiseStreams }, random, job.budget);
  const waves = wavesFor(job.effort, problem, noiseStreams) / (kernel.scoresByBound ? RELAXED_WAVE_COST : 1);
  return searchWith(kernel, random, job, Math.ceil(waves), earlier);
}

/** With one antenna, nobody listening and no hostile surface, the best pattern is known exactly. */
function loudest({ antennas, subcarriers, direct, surfaces }: Problem): Transmission | undefined {
  if (antennas * subcarriers > 1 || eavesdroppersOf(direct).length > 0 || surfaces.eve.elements > 0) return undefined;
  const base = { re: direct.bob.re[0], im: direct.bob.im[0] };
  const states = loudestPattern(base, surfaces.bob.cascade.bob, surfaces.bob.codebook);
  return { states, beamformer: { re: Float64Array.of(1), im: Float64Array.of(0) } };
}

/** The best transmission at full power with this many streams of noise that the search finds, and its score. */
export function findTransmission(job: Job, noiseStreams: number, earlier?: Earlier): Transmission & { score?: number } {
  const { exact, erring, useUncertainty, budget } = job;
  const known = loudest(exact);
  if (known && budget.spend()) return known;
  const best = searchFor((useUncertainty && erring) || exact, job, noiseStreams, earlier);
  // When the stated error swamps every design, it no longer tells good ones from bad.
  const isSwamped = useUncertainty && erring && best.score <= 0 && noiseStreams === 0 && budget.spend();
  return isSwamped ? searchFor(exact, job, noiseStreams, earlier) : best;
}
