import { Bfgs } from '../../../math/bfgs.js';
import { minimiseLoss } from '../../../math/limited-bfgs.js';
import type { Random } from '../../../math/random.js';
import { rangeDot } from '../../../math/real-vector.js';
import { reloaded } from './loading.js';
import { Metric } from './metric.js';
import { addReflected, copyOf, toUnitNorm } from './packed-problem.js';
import type { Beams, Candidate, Gains, PackedProblem } from './packed-problem.js';
import type { SoftWorst } from './soft-worst.js';

export interface Steering {
  iterations: number;
  /** In nats. */
  tolerance: number;
}

interface Move {
  element: number;
  state: number;
  /** To first order, in nats. */
  gain: number;
}

/** Past this many real unknowns, BFGS keeps a few steps and not a matrix. */
const MAX_DENSE = 96;
const FIRST_INVERSE = 0.02;
const REACH = 0.3;
/** On a surface this small, one element is too large a step for the first order to judge. */
const FEW_ELEMENTS = 12;

/** Raises a SoftWorst by local steps in the beams and in Bob's pattern. */
export class Climber {
  /** The beams are held near `anchor` at a cost of stiffness * squared distance. */
  anchor?: Beams;
  stiffness = 0;
  private readonly bfgs?: Bfgs;
  private readonly metric?: Metric;
  private readonly unit: Beams;
  private readonly pull: Gains;
  private readonly term: Float64Array;
  private readonly trial: Float64Array;
  /** As [re, im] for each of the codebooks: the slope in one element's reflection. */
  private readonly along: Float64Array;

  constructor(
    private readonly packed: PackedProblem,
    private readonly worst: SoftWorst,
    private readonly random: Random,
  ) {
    this.unit = new Float64Array(packed.width * packed.shape.streams);
    if (packed.shape.subcarriers > 1) this.metric = new Metric(packed, worst);
    else if (this.unit.length <= MAX_DENSE) this.bfgs = new Bfgs(this.unit.length);
    this.pull = new Float64Array(packed.width * packed.receivers.length);
    this.term = worst.shared.slice();
    this.trial = worst.shared.slice();
    this.along = new Float64Array(2 * packed.surfaces.bob.centre.length);
  }

  /** With one antenna and no power to share out, there is nothing to steer. */
  get canSteer(): boolean {
    return this.unit.length > 2 * this.packed.equalParts;
  }

  /** Forgets the curvature, which is kept from one `steer` to the next since nearby candidates share it. */
  reset(): void {
    const { length } = this.unit;
    this.bfgs?.inverse.fill(0);
    for (let i = 0; this.bfgs && i < length; i++) this.bfgs.inverse[i * (length + 1)] = FIRST_INVERSE;
  }

  /** Turns the candidate's beams uphill, and returns the value there. */
  steer({ gains, beams }: Candidate, { iterations, tolerance }: Steering): number {
    if (!this.canSteer) return this.worst.value(gains, beams);
    const objective = (x: Float64Array, gradient: Float64Array): number => this.onSphere(gains, x, gradient);
    this.metric?.fit(gains, beams, this.anchor ? this.stiffness : 0);
    const value = this.bfgs
      ? this.bfgs.maximise(objective, beams, { iterations, tolerance, reach: REACH })
      : maximiseLarge(objective, beams, { iterations, tolerance }, this.metric);
    toUnitNorm(beams, this.packed.equalParts);
    return value;
  }

  /** Switches subcarriers on and off, if that beats the `value` of the steered beams. Returns the value reached. */
  reload(candidate: Candidate, value: number, steering: Steering): number {
    const { packed, worst, metric, anchor } = this;
    const beams = metric && packed.equalParts === 1 && reloaded(packed, worst, metric, candidate);
    if (!beams) return value;
    this.anchor = anchor && beams.slice();
    const reached = this.steer({ ...candidate, beams }, steering);
    if (reached > value) candidate.beams = beams;
    else this.anchor = anchor;
    return Math.max(value, reached);
  }

  /**
   * Holding the beams, offers each element a move, and returns how many moved. At a `temperature` above zero, in nats,
   * some moves downhill are taken too.
   */
  sweep(candidate: Candidate, temperature = 0): number {
    const { packed, worst, term, trial, random } = this;
    const elements = packed.surfaces.bob.gains;
    const { states, beams } = candidate;
    let value = this.refresh(candidate, worst.value(candidate.gains, beams));
    let moved = 0;
    for (let n = 0; n < elements.length; n++) {
      const threshold = temperature > 0 ? temperature * Math.log(1 - random.uniform()) : 1e-12;
      const { state, gain } = this.bestMove(states, n);
      if (gain < threshold && elements.length > FEW_ELEMENTS) continue;
      trial.set(worst.shared);
      packed.project(elements[n], beams, term);
      addReflected(trial, term, packed.change(states[n], state), 2 * packed.shape.streams);
      const reached = worst.valueAt(trial, value + threshold);
      if (!(reached > value + threshold)) continue;
      packed.move(candidate, n, state);
      worst.shared.set(trial);
      value = this.refresh(candidate, reached);
      moved++;
    }
    return moved;
  }

