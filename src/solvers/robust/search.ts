import type { Random } from '../../math/random.js';
import type { Budget } from '../budget.js';
import type { Thoroughness } from '../certificate/pair/search.js';
import type { PackedPair, Candidate } from './pair/packed-pair.js';
import { polish, type Finish, type Scored } from './pair/polish.js';
import { ringOfReplies } from './pair/replies.js';
import { Starter } from './pair/start.js';

const ROUGH: Finish = {
  rounds: 5,
  tolerance: 3e-3,
  doublings: 5,
  phases: 12,
  poolSize: 32,
  variations: 256,
  singles: 0,
  confirms: false,
};
const FINE: Finish = {
  rounds: 20,
  tolerance: 3e-4,
  doublings: 8,
  phases: 24,
  poolSize: 64,
  variations: 2048,
  singles: 2,
  confirms: true,
};
const FINAL: Finish = { ...FINE, tolerance: 1e-5, doublings: 13, variations: 2 ** 13, singles: 0 };
const WARM: Finish = { ...FINE, rounds: 8, tolerance: 1e-3, variations: 2 ** 10, singles: 0 };

const STARTS_PER_WAVE = 12;
const POLISHED_PER_WAVE = 3;
const LEADERS = 4;
/** The share of starts that are made near a leader. */
const NEAR_SHARE = 0.5;
/** In nats: a leader further than this behind the champion would not catch up by a fine polish. */
const FINE_GAIN = 0.01;
/** In nats: candidates whose scores are this close are taken to be the same. */
const SAME_SCORE = 2e-4;

const byScore = (a: Scored, b: Scored): number => b.score - a.score;

/** Many starts, in waves. The best few of each wave are polished, and later waves also start near the leaders. */
export class Search {
  /** The best candidate whose score the full search for Eve's reply has confirmed. */
  private champion?: Scored;
  /** The best of the roughly polished, best first. */
  private leaders: Scored[] = [];
  private readonly refined = new Set<Scored>();
  private readonly startScores: number[] = [];
  private readonly starter: Starter;

  constructor(
    private readonly pair: PackedPair,
    private readonly random: Random,
    private readonly budget: Budget,
  ) {
    this.starter = new Starter(pair, random);
  }

  /** Polishes an earlier design for the present channel. */
  resume(candidate: Candidate): Scored {
    const polished = this.polish(candidate, WARM);
    this.admit(polished);
    return this.crown(polished);
  }

  /** A glance for something better than `leader`: the rough score of a fresh start or one near it. */
  probe(leader: Candidate): number {
    if (!this.budget.spend()) return -Infinity;
    const [best] = [this.starter.fresh(), this.starter.near(leader)].map((start) => this.scored(start)).sort(byScore);
    const polished = this.polish(best, ROUGH);
    this.admit(polished);
    return polished.score;
  }

  /** Makes one start even when the budget is spent, so that there is always a champion to return. */
  wave(starts = STARTS_PER_WAVE): Scored {
    const found = [this.scored(this.start())];
    while (found.length < starts && this.budget.spend()) found.push(this.scored(this.start()));
    let left = Math.ceil((starts * POLISHED_PER_WAVE) / STARTS_PER_WAVE);
    for (const candidate of found.sort(byScore)) {
      if (this.startScores.some((score) => Math.abs(score - candidate.score) < SAME_SCORE)) continue;
      this.startScores.push(candidate.score);
      this.admit(this.polish(candidate, ROUGH));
      if (--left === 0) break;
    }
    return this.refine(this.leaders[0]);
  }

  /** Keeps the beam of `guide`, and searches all patterns. */
  sweep(guide: Candidate, thoroughness: Thoroughness): Scored {
    return this.crown(this.polish(this.starter.swept(guide, thoroughness), FINE));
  }

  /** Gives the runners-up their chance, and the winner a last polish. */
  finish(champion: Scored): Scored {
    let best = champion;
    for (const leader of this.leaders) {
      if (leader.score > best.score - FINE_GAIN && this.budget.spend()) best = this.refine(leader);
    }
    return this.budget.spend() ? this.polish(best, FINAL) : best;
  }

  private refine(leader: Scored): Scored {
    if (this.champion && this.refined.has(leader)) return this.champion;
    this.refined.add(leader);
    return this.crown(this.polish(leader, FINE));
  }

  /** Returns the champion, old or new. */
  private crown(challenger: Scored): Scored {
    if (!this.champion || challenger.score > this.champion.score) this.champion = challenger;
    return this.champion;
  }

  private admit(candidate: Scored): void {
    if (this.leaders.some(({ score }) => Math.abs(score - candidate.score) < SAME_SCORE)) return;
    this.leaders = [...this.leaders, candidate].sort(byScore).slice(0, LEADERS);
  }

  private start(): Candidate {
    const { leaders, random, starter } = this;
    const near = leaders.length > 0 && random.uniform() < NEAR_SHARE;
    return near ? starter.near(leaders[random.integer(leaders.length)]) : starter.fresh();
  }

  private scored(candidate: Candidate): Scored {
    const [{ advantage }] = ringOfReplies(this.pair.eveRatio(candidate), ROUGH.phases, 0);
    return { ...candidate, score: -Math.log(advantage) };
  }

  private polish(candidate: Candidate, finish: Finish): Scored {
    return polish(this.pair, this.random, this.budget, candidate, finish);
  }
}
