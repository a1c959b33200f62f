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
import { addOuter, applyBlocks } from './blocks.js';
import { Climber } from './climber.js';
import { addReflected, copyOf, type Beams, type Candidate, type Gains, type PackedProblem } from './packed-problem.js';
import type { Finish } from './polish.js';
import { SoftWorst } from './soft-worst.js';

/** Each needs a relaxation of its own in every round. */
const MAX_GROUPS = 8;
/** Of Eve's scatter about her mean, the share that counts against Bob's signal and noise, then against hers. */
const SHARES = [0.2, 1, 1, 0.7];
/** The weight of her newest reply. Against that one alone, the design and the reply would chase each other. */
const NEWEST = 0.15;
const FITS = 10;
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
  /** For each group: the scatter of her recent replies, at Bob and at the group. */
  private scatters: Float64Array[][] = [];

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
    this.scatters = [];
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
    const { packed, scatters } = this;
    const [gains, transmission] = [packed.unpack(candidate.gains), packed.transmissionOf(candidate)];
    const scores = packed.groups.map((group, index) => {
      const table = replyTable(packed.problem, gains, transmission, group);
      const relaxation = new Relaxation(table, normsOf(table), this.random);
      const score = relaxation.fit(FITS);
      this.admit(index, relaxation.moments, candidate.beams);
      return score;
    });
    const least = Math.min(...scores);
    const atBob = scatters[Math.max(0, scores.indexOf(least))][0];
    this.worst.margins.grams = [atBob, ...scatters.map(([, atGroup]) => atGroup)];
    return least;
  }

  /** Mixes a reply into the earlier ones. The difference of their means becomes scatter too. */
  private admit(group: number, moments: Moments, beams: Beams): void {
    const [threat] = this.worst.threats[group];
    const [mean, ...scatter] = moments.map((vector, k) => this.gainsOf(vector, group, k === 0));
    const newest = this.gramsOf(scatter);
    if (!threat.gains || group >= this.scatters.length) {
      // In a null the opposite pattern serves her as well, so at first her own side's mean counts as scatter.
      threat.gains = mean.slice().fill(0, this.packed.width);
      const atEve = mean.slice().fill(0, 0, this.packed.width);
      this.scatters[group] = this.evenScatter(group, this.gramsOf([atEve, ...scatter]), beams);
    }
    addScaled(mean, -1, threat.gains);
    addScaled(threat.gains, NEWEST, mean);
    const shift = this.gramsOf([mean]);
    this.scatters[group] = this.scatters[group].map((gram, side) =>
      gram.map((x, i) => (1 - NEWEST) * (x + NEWEST * shift[side][i]) + NEWEST * newest[side][i]),
    );
  }

  /** That of patterns drawn evenly, as loud through these beams as `like`. One reply alone is too easy to null. */
  private evenScatter(group: number, like: readonly Float64Array[], beams: Beams): Float64Array[] {
    const { antennas, width, shape, surfaces } = this.packed;
    const from = width * (1 + group * shape.listeners);
    const elements = surfaces.eve.gains.map((all) => {
      const gains = all.slice(0, width * (1 + shape.listeners));
      gains.set(all.subarray(from, from + width * shape.listeners), width);
      return gains;
    });
    const loudness = (gram: Float64Array): number =>
      realDot(beams, applyBlocks([gram], beams, beams.slice(), antennas, shape.streams));
    return this.gramsOf(elements).map((gram, side) => {
      const factor = loudness(like[side]) / loudness(gram);
      return gram.map((x) => (Number.isFinite(factor) ? factor * x : 0));
    });
  }

  /** At Bob, and at the group. */
  private gramsOf(all: readonly Gains[]): Float64Array[] {
    const { width, antennas } = this.packed;
    const grams = [0, 1].map(() => new Float64Array(width * antennas));
    for (const gains of all) {
      for (let i = 0; i < gains.length; i += 2 * antennas)
        addOuter(grams[i < width ? 0 : 1], (i % width) * antennas, gains, i, antennas, 1);
    }
    return grams;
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
