import type { Random } from '../../../math/random.js';
import type { Budget } from '../../budget.js';
import type { Problem, Transmission } from '../../problem.js';
import type { Kernel, Scored, Stage } from '../kernel.js';
import { PackedProblem, type Candidate } from './packed-problem.js';
import { Polisher, type Finish } from './polish.js';
import { RelaxedPolisher } from './relaxed-polish.js';
import { Starter } from './start.js';

const GLANCE: Finish = { rounds: 0, tolerance: 0, sharpness: 1, iterations: 0, poolSize: 2, starts: 6, singles: 0 };
const FINE: Finish = {
  rounds: 16,
  tolerance: 1e-3,
  sharpness: 100,
  iterations: 40,
  poolSize: 64,
  starts: 24,
  singles: 2,
};
const FINISHES: Record<Stage, Finish> = {
  rough: { rounds: 5, tolerance: 5e-3, sharpness: 25, iterations: 24, poolSize: 32, starts: 12, singles: 0 },
  warm: { ...FINE, rounds: 8, singles: 0 },
  fine: FINE,
  final: { rounds: 16, tolerance: 2e-4, sharpness: 400, iterations: 80, poolSize: 96, starts: 64, singles: 0 },
};

/**
 * Between the samples of a zone, in 1/nat. The least rate over the samples would fit the few worst of them; a
 * minimum this soft weighs the whole lower tail, and holds better at positions that the search never saw.
 */
const ZONE_SHARPNESS = 2;

/** A finer polish would only fit the samples. */
const ZONE_FINISH: Finish = { ...FINISHES.rough, iterations: 40 };

/** Each reply costs in proportion to the subcarriers, so past this many the pool and the search for replies shrink. */
const FULL_POOL_SUBCARRIERS = 4;
const LEAST_POOL_SHARE = 0.25;

function overBand(finish: Finish, subcarriers: number): Finish {
  if (subcarriers === 1) return finish;
  const share = Math.max(LEAST_POOL_SHARE, Math.min(1, Math.sqrt(FULL_POOL_SUBCARRIERS / subcarriers)));
  const [poolSize, starts] = [finish.poolSize, finish.starts].map((count) => Math.ceil(share * count));
  return { ...finish, poolSize, starts, iterations: finish.iterations / 2, singles: 0 };
}

/** The kernel for any number of subcarriers, eavesdroppers and streams of noise. */
export class GeneralKernel implements Kernel<Candidate> {
  private readonly packed: PackedProblem;
  private readonly isZone: boolean;
  private readonly starter: Starter;
  private readonly polisher: Polisher | RelaxedPolisher;
  readonly scoresByBound: boolean;

  constructor(
    problem: Problem,
    { noiseStreams, isZone, equalPower }: { noiseStreams: number; isZone: boolean; equalPower?: boolean },
    random: Random,
    private readonly budget: Budget,
  ) {
    const acrossGroups = isZone ? ZONE_SHARPNESS : Infinity;
    this.isZone = isZone;
    this.packed = new PackedProblem(problem, 1 + noiseStreams, equalPower);
    this.starter = new Starter(this.packed, random, acrossGroups);
    this.scoresByBound = !isZone && RelaxedPolisher.suits(this.packed);
    this.polisher = this.scoresByBound
      ? new RelaxedPolisher(this.packed, random)
      : new Polisher(this.packed, random, acrossGroups);
  }

  fresh(): Candidate {
    return this.starter.fresh();
  }

  near(leader: Candidate): Candidate {
    return this.starter.near(leader);
  }

  scored(candidate: Candidate): Scored<Candidate> {
    return this.polisher.run(candidate, overBand(GLANCE, this.packed.shape.subcarriers), this.budget);
  }

  polish(candidate: Candidate, stage: Stage): Scored<Candidate> {
    const finish = this.isZone && stage !== 'rough' ? ZONE_FINISH : FINISHES[stage];
    return this.polisher.run(candidate, overBand(finish, this.packed.shape.subcarriers), this.budget);
  }

  candidateOf(transmission: Transmission): Candidate {
    const { packed } = this;
    const candidate = packed.candidate(Uint8Array.from(transmission.states), packed.beamsOf(transmission));
    return packed.shape.streams > 1 && !transmission.noise?.length ? this.starter.masked(candidate) : candidate;
  }

  transmissionOf(candidate: Candidate): Transmission {
    return this.packed.transmissionOf(candidate);
  }
}
