import type { Random } from '../../../math/random.js';
import type { Budget } from '../../budget.js';
import { costOfListing, listReplies, MAX_LISTING, searchReplies } from '../../certificate/replies.js';
import { replyTable } from '../../certificate/reply-table.js';
import type { Scored } from '../kernel.js';
import { asBlend, blended, type Blend } from './blends.js';
import { Climber } from './climber.js';
import { addReflected, copyOf, type Candidate, type PackedProblem } from './packed-problem.js';
import { SoftWorst } from './soft-worst.js';

export interface Finish {
  rounds: number;
  /** In nats: stop when the pool promises less. */
  tolerance: number;
  sharpness: number;
  iterations: number;
  /** Replies kept, and searches for new ones in each round, shared among the groups. */
  poolSize: number;
  starts: number;
  /** Moves of one element that are tried although they lose to first order. */
  singles: number;
}

/** Roughly what one search for a reply costs, in rates for each element and state. */
const SWEEPS_PER_START = 6;
/** In nats: a group this far above the worst gets only a glance. */
const HARMLESS = 0.7;
const FEW_REPLIES = 3;
/** Over a band the rate is smoother in the pattern, so leaps do nearly all of a descent. */
const BAND_SWEEPS = 1;

/**
 * A proximal bundle method on the worst case itself: raise the rate against a pool of Eve's replies, let her reply
 * again, and keep the step if it survives. The beams are tethered because far away the pool's replies are harmless.
 */
export class Polisher {
  private readonly worst: SoftWorst;
  private readonly climber: Climber;

  constructor(
    private readonly packed: PackedProblem,
    private readonly random: Random,
    private readonly acrossGroups: number,
  ) {
    this.worst = new SoftWorst(packed, acrossGroups);
    this.climber = new Climber(packed, this.worst, random);
  }

  run(start: Candidate, finish: Finish, budget: Budget): Scored<Candidate> {
    const { worst, climber } = this;
    const isHostile = this.packed.surfaces.eve.gains.length > 0;
    if (isHostile) worst.threats.fill([]);
    worst.sharpness = finish.sharpness;
    climber.reset();
    climber.stiffness = isHostile ? 2 : 0;
    let best = { ...start, score: this.face(start, finish) };
    for (let round = 0; round < finish.rounds && budget.spend(); round++) {
      const trial = this.improve(best, finish);
      const promised = this.scoreOf(trial) - best.score;
      // The soft minimum peaks a little off the hard one, so a step that promises nothing calls for a sharper one.
      if (!(promised > finish.tolerance) && worst.sharpness > finish.sharpness) break;
      if (!(promised > finish.tolerance)) worst.sharpness *= 4;
      if (!(promised > 0)) continue;
      const score = this.face(trial, finish);
      best.score = Math.min(best.score, this.scoreOf(best));
      const delivered = (score - best.score) / promised;
      climber.stiffness *= delivered > 0.6 ? 0.4 : delivered < 0.1 ? 2 : 1;
      if (score > best.score) best = { ...trial, score };
    }
    return best;
  }

  private scoreOf({ gains, beams }: Candidate): number {
    this.worst.value(gains, beams);
    return this.worst.score;
  }

  private improve(from: Candidate, { iterations, tolerance, singles }: Finish): Candidate {
    const { climber } = this;
    const steering = { iterations, tolerance: tolerance / 10 };
    const trial = copyOf(from);
    climber.anchor = from.beams;
    const value = climber.reload(trial, climber.steer(trial, steering), steering);
    if (climber.sweep(trial) > 0) climber.steer(trial, steering);
    else climber.follow(trial, value, singles, { iterations: iterations / 2, tolerance: tolerance / 3 });
    return trial;
  }

  /** Lets Eve reply to the candidate, and returns its score. */
  private face(candidate: Candidate, { poolSize, starts }: Finish): number {
    const { packed, worst, random } = this;
    const { groups, problem } = packed;
    if (packed.surfaces.eve.gains.length === 0) return this.scoreOf(candidate);
    const isFirst = worst.threats[0].length === 0;
    const level = isFirst ? Infinity : this.scoreOf(candidate);
    const [gains, transmission] = [packed.unpack(candidate.gains), packed.transmissionOf(candidate)];
    // The samples of a zone all count a little, and none counts much.
    const sharing = this.acrossGroups < Infinity ? groups.length : Math.sqrt(groups.length);
    groups.forEach((group, index) => {
      const isHarmless = !isFirst && worst.least[index] > level + HARMLESS && this.acrossGroups === Infinity;
      const capacity = isHarmless ? FEW_REPLIES : Math.max(FEW_REPLIES, Math.round(poolSize / sharing));
      const tries = isHarmless ? 2 : Math.max(2, Math.round(starts / sharing));
      const table = replyTable(problem, gains, transmission, group);
      const searching = tries * SWEEPS_PER_START * table.elements * table.levels * table.base.length;
      const replies =
        costOfListing(table) <= 8 * searching
          ? listReplies(table, Math.ceil(capacity / 2))
          : searchReplies(table, tries, random, problem.subcarriers > 1 ? BAND_SWEEPS : undefined);
      const { reflections } = packed.surfaces.eve;
      const isBlended = packed.shape.streams > 1 && costOfListing(table) > MAX_LISTING;
      const blends = replies
        .slice(0, Math.ceil(capacity / 2))
        .map((reply) => (isBlended ? blended(table, reflections, reply) : asBlend(reflections, reply)));
      this.admit(index, blends, capacity);
    });
    return this.scoreOf(candidate);
  }

  /** Keeps the most harmful of the old and the new. The old ones' values are those of the same candidate. */
  private admit(group: number, replies: readonly Blend[], capacity: number): void {
    const { worst, packed } = this;
    const elements = packed.surfaces.eve.gains;
    const { width, shape } = packed;
    const [span, ofGroup] = [2 * packed.antennas, width * shape.listeners];
    const old = worst.threats[group];
    const added = replies
      .filter(({ value }) => old.every((threat) => Math.abs(threat.value - value) > 1e-9))
      .map(({ reflections, value }) => {
        const gains = new Float64Array(width + ofGroup);
        elements.forEach((element, n) => {
          addReflected(gains, element, reflections[n], span, 0, 0, width);
          addReflected(gains, element, reflections[n], span, width, width + group * ofGroup, ofGroup);
        });
        return { gains, amplitudes: new Float64Array(worst.rate.size), value };
      });
    worst.threats[group] = [...old, ...added].sort((a, b) => a.value - b.value).slice(0, capacity);
  }
}
