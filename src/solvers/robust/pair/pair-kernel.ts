import type { Random } from '../../../math/random.js';
import type { Budget } from '../../budget.js';
import type { Thoroughness } from '../../certificate/pair/search.js';
import type { Problem, Transmission } from '../../problem.js';
import type { Kernel, Scored, Stage } from '../kernel.js';
import { PackedPair, type Candidate } from './packed-pair.js';
import { polish, type Finish } from './polish.js';
import { ringOfReplies } from './replies.js';
import { fromBeam, toBeam } from './rows.js';
import { Starter } from './start.js';

const ROUGH: Finish = {
  rounds: 5,
  tolerance: 3e-3,
  doublings: 5,
  phases: 12,
  poolSize: 32,
  variations: 256,
  singles: 0,
  confirms: false,
};
const FINE: Finish = {
  rounds: 20,
  tolerance: 3e-4,
  doublings: 8,
  phases: 24,
  poolSize: 64,
  variations: 2048,
  singles: 2,
  confirms: true,
};
const FINISHES: Record<Stage, Finish> = {
  rough: ROUGH,
  warm: { ...FINE, rounds: 8, tolerance: 1e-3, variations: 2 ** 10, singles: 0 },
  fine: FINE,
  final: { ...FINE, tolerance: 1e-5, doublings: 13, variations: 2 ** 13, singles: 0 },
};

/** The fast kernel for the paper's case: one eavesdropper, one subcarrier and no artificial noise. */
export class PairKernel implements Kernel<Candidate> {
  private readonly pair: PackedPair;
  private readonly starter: Starter;

  constructor(
    problem: Problem,
    private readonly random: Random,
    private readonly budget: Budget,
  ) {
    this.pair = new PackedPair(problem);
    this.starter = new Starter(this.pair, random);
  }

  fresh(): Candidate {
    return this.starter.fresh();
  }

  near(leader: Candidate): Candidate {
    return this.starter.near(leader);
  }

  /** Keeps the beam of `guide`, and searches all patterns. */
  swept(guide: Candidate, thoroughness: Thoroughness): Candidate {
    return this.starter.swept(guide, thoroughness);
  }

  scored(candidate: Candidate): Scored<Candidate> {
    const [{ advantage }] = ringOfReplies(this.pair.eveRatio(candidate), ROUGH.phases, 0);
    return { ...candidate, score: -Math.log(advantage) };
  }

  polish(candidate: Candidate, stage: Stage): Scored<Candidate> {
    return polish(this.pair, this.random, this.budget, candidate, FINISHES[stage]);
  }

  candidateOf({ states, beamformer }: Transmission): Candidate {
    return this.pair.candidate(Uint8Array.from(states), toBeam(beamformer));
  }

  transmissionOf({ states, beam }: Candidate): Transmission {
    return { states, beamformer: fromBeam(beam) };
  }
}
