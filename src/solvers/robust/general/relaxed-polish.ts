import type { Random } from '../../../math/random.js';
import { addScaled, realDot } from '../../../math/real-vector.js';
import type { Budget } from '../../budget.js';
import { coordinatesOf } from '../../certificate/band/coordinates.js';
import type { Moments } from '../../certificate/band/quadratic.js';
import { isRelaxed, Relaxation } from '../../certificate/band/relaxation.js';
import { normsOf } from '../../certificate/norms.js';
import { replyTable } from '../../certificate/reply-table.js';
import { codebooksOf } from '../../problem.js';
import type { Scored } from '../kernel.js';
import { addOuter } from './blocks.js';
import { Climber } from './climber.js';
import { addReflected, copyOf, type Candidate, type Gains, type PackedProblem } from './packed-problem.js';
import type { Finish } from './polish.js';
import { SoftWorst } from './soft-worst.js';

/** Each needs a relaxation of its own in every round. */
const MAX_GROUPS = 8;
/** Of Eve's scatter about her mean, the share that counts against Bob's signal and noise, then against hers. */
const SHARES = [0.2, 1, 1, 0.3];
/** The weight of her newest reply. Against that one alone, the design and the reply would chase each other. */
const NEWEST = 0.4;
const [FIRST_FITS, LATER_FITS] = [10, 5];
const IDLE_ROUNDS = 2;

/**
 * Where the promise over a band comes from the relaxation, a pool of actual replies would only raise the rate that
 * cannot be proven. This raises the bound itself: Eve replies with a random pattern, known by its mean and its scatter.
 */
export class RelaxedPolisher {
  private readonly worst: SoftWorst;
  private readonly climber: Climber;
  /** By coordinate, then codebook: the change in a reflection for each unit of that coordinate. */
  private readonly axes: { re: number; im: number }[][];
  /** For each group: her last reply, and the scatter of her recent ones at Bob and at the group. */
  private replies: { moments: Moments; grams: Float64Array[] }[] = [];

  static suits({ problem, shape, groups }: PackedProblem): boolean {
    return groups.length <= MAX_GROUPS && isRelaxed(problem.surfaces.eve, shape);
  }

  constructor(
    private readonly packed: PackedProblem,
    private readonly random: Random,
  ) {
    this.worst = new SoftWorst(packed);
    this.worst.rate.smooth = true;
    this.worst.margins.shares.set(SHARES);
    this.climber = new Climber(packed, this.worst, random);
    const codebooks = codebooksOf(packed.problem.surfaces.eve);
    this.axes = coordinatesOf(codebooks).map((axis) => {
      const size = realDot(axis, axis);
      return codebooks.map(({ re, im }) => ({ re: realDot(axis, re) / size, im: realDot(axis, im) / size }));
    });
  }

  run(start: Candidate, { rounds, tolerance, iterations, sharpness }: Finish, budget: Budget): Scored<Candidate> {
    const { climber } = this;
    const steering = { iterations, tolerance: tolerance / 10 };
    this.replies = [];
    this.worst.sharpness = sharpness;
    climber.stiffness = 2;
    let best = { ...start, score: this.face(start) };
    for (let round = 0, idle = 0; round < rounds && idle < IDLE_ROUNDS && budget.spend(); round++) {
      const trial = copyOf(best);
      climber.anchor = best.beams;
      climber.reload(trial, climber.steer(trial, steering), steering);
      climber.sweep(trial);
      climber.follow(trial, climber.steer(trial, steering), 0, {
        iterations: iterations / 2,
        tolerance: tolerance / 3,
      });
      const score = this.face(trial);
      idle = score > best.score + tolerance ? 0 : idle + 1;
      climber.stiffness *= score > best.score ? 0.7 : 3;
      if (score > best.score) best = { ...trial, score };
    }
    return best;
  }

  /** Lets Eve reply to the candidate, and returns roughly what the relaxation would prove. */
  private face(candidate: Candidate): number {
    const { packed, replies } = this;
    const [gains, transmission] = [packed.unpack(candidate.gains), packed.transmissionOf(candidate)];
    const scores = packed.groups.map((group, index) => {
      const table = replyTable(packed.problem, gains, transmission, group);
      const relaxation = new Relaxation(table, normsOf(table), this.random, replies.at(index)?.moments);
      const score = relaxation.fit(index < replies.length ? LATER_FITS : FIRST_FITS);
      this.admit(index, relaxation.moments);
      return score;
    });
    const least = Math.min(...scores);
    const atBob = replies[Math.max(0, scores.indexOf(least))].grams[0];
    this.worst.margins.grams = [atBob, ...replies.map(({ grams }) => grams[1])];
    return least;
  }

  /** Mixes a reply into the earlier ones. The difference of their means becomes scatter too. */
  private admit(group: number, moments: Moments): void {
    const { width, antennas } = this.packed;
    const [threat] = this.worst.threats[group];
    const earlier = this.replies.at(group);
    const share = earlier ? NEWEST : 1;
    const [mean, ...scatter] = moments.map((vector, k) => this.gainsOf(vector, group, k === 0));
    const kept = (threat.gains = (earlier && threat.gains) ?? mean.slice());
    addScaled(mean, -1, kept);
    addScaled(kept, share, mean);
    const grams = [0, 1].map(
      (side) => earlier?.grams[side].map((x) => (1 - share) * x) ?? new Float64Array(width * antennas),
    );
    for (const gains of [mean, ...scatter]) {
      const weight = gains === mean ? share * (1 - share) : share;
      for (let i = 0; i < gains.length; i += 2 * antennas)
        addOuter(grams[i < width ? 0 : 1], (i % width) * antennas, gains, i, antennas, weight);
    }
    this.replies[group] = { moments, grams };
  }

  /** What one vector of the moments adds to the gains of Bob and the group. */
  private gainsOf(vector: Float64Array, group: number, isMean: boolean): Gains {
    const { axes, packed } = this;
    const { width, antennas, shape } = packed;
    const { reflections, gains: elements } = packed.surfaces.eve;
    const ofGroup = width * shape.listeners;
    const gains = new Float64Array(width + ofGroup);
    const origin = reflections[0].map((_, f) => {
      const meanOf = (part: 're' | 'im'): number =>
        isMean ? reflections.reduce((sum, state) => sum + state[f][part], 0) / reflections.length : 0;
      return { re: meanOf('re'), im: meanOf('im') };
    });
    elements.forEach((element, n) => {
      const factors = origin.map(({ re, im }, f) => ({
        re: axes.reduce((sum, axis, k) => sum + vector[n * axes.length + k] * axis[f].re, re),
        im: axes.reduce((sum, axis, k) => sum + vector[n * axes.length + k] * axis[f].im, im),
      }));
      addReflected(gains, element, factors, 2 * antennas, 0, 0, width);
      addReflected(gains, element, factors, 2 * antennas, width, width + group * ofGroup, ofGroup);
    });
    return gains;
  }
}
