import type { Random } from '../../../math/random.js';
import { levelsOf } from '../../../model/codebook.js';
import { climb, type PowerRatio } from '../../certificate/pair/ratio.js';
import { maximiseRatio, type Thoroughness } from '../../certificate/pair/search.js';
import { copyOf, normaliseBeam, type PackedPair, type Candidate } from './packed-pair.js';
import { Follower } from './follower.js';
import { Surrogate } from './surrogate.js';

const STEERING = { iterations: 6, tolerance: 1e-3, reach: 0.7 };
const MAX_STAGES = 16;
/** Each start draws its settings from these ranges, since no one value suits every channel. */
const JAM_WEIGHT = [0.25, 1.2] as const;
/** In units of what a random pattern scatters to Eve. */
const FIRST_BLUR = [0.7, 10] as const;
/** How much the blur may count for, against the least that Eve hears in any case: her noise and her surface. */
const HAZE = [0.04, 1] as const;
/** Against that same floor, a blur this small no longer hides anything. */
const SHARP = 0.3;
/** With about this many elements or fewer, a start tends to keep its random pattern for the first stage. */
const FEW_ELEMENTS = 8;
/** Annealing and taking turns each miss designs that the other finds. */
const ANNEALED_SHARE = 0.45;
/** Past this, fewer starts are annealed: their cost grows with the square of the antennas. */
const MANY_ANTENNAS = 16;

/** The RMS amplitude that a random pattern sends to Eve. */
function scatterAtEve({ terms }: PowerRatio, radius: number): number {
  let sum = 0;
  for (let at = 0; at < terms.length; at += 4) sum += terms[at + 2] ** 2 + terms[at + 3] ** 2;
  return radius * Math.sqrt(sum);
}

/** Makes candidates that are good for the surrogate. */
export class Starter {
  private readonly surrogate: Surrogate;
  private readonly follower: Follower;

  constructor(
    private readonly pair: PackedPair,
    private readonly random: Random,
  ) {
    this.surrogate = new Surrogate(pair);
    this.follower = new Follower(pair, random);
  }

  fresh(): Candidate {
    const { pair, random } = this;
    const { elements, codebook } = pair.surfaces.bob;
    const states = new Uint8Array(elements).map(() => random.integer(levelsOf(codebook)));
    const beam = new Float64Array(2 * pair.antennas).map(() => random.gaussian());
    return this.settle(pair.candidate(states, beam));
  }

  /** Starts from a good candidate, shaken by a random amount. */
  near(parent: Candidate): Candidate {
    const { pair, random } = this;
    const candidate = copyOf(parent);
    const levels = levelsOf(pair.surfaces.bob.codebook);
    const share = random.uniform();
    const shaken = parent.states.map((state) => (random.uniform() < share ? random.integer(levels) : state));
    pair.setPattern(candidate, shaken);
    const deviation = (0.7 * random.uniform()) / Math.sqrt(2 * pair.antennas);
    candidate.beam = parent.beam.map((weight) => weight + deviation * random.gaussian());
    normaliseBeam(candidate.beam);
    return this.settle(candidate);
  }

  /** For the beam of `guide`, the best pattern for the surrogate that a search of all patterns finds. */
  swept(guide: Candidate, thoroughness: Thoroughness): Candidate {
    const { pair, surrogate } = this;
    surrogate.jamWeight = 1;
    surrogate.value(guide.gains, guide.beam);
    // With no jamming to stand in for, the margin is exact.
    const margin =
      pair.surfaces.eve.elements > 0 ? surrogate.margin : { own: -pair.margin.bob, rival: pair.margin.eve };
    const { best } = maximiseRatio(pair.bobRatio(guide.beam, margin), thoroughness);
    return pair.candidate(best.states, guide.beam.slice());
  }

  private settle(candidate: Candidate): Candidate {
    const { pair, surrogate, random } = this;
    surrogate.jamWeight = random.logUniform(JAM_WEIGHT);
    const share = pair.antennas > 1 ? ANNEALED_SHARE * Math.min(1, MANY_ANTENNAS / pair.antennas) : 0;
    if (random.uniform() < share) this.follower.settle(candidate, surrogate.jamWeight);
    else this.takeTurns(candidate);
    surrogate.value(candidate.gains, candidate.beam);
    surrogate.leakWeight = 1;
    surrogate.blur = (SHARP / 10) * (1 + surrogate.margin.rival);
    this.steer(candidate);
    return candidate;
  }

  /** Improves the pattern and the beam by turns, as the blur shrinks. */
  private takeTurns(candidate: Candidate): void {
    const { pair, surrogate, random } = this;
    const { elements, radius } = pair.surfaces.bob;
    surrogate.value(candidate.gains, candidate.beam);
    // A random pattern leaves Bob so weak that jamming would hide every gain.
    surrogate.margin.own = 0;
    const scatter = scatterAtEve(pair.bobRatio(candidate.beam, surrogate.margin), radius);
    const oneElement = scatter / Math.sqrt(elements + 1);
    const haze = random.logUniform(HAZE);
    // On a small surface, fitting the pattern to a random beam first would leave few different starts.
    const holdsPattern = random.uniform() * (elements + FEW_ELEMENTS) < FEW_ELEMENTS;
    surrogate.blur = scatter * random.logUniform(FIRST_BLUR);
    for (let stage = 0; stage < MAX_STAGES; stage++) {
      const floor = 1 + surrogate.margin.rival;
      surrogate.leakWeight = Math.min(1, (haze * floor) / surrogate.blur);
      const moving = (stage === 0 && holdsPattern) || this.movePattern(candidate);
      this.steer(candidate);
      const leastBlur = Math.min(surrogate.blur, Math.max(oneElement, SHARP * floor));
      if (surrogate.blur === leastBlur && !moving && stage > 1) break;
      surrogate.blur = Math.max(leastBlur, surrogate.blur / (moving ? 2 : 8));
    }
  }

  /** Returns whether any element moved. */
  private movePattern(candidate: Candidate): boolean {
    const { pair } = this;
    const { blur, leakWeight, margin } = this.surrogate;
    // A ratio has no weight for the leak, so the rest of Eve's amplitude is scaled up instead.
    const ratio = pair.bobRatio(candidate.beam, { own: margin.own, rival: (1 + margin.rival) / leakWeight - 1 });
    return pair.setPattern(candidate, climb(ratio, candidate.states.slice(), blur).states) > 0;
  }

  private steer(candidate: Candidate): void {
    const { pair, surrogate } = this;
    if (pair.antennas === 1) {
      surrogate.value(candidate.gains, candidate.beam);
      return;
    }
    const { blur, leakWeight, margin } = surrogate;
    const nullWidth = Math.sqrt(1 + blur * (blur + margin.rival / leakWeight));
    pair.steer(candidate, (beam, gradient) => surrogate.value(candidate.gains, beam, gradient), nullWidth, STEERING);
  }
}
