import { Bfgs, type Objective } from '../../math/bfgs.js';
import { dot, multiply, scaled, squaredNorm, zeroVector, type ComplexVector } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { byParty, PARTIES, type ByParty } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { powerWithMargin } from '../contest/contest.js';
import { ascend, type Packed } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import type { Problem } from '../problem.js';
import { withSurface, type Play } from '../worst-case.js';
import { rateWithMargin } from './mix-reply.js';

type Gains = ByParty<ComplexVector>;

/** An action, with the gains of the direct path and Bob's surface. */
export interface Hop extends Play {
  gains: Gains;
}

/** A pattern of Eve's, with the gains of her surface alone. */
export interface Reply {
  states: Uint8Array;
  gains: Gains;
}

const ALTERNATIONS = 4;
const STEERING = { iterations: 25, tolerance: 1e-5, reach: 0.3 };

export function toHop(problem: Problem, { states, beamformer }: Play): Hop {
  return { states, beamformer, gains: withSurface(problem, problem.direct, 'bob', states) };
}

export function toReply(problem: Problem, states: Uint8Array): Reply {
  const nothing = byParty(() => zeroVector(problem.antennas));
  return { states, gains: withSurface(problem, nothing, 'eve', states) };
}

/** Bob's and then Eve's. */
function amplitudes({ bob, eve }: Gains, beamformer: ComplexVector): Packed {
  const [atBob, atEve] = [dot(bob, beamformer), dot(eve, beamformer)];
  return Float64Array.of(atBob.re, atBob.im, atEve.re, atEve.im);
}

function rateOfSum(problem: Problem, a: Packed, b: Packed): number {
  return rateWithMargin(problem, (a[0] + b[0]) ** 2 + (a[1] + b[1]) ** 2, (a[2] + b[2]) ** 2 + (a[3] + b[3]) ** 2);
}

export function rateUnder(problem: Problem, { gains, beamformer }: Hop, reply: Reply): number {
  return rateOfSum(problem, amplitudes(gains, beamformer), amplitudes(reply.gains, beamformer));
}

/** The mean rate over Eve's mix, as a function of [w.re, w.im], which it normalises. */
export function beamObjective(problem: Problem, gains: Gains, replies: Mix<Reply>): Objective {
  const { antennas, margin } = problem;
  const paths = replies.flatMap(({ probability, choice }) =>
    PARTIES.map((receiver) => ({
      re: gains[receiver].re.map((x, m) => x + choice.gains[receiver].re[m]),
      im: gains[receiver].im.map((x, m) => x + choice.gains[receiver].im[m]),
      weight: (receiver === 'bob' ? probability : -probability) / Math.LN2,
      margin: receiver === 'bob' ? -margin.bob : margin.eve,
    })),
  );
  return (x, gradient) => {
    const length = x.reduce((sum, entry) => sum + entry * entry, 0);
    let [value, radial] = [0, 0];
    gradient.fill(0);
    for (const { re, im, weight, margin } of paths) {
      let [sumRe, sumIm] = [0, 0];
      for (let m = 0; m < antennas; m++) {
        sumRe += re[m] * x[m] - im[m] * x[antennas + m];
        sumIm += re[m] * x[antennas + m] + im[m] * x[m];
      }
      const squared = (sumRe * sumRe + sumIm * sumIm) / length;
      const power = powerWithMargin(squared, margin);
      value += weight * Math.log(power);
      const slope = squared > 0 ? (2 * weight * Math.max(0, 1 + margin / Math.sqrt(squared))) / (power * length) : 0;
      radial += slope * squared;
      for (let m = 0; m < antennas; m++) {
        gradient[m] += slope * (sumRe * re[m] + sumIm * im[m]);
        gradient[antennas + m] += slope * (sumIm * re[m] - sumRe * im[m]);
      }
    }
    for (let i = 0; i < x.length; i++) gradient[i] -= radial * x[i];
    return value;
  };
}

/** Searches for actions that do well against one mix of Eve's. */
export class ActionSearch {
  constructor(
    private readonly problem: Problem,
    private readonly replies: Mix<Reply>,
    private readonly random: Random,
  ) {}

  /** Alternates between the beamformer and the pattern. */
  improve(start: Play): Hop & { score: number } {
    let best = this.steer(start);
    for (let round = 0; round < ALTERNATIONS; round++) {
      const moved = this.movePattern(best);
      if (moved.score <= best.score + STEERING.tolerance) break;
      best = this.steer({ states: moved.states, beamformer: best.beamformer });
    }
    return best;
  }

  /** A random beamformer, and a pattern that suits it. */
  fresh(): Play {
    const { elements, codebook } = this.problem.surfaces.bob;
    const draw = this.random.complexGaussian(this.problem.antennas);
    const beamformer = scaled(draw, 1 / Math.sqrt(squaredNorm(draw)));
    const { states } = this.movePattern({ states: this.random.pattern(elements, levelsOf(codebook)), beamformer });
    return { states, beamformer };
  }

  /** The action with a few elements in random states. Moves at a fixed beamformer would not find these. */
  shaken({ states, beamformer }: Play): Play {
    const levels = levelsOf(this.problem.surfaces.bob.codebook);
    const changed = Uint8Array.from(states);
    for (let left = 1 + this.random.integer(Math.ceil(states.length / 4)); left > 0; left--) {
      const n = this.random.integer(states.length);
      changed[n] = (changed[n] + 1 + this.random.integer(levels - 1)) % levels;
    }
    return { states: changed, beamformer };
  }

  private steer(play: Play): Hop & { score: number } {
    const { antennas } = this.problem;
    const hop = toHop(this.problem, play);
    const x = Float64Array.of(...play.beamformer.re, ...play.beamformer.im);
    const score = new Bfgs(x.length).maximise(beamObjective(this.problem, hop.gains, this.replies), x, STEERING);
    const steered = { re: x.slice(0, antennas), im: x.slice(antennas) };
    return { ...hop, beamformer: scaled(steered, 1 / Math.sqrt(squaredNorm(steered))), score };
  }

  private movePattern({ states, beamformer }: Play): { states: Uint8Array; score: number } {
    const { problem, replies } = this;
    const { elements, codebook, cascade } = problem.surfaces.bob;
    const { bob, eve } = byParty((receiver) => multiply(cascade[receiver], beamformer));
    const terms = Array.from({ length: elements }, (_, n) =>
      Float64Array.of(bob.re[n], bob.im[n], eve.re[n], eve.im[n]),
    );
    const added = replies.map(({ choice }) => amplitudes(choice.gains, beamformer));
    const score = (sums: Packed): number => {
      let expected = 0;
      for (let i = 0; i < added.length; i++) expected += replies[i].probability * rateOfSum(problem, sums, added[i]);
      return expected;
    };
    return ascend({ codebook, base: amplitudes(problem.direct, beamformer), terms, score }, states);
  }
}