  /**
   * Moves elements and lets the beams follow, which a sweep cannot: near a null, a move alone is a loss. At steered
   * beams of this `value`, the first order already allows for the following. Returns whether the candidate changed.
   */
  follow(candidate: Candidate, value: number, singles: number, steering: Steering): boolean {
    if (!this.canSteer) return false;
    this.refresh(candidate, this.worst.value(candidate.gains, candidate.beams));
    const moves = Array.from(candidate.states, (_, n) => this.bestMove(candidate.states, n)).sort(
      (a, b) => b.gain - a.gain,
    );
    const sets: Move[][] = [];
    for (let count = moves.filter(({ gain }) => gain > 0).length; count > 1; count = Math.floor(count / 3))
      sets.push(moves.slice(0, count));
    sets.push(...moves.filter(({ gain }, rank) => rank < singles || (rank === 0 && gain > 0)).map((move) => [move]));
    return sets.some((set) => {
      const moved = copyOf(candidate);
      for (const { element, state } of set) this.packed.move(moved, element, state);
      if (!(this.steer(moved, steering) > value + steering.tolerance)) return false;
      Object.assign(candidate, moved);
      return true;
    });
  }

  private refresh({ beams }: Candidate, value: number): number {
    this.worst.differentiate(value);
    this.packed.pullToGains(beams, this.worst.slopes, this.pull);
    return value;
  }

  private bestMove(states: Uint8Array, element: number): Move {
    const { pull, along } = this;
    const { reflections, gains } = this.packed.surfaces.bob;
    const own = gains[element];
    const span = along.length > 2 ? 2 * this.packed.antennas : own.length;
    along.fill(0);
    for (let i = 0, at = 0; i < own.length; at = (at + 2) % along.length) {
      let re = 0, im = 0; // prettier-ignore
      for (const end = i + span; i < end; i += 2) {
        re += pull[i] * own[i] + pull[i + 1] * own[i + 1];
        im += pull[i + 1] * own[i] - pull[i] * own[i + 1];
      }
      along[at] += re;
      along[at + 1] += im;
    }
    const held = states[element];
    const best = { element, state: held, gain: -Infinity };
    for (let state = 0; state < reflections.length; state++) {
      const from = reflections[held], to = reflections[state]; // prettier-ignore
      let gain = 0;
      for (let f = 0; f < to.length; f++)
        gain += along[2 * f] * (to[f].re - from[f].re) + along[2 * f + 1] * (to[f].im - from[f].im);
      if (state === held || gain <= best.gain) continue;
      best.state = state;
      best.gain = gain;
    }
    return best;
  }

  private onSphere(gains: Gains, x: Float64Array, gradient: Float64Array): number {
    const { unit, anchor, stiffness } = this;
    unit.set(x);
    const divisors = toUnitNorm(unit, this.packed.equalParts);
    let value = this.worst.value(gains, unit, gradient.fill(0));
    for (let i = 0; anchor && i < unit.length; i++) {
      value -= stiffness * (unit[i] - anchor[i]) ** 2;
      gradient[i] -= 2 * stiffness * (unit[i] - anchor[i]);
    }
    for (let part = 0, i = 0, span = unit.length / divisors.length; part < divisors.length; part++) {
      const radial = divisors.length * rangeDot(gradient, i, unit, i, span);
      for (const end = i + span; i < end; i++) gradient[i] = (gradient[i] - radial * unit[i]) / divisors[part];
    }
    return value;
  }
}

/** By L-BFGS, which wants a positive loss: exp(-value), whose relative change is in nats. */
function maximiseLarge(
  objective: (x: Beams, gradient: Beams) => number,
  beams: Beams,
  limits: Steering,
  metric?: Metric,
): number {
  const loss = (x: Beams, gradient: Beams): number => {
    const value = Math.exp(-objective(x, gradient));
    for (let i = 0; i < gradient.length; i++) gradient[i] *= -value;
    return value;
  };
  const { point, value } = minimiseLoss(loss, beams, limits.tolerance, limits.iterations, metric?.divide);
  beams.set(point);
  return -Math.log(value);
}
