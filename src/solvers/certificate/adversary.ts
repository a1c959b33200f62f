import { dot, squaredNorm, zeroMatrix, type ComplexVector } from '../../math/complex.js';
import { seededRandom } from '../../math/random.js';
import type { ByReceiver } from '../../model/receivers.js';
import { withSurface, type Group, type Problem, type Transmission } from '../problem.js';
import { FEW_SUBCARRIERS, relaxedBound } from './band/relaxation.js';
import { Boxes } from './boxes.js';
import { normsOf } from './norms.js';
import { advantageAt, climb, pointOf, ratioOf, type PowerRatio } from './pair/ratio.js';
import { maximiseRatio } from './pair/search.js';
import { sumUnder } from './pattern-sums.js';
import { costOfListing, costOfRate, descend, listReplies, MAX_LISTING, mostListing, searchReplies } from './replies.js';
import { replyTable } from './reply-table.js';
import { RATE_ROUNDING, withRounding } from './rounding.js';

/** In bit/s/Hz. */
export interface Verdict {
  /** The most harmful reply found: a state for each element of Eve's surface. */
  reply: Uint8Array;
  /** Under that reply. */
  rate: number;
  /** Proven under every reply. */
  certified: number;
}

/** In bit/s/Hz: how close a bound must come to the most harmful reply. */
const PAIR_TOLERANCE = 2e-4;
const TOLERANCE = 4e-3;
/** For the smallest share of a search. */
const LOOSEST = 0.03;
const ALWAYS_LISTED = 2 ** 15;
/** In steps of the table, over all branches. */
const BRANCHING = 2 ** 25;
const MAX_BRANCHES = 30_000;
const STARTS = 256;

/** What the hostile surface can do to one transmission, for each group of eavesdroppers that it may serve. */
export class Adversary {
  private readonly padded: Problem;
  private readonly gains: ByReceiver<ComplexVector>;

  constructor(
    private readonly problem: Problem,
    private readonly transmission: Transmission,
  ) {
    this.padded = withRounding(problem);
    this.gains = withSurface(problem, problem.direct, 'bob', transmission.states);
  }

  /** The rate under one quick reply. The worst case is no higher. */
  glance(group: Group): number {
    const resting = new Uint8Array(this.problem.surfaces.eve.elements);
    if (this.isPair(group)) return -Math.log2(climb(this.ratio(this.problem, group), resting).advantage);
    return descend(replyTable(this.problem, this.gains, this.transmission, group), resting).value / Math.LN2;
  }

  /** Does the `share` of a full search, and stops once the rate `enough` is proven. Both figures allow for the margins. */
  certify(group: Group, share = 1, enough = Infinity): Verdict {
    const { reply, rate, certified } = this.isPair(group)
      ? this.certifyPair(group, share, enough)
      : this.certifyAny(group, share, enough * Math.LN2);
    return { reply, rate, certified: Math.min(rate, certified - RATE_ROUNDING) };
  }

  /** The paper's case has a kernel of its own, which is quicker and tighter. */
  private isPair(group: Group): boolean {
    return group.length <= 1 && this.problem.subcarriers === 1 && !this.transmission.noise?.length;
  }

  private ratio({ surfaces, margin, antennas }: Problem, group: Group): PowerRatio {
    const { beamformer } = this.transmission;
    const { elements, codebook, cascade } = surfaces.eve;
    const norm = Math.sqrt(squaredNorm(beamformer));
    const bob = { base: dot(this.gains.bob, beamformer), cascade: cascade.bob, margin: -norm * margin.bob };
    const [name] = group;
    const eve = name
      ? { base: dot(this.gains[name], beamformer), cascade: cascade[name], margin: norm * margin[name] }
      : { base: { re: 0, im: 0 }, cascade: zeroMatrix(elements, antennas), margin: 0 };
    return ratioOf(codebook, eve, bob, beamformer);
  }

  private certifyPair(group: Group, share: number, enough: number): Verdict {
    const { best, bound } = maximiseRatio(this.ratio(this.padded, group), {
      tolerance: PAIR_TOLERANCE,
      variations: Math.ceil(2 ** 12 * share),
      meetings: 4,
      branches: 3000 * share,
      enough: 2 ** -enough,
    });
    const ratio = this.ratio(this.problem, group);
    const rate = 0 - Math.log2(advantageAt(ratio, pointOf(ratio, best.states)));
    return { reply: best.states, rate, certified: -Math.log2(bound) };
  }

  private certifyAny(group: Group, share: number, enough: number): Verdict {
    const table = replyTable(this.padded, this.gains, this.transmission, group);
    const verdict = (reply: Uint8Array, bound: number): Verdict => {
      const exact = replyTable(this.problem, this.gains, this.transmission, group);
      return { reply, rate: exact.rate.value(sumUnder(exact, reply)) / Math.LN2, certified: bound / Math.LN2 };
    };
    const listed = (): Verdict => {
      const [{ states, value }] = listReplies(table, 1);
      return verdict(states, value);
    };
    const listing = costOfListing(table);
    if (listing <= ALWAYS_LISTED || table.elements === 0) return listed();

    const tolerance = Math.min(LOOSEST, TOLERANCE / share) * Math.LN2;
    const random = seededRandom(0, 'replies');
    const [{ subcarriers }, norms] = [this.problem, normsOf(table)];
    const boxes = new Boxes(table, norms, searchReplies(table, 1, random)[0], tolerance, enough);
    const branches =
      share *
      Math.min(1, (FEW_SUBCARRIERS / subcarriers) ** 2) *
      Math.min(MAX_BRANCHES, BRANCHING / table.steps.length);
    boxes.refine(Math.min(branches, listing / table.steps.length / 16) / 16);
    if (boxes.bound >= enough) return verdict(boxes.worst.states, boxes.bound);
    if (listing <= MAX_LISTING * share) return listed();
    const affordable = MAX_LISTING / (8 * table.elements * table.levels * costOfRate(table));
    const [found] = searchReplies(table, Math.ceil(share * Math.min(STARTS, affordable)), random);
    if (found.value < boxes.worst.value) boxes.worst = found;
    const relaxed = subcarriers > 1 ? relaxedBound(table, norms, random) : -Infinity;
    const canList = listing <= mostListing(subcarriers, share);
    if (relaxed < enough) boxes.refine(canList ? Math.min(branches, listing / table.steps.length / 16) : branches);
    const bound = Math.max(relaxed, boxes.bound);
    const isLoose = bound < Math.min(enough, boxes.worst.value - 2 * tolerance);
    return isLoose && canList ? listed() : verdict(boxes.worst.states, bound);
  }
}
