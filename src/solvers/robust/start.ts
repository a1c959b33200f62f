import type { Random } from '../../math/random.js';
import { levelsOf } from '../../model/codebook.js';
import { climb, type Contest } from '../contest/contest.js';
import { searchContest, type Thoroughness } from '../contest/search.js';
import { copyOf, normaliseBeam, type Arena, type Candidate } from './arena.js';
import { Surrogate } from './surrogate.js';

const STEERING = { iterations: 4, tolerance: 1e-3, reach: 0.7 };
const BLUR_SHRINK = 0.5;
const BLUR0 = 1;
const BLUR1 = 0.3;
const MAX_STAGES = 16;

/** The RMS amplitude that a random pattern sends to Eve. */
function scatterAtEve({ terms }: Contest, radius: number): number {
  let sum = 0;
  for (let at = 0; at < terms.length; at += 4) sum += terms[at + 2] ** 2 + terms[at + 3] ** 2;
  return radius * Math.sqrt(sum);
}

/** Makes candidates that are good for the surrogate, by turns of the pattern and the beam as the blur shrinks. */
export class Starter {
  private readonly surrogate: Surrogate;

  constructor(
    private readonly arena: Arena,
    private readonly random: Random,
  ) {
    this.surrogate = new Surrogate(arena);
  }

  fresh(): Candidate {
    const { arena, random } = this;
    const { elements, codebook } = arena.surfaces.bob;
    const states = new Uint8Array(elements).map(() => random.integer(levelsOf(codebook)));
    const beam = new Float64Array(2 * arena.antennas).map(() => random.gaussian());
    return this.settle(arena.candidate(states, beam));
  }

  /** Starts from a good candidate, shaken by a random amount. */
  near(parent: Candidate): Candidate {
    const { arena, random } = this;
    const candidate = copyOf(parent);
    const levels = levelsOf(arena.surfaces.bob.codebook);
    const shake = random.uniform();
    arena.setPattern(
      candidate,
      parent.states.map((state) => (random.uniform() < shake ? random.integer(levels) : state)),
    );
    const deviation = (0.7 * random.uniform()) / Math.sqrt(2 * arena.antennas);
    candidate.beam = parent.beam.map((weight) => weight + deviation * random.gaussian());
    normaliseBeam(candidate.beam);
    return this.settle(candidate);
  }

  /** For the beam of `guide`, the best pattern for the surrogate that a search of all patterns finds. */
  swept(guide: Candidate, thoroughness: Thoroughness): Candidate {
    const { arena, surrogate } = this;
    surrogate.jamWeight = 1;
    surrogate.value(guide.gains, guide.beam);
    const { best } = searchContest(arena.bobContest(guide.beam, surrogate.margin), thoroughness);
    return arena.candidate(best.states, guide.beam.slice());
  }

  private settle(candidate: Candidate): Candidate {
    const { arena, surrogate, random } = this;
    const { elements, radius } = arena.surfaces.bob;
    surrogate.jamWeight = 0.2 + random.uniform();
    surrogate.value(candidate.gains, candidate.beam);
    const scatter = scatterAtEve(arena.bobContest(candidate.beam, surrogate.margin), radius);
    surrogate.blur = BLUR0 * scatter * 4 ** (2 * random.uniform() - 1);
    // On a small surface, fitting the pattern to a random beam first would leave few different starts.
    let movesPattern = random.uniform() * (elements + 8) > 8;
    for (let stage = 0; stage < MAX_STAGES; stage++) {
      const before = candidate.states;
      if (movesPattern) {
        const margin = { own: stage === 0 ? 0 : surrogate.margin.own, rival: surrogate.margin.rival };
        arena.setPattern(
          candidate,
          climb(arena.bobContest(candidate.beam, margin), before.slice(), surrogate.blur).states,
        );
      }
      this.steer(candidate);
      const settled = candidate.states.every((state, n) => state === before[n]);
      const sharp = surrogate.blur < BLUR1 * (1 + surrogate.margin.rival);
      if (sharp && settled && stage > 1) break;
      if (!sharp) surrogate.blur *= settled && movesPattern ? BLUR_SHRINK ** 3 : BLUR_SHRINK;
      movesPattern = true;
    }
    surrogate.blur = 0.03 * (1 + surrogate.margin.rival);
    this.steer(candidate);
    return candidate;
  }

  private steer(candidate: Candidate): void {
    const { arena, surrogate } = this;
    const nullWidth = Math.sqrt(1 + surrogate.blur * (surrogate.blur + surrogate.margin.rival));
    arena.steer(candidate, (beam, gradient) => surrogate.value(candidate.gains, beam, gradient), nullWidth, STEERING);
  }
}
