import type { Random } from '../../../math/random.js';
import { rangeDot } from '../../../math/real-vector.js';
import { Climber } from './climber.js';
import { copyOf, toUnitNorm, type Candidate, type PackedProblem } from './packed-problem.js';
import { SoftWorst } from './soft-worst.js';

const STEERING = { iterations: 25, tolerance: 1e-3 };
const STAGES = 6;
/** Each start draws its settings from these ranges, since no one value suits every channel. */
const NOISE_TO_SIGNAL = [0.003, 1] as const;
/** Eve cannot do every harm at full strength at once. The share that counts, of each. */
const JAM = [0.15, 1] as const;
const LIFT = [0.6, 1.5] as const;
const CANCEL = [0.1, 1] as const;
/** In units of what a random pattern scatters, and of what one element does. */
const FIRST_BLUR = [0.1, 3] as const;
const LAST_BLUR = [0.02, 0.5] as const;
/** In nats, times the elements. */
const FIRST_TEMPERATURE = [0.1, 1.5] as const;
const COOLING = 0.1;
/** For each stage, where the pattern alone must make the nulls. */
const ANNEALING_SWEEPS = 6;
const SHARPNESS = [3, 20] as const;

/** Makes candidates that are good for a smooth stand-in, in which the hostile surface is only a margin. */
export class Starter {
  private readonly worst: SoftWorst;
  private readonly climber: Climber;

  constructor(
    private readonly packed: PackedProblem,
    private readonly random: Random,
    acrossGroups: number,
  ) {
    this.worst = new SoftWorst(packed, acrossGroups);
    this.worst.rate.smooth = true;
    this.climber = new Climber(packed, this.worst, random);
  }

  fresh(): Candidate {
    const { packed, random } = this;
    const { reflections, gains } = packed.surfaces.bob;
    const states = new Uint8Array(gains.length).map(() => random.integer(reflections.length));
    const beams = new Float64Array(packed.width * packed.shape.streams).map(() => random.gaussian());
    const candidate = packed.candidate(states, beams);
    this.startNoise(candidate);
    return this.settle(candidate, random.logUniform(FIRST_BLUR));
  }

  near(parent: Candidate): Candidate {
    const { packed, random } = this;
    const candidate = copyOf(parent);
    const levels = packed.surfaces.bob.reflections.length;
    const share = random.uniform();
    for (let n = 0; n < candidate.states.length; n++)
      if (random.uniform() < share) packed.move(candidate, n, random.integer(levels));
    const deviation = (0.7 * random.uniform()) / Math.sqrt(candidate.beams.length);
    candidate.beams = parent.beams.map((weight) => weight + deviation * random.gaussian());
    toUnitNorm(candidate.beams, packed.equalParts);
    return this.settle(candidate, share * random.logUniform(FIRST_BLUR));
  }

  /** Gives noise to a candidate that has none. No gradient would: silence is a level point. */
  masked(candidate: Candidate): Candidate {
    const { beams } = candidate;
    const { antennas, shape } = this.packed;
    for (let i = 0; i < beams.length; i++)
      if (Math.floor(i / (2 * antennas)) % shape.streams > 0) beams[i] = this.random.gaussian() / beams.length;
    this.startNoise(candidate);
    return this.settle(candidate, 0);
  }

  /** Turns the noise into Bob's null space, at a random power. */
  private startNoise({ beams, gains }: Candidate): void {
    const { antennas, shape } = this.packed;
    const span = 2 * antennas;
    const scale = Math.sqrt(this.random.logUniform(NOISE_TO_SIGNAL) / shape.streams);
    for (let beam = 0, at = 0; at < beams.length; beam++, at += span) {
      if (beam % shape.streams === 0) continue;
      const row = Math.floor(beam / shape.streams) * span;
      const power = rangeDot(gains, row, gains, row, span) || 1;
      let re = 0, im = 0; // prettier-ignore
      for (let i = 0; i < span; i += 2) {
        re += (gains[row + i] * beams[at + i] - gains[row + i + 1] * beams[at + i + 1]) / power;
        im += (gains[row + i] * beams[at + i + 1] + gains[row + i + 1] * beams[at + i]) / power;
      }
      for (let i = 0; i < span; i += 2) {
        beams[at + i] = scale * (beams[at + i] - re * gains[row + i] - im * gains[row + i + 1]);
        beams[at + i + 1] = scale * (beams[at + i + 1] - im * gains[row + i] + re * gains[row + i + 1]);
      }
    }
    toUnitNorm(beams, this.packed.equalParts);
  }

  /** Improves the pattern and the beams by turns, as the blur shrinks. */
  private settle(candidate: Candidate, firstBlur: number): Candidate {
    const { worst, climber, random, packed } = this;
    const elements = candidate.states.length;
    const lastBlur = Math.min(firstBlur, random.logUniform(LAST_BLUR) / Math.sqrt(elements + 1));
    const [jam, cancel] = [random.logUniform(JAM), random.logUniform(CANCEL)];
    const [leak, lift, blurAtBob] = [random.logUniform(LIFT), random.logUniform(LIFT), 0.3 * random.uniform() ** 2];
    const temperature = random.logUniform(FIRST_TEMPERATURE) / (elements + 1);
    const sweeps = packed.antennas < packed.receivers.length ? ANNEALING_SWEEPS : 1;
    climber.reset();
    for (let stage = 0; stage <= STAGES; stage++) {
      const done = stage / STAGES;
      // A random pattern leaves Bob and the noise so weak that jamming and cancelling would hide every gain.
      const grown = Math.min(1, 2 * done);
      worst.margins.shares.set([jam * grown, leak, lift, cancel * grown]);
      worst.sharpness = SHARPNESS[0] * (SHARPNESS[1] / SHARPNESS[0]) ** done;
      const blur = stage < STAGES ? firstBlur * (lastBlur / firstBlur || 0) ** (stage / (STAGES - 1)) : 0;
      worst.margins.blurs.set([0, blurAtBob * blur, blur, 0]);
      const steered = climber.steer(candidate, STEERING);
      if (stage >= STAGES / 2) climber.reload(candidate, steered, STEERING);
      for (let k = 0; k < sweeps; k++) climber.sweep(candidate, stage < STAGES ? temperature * COOLING ** done : 0);
      for (let tries = 0; tries < 3; tries++) {
        const value = climber.steer(candidate, STEERING);
        if (stage < STAGES / 2 || !climber.follow(candidate, value, 0, STEERING)) break;
      }
    }
    return candidate;
  }
}
