import type { Random } from '../../math/random.js';
import type { Budget } from '../budget.js';
import type { Kernel, Scored } from './kernel.js';

const STARTS_PER_WAVE = 12;
const POLISHED_PER_WAVE = 3;
const LEADERS = 4;
/** The share of starts that are made near a leader. */
const NEAR_SHARE = 0.5;
/** In nats: a leader further than this behind the champion would not catch up by a fine polish. */
const FINE_GAIN = 0.01;
/** In nats: candidates whose scores are this close are taken to be the same. */
const SAME_SCORE = 2e-4;

const byScore = (a: { score: number }, b: { score: number }): number => b.score - a.score;

/** Many starts, in waves. The best few of each wave are polished, and later waves also start near the leaders. */
export class Search<C> {
  /** The best candidate whose score the full search for Eve's reply has confirmed. */
  private champion?: Scored<C>;
  /** The best of the roughly polished, best first. */
  private leaders: Scored<C>[] = [];
  private readonly refined = new Set<Scored<C>>();
  private readonly startScores: number[] = [];

  constructor(
    readonly kernel: Kernel<C>,
    private readonly random: Random,
    private readonly budget: Budget,
  ) {}

  /** Polishes an earlier design for the present channel. */
  resume(candidate: C): Scored<C> {
    const polished = this.kernel.polish(candidate, 'warm');
    this.admit(polished);
    return this.crown(polished);
  }

  /** A glance for something better than `leader`: the rough score of a fresh start or one near it. */
  probe(leader: C): number {
    if (!this.budget.spend()) return -Infinity;
    const [best] = [this.kernel.fresh(), this.kernel.near(leader)]
      .map((start) => this.kernel.scored(start))
      .sort(byScore);
    const polished = this.kernel.polish(best, 'rough');
    this.admit(polished);
    return polished.score;
  }

  /** Makes one start even when the budget is spent, so that there is always a champion to return. */
  wave(starts = STARTS_PER_WAVE): Scored<C> {
    const found = [this.kernel.scored(this.start())];
    while (found.length < starts && this.budget.spend()) found.push(this.kernel.scored(this.start()));
    let left = Math.ceil((starts * POLISHED_PER_WAVE) / STARTS_PER_WAVE);
    for (const candidate of found.sort(byScore)) {
      if (this.startScores.some((score) => Math.abs(score - candidate.score) < SAME_SCORE)) continue;
      this.startScores.push(candidate.score);
      this.admit(this.kernel.polish(candidate, 'rough'));
      if (--left === 0) break;
    }
    return this.refine(this.leaders[0]);
  }

  /** Polishes a candidate that was found in another way, and returns the champion. */
  challenge(candidate: C): Scored<C> {
    return this.crown(this.kernel.polish(candidate, 'fine'));
  }

  /** Gives the runners-up their chance, and the winner a last polish. */
  finish(champion: Scored<C>): Scored<C> {
    let best = champion;
    for (const leader of this.leaders) {
      if (leader.score > best.score - FINE_GAIN && this.budget.spend()) best = this.refine(leader);
    }
    return this.budget.spend() ? this.kernel.polish(best, 'final') : best;
  }

  private refine(leader: Scored<C>): Scored<C> {
    if (this.champion && this.refined.has(leader)) return this.champion;
    this.refined.add(leader);
    return this.crown(this.kernel.polish(leader, 'fine'));
  }

  /** Returns the champion, old or new. */
  private crown(challenger: Scored<C>): Scored<C> {
    if (!this.champion || challenger.score > this.champion.score) this.champion = challenger;
    return this.champion;
  }

  private admit(candidate: Scored<C>): void {
    if (this.leaders.some(({ score }) => Math.abs(score - candidate.score) < SAME_SCORE)) return;
    this.leaders = [...this.leaders, candidate].sort(byScore).slice(0, LEADERS);
  }

  private start(): C {
    const { leaders, random, kernel } = this;
    const near = leaders.length > 0 && random.uniform() < NEAR_SHARE;
    return near ? kernel.near(leaders[random.integer(leaders.length)]) : kernel.fresh();
  }
}
