import { seededRandom } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { levelsOf } from '../../model/codebook.js';
import { surfaceSums } from '../game/gains.js';
import { ascend, distinct, enumerate, patternCount, sumsOf, type Packed, type Sums } from '../game/pattern-search.js';
import type { Problem } from '../problem.js';
import { centred, withShares } from './centre.js';
import { LevelTest, type Reply, type ReplyMix } from './reply-mix.js';

/** As a ratio: about 0.0003 bit/s/Hz. */
export const CLOSE_ENOUGH = 1.0002;
const MAX_ROUNDS = 80;
/** How much of the room between the last level and the proven one the next level keeps. */
const ROOM_KEPT = 0.2;
const NEW_REPLIES = 3;
/** In rows of gains. A larger mix would slow every test that uses it. */
const MAX_ROWS = 128;
/** Products of complex numbers, roughly, for all searches together: a few seconds. */
const MAX_WORK = 2e8;
const MAX_ENUMERATED = 2 ** 10;
const CLIMBS = 3;
const STEPS_PER_ROUND = 4;
/** A reply with less than this share of the likeliest one's is left out. */
const NEGLIGIBLE = 1e-3;

export interface Proof {
  mix: ReplyMix;
  level: number;
}

const isSame = (a: Reply, b: Reply): boolean =>
  a.listeners[0] === b.listeners[0] && a.states.every((state, n) => state === b.states[n]);

/** Finds the mix of Eve's replies that proves the least level, by the method of centres with column generation. */
export class MixFinder {
  private work = 0;
  private readonly test: LevelTest;
  private readonly surface: Sums;
  private readonly groups: number[][];
  private readonly random = seededRandom(0, 'upper bound');

  constructor(private readonly problem: Problem) {
    this.test = new LevelTest(problem.antennas);
    this.surface = surfaceSums(problem, 'eve');
    const all = Array.from({ length: this.surface.base.length / (2 * problem.antennas) - 1 }, (_, k) => k + 1);
    this.groups = problem.colluding || all.length === 0 ? [all] : all.map((listener) => [listener]);
  }

  get isSpent(): boolean {
    return this.work > MAX_WORK;
  }

  private get oracleWork(): number {
    const { terms, codebook, base } = this.surface;
    const tried = this.isEnumerated
      ? patternCount(this.problem.surfaces.eve)
      : 2 * CLIMBS * terms.length * levelsOf(codebook);
    return (this.groups.length * tried * base.length) / (2 * this.problem.antennas);
  }

  private get isEnumerated(): boolean {
    return patternCount(this.problem.surfaces.eve) <= MAX_ENUMERATED;
  }

  /** Eve's surface at rest. */
  get firstMix(): ReplyMix {
    return { replies: [this.replyOf(new Uint8Array(this.surface.terms.length), this.groups[0])], shares: [1] };
  }

  /** `gains` are those of Bob's pattern. The search stops early at a level of `enough`, or when its work is spent. */
  prove(gains: Packed, start: ReplyMix, enough: number): Proof {
    const { test } = this;
    let best = { mix: start, level: test.load(gains, start).leastLevel() };
    let [mix, level] = [start, 2 * best.level];
    for (let round = 0; round < MAX_ROUNDS && best.level > enough && test.load(gains, mix).proves(level); round++) {
      const rows = mix.replies.length * (1 + this.groups[0].length);
      if (this.isSpent || (round > 0 && rows > MAX_ROWS)) break;
      this.work += (rows * (rows + this.problem.antennas) + this.oracleWork) * this.problem.antennas * STEPS_PER_ROUND;
      mix = centred(test, gains, mix, level);
      const harmful = this.harmfulReplies(gains, mix);
      const proven = test.leastLevel(level);
      if (proven < best.level) best = { mix, level: proven };
      if (best.level <= harmful[0].ratio * CLOSE_ENOUGH) break;
      const fresh = harmful.map(({ reply }) => reply).filter((reply) => !mix.replies.some((old) => isSame(old, reply)));
      // While the best reply is new the centre still has far to move, which takes room.
      if (fresh[0] !== harmful[0].reply || level > 1.1 * proven) level = proven + ROOM_KEPT * (level - proven);
      mix = this.widened(gains, this.trimmed(gains, mix, level), fresh, level);
    }
    return { mix: this.trimmed(gains, best.mix, Math.max(enough, best.level * CLOSE_ENOUGH)), level: best.level };
  }

  private replyOf(states: Uint8Array, listeners: number[]): Reply {
    return { states, gains: sumsOf(this.surface, states), listeners };
  }

  private trimmed(gains: Packed, mix: ReplyMix, level: number): ReplyMix {
    const least = NEGLIGIBLE * Math.max(...mix.shares);
    const isKept = (_: unknown, i: number): boolean => mix.shares[i] >= least;
    const fewer = withShares(mix.replies.filter(isKept), mix.shares.filter(isKept));
    return this.test.load(gains, fewer).proves(level) ? fewer : mix;
  }

  /** Gives the new replies as large a share as still proves `level`. */
  private widened(gains: Packed, mix: ReplyMix, fresh: Reply[], level: number): ReplyMix {
    for (let share = 0.1; fresh.length > 0 && share > 1e-12; share /= 4) {
      const wider = withShares([...mix.replies, ...fresh], [...mix.shares, ...fresh.map(() => share)]);
      if (this.test.load(gains, wider).proves(level)) return wider;
    }
    return mix;
  }

  /**
   * The inverse of the slack matrix is the covariance of a signal that does well against the mix. These replies harm
   * it most, and no mix proves a level below the first one's ratio. A reply that is missed only loosens the bound.
   */
  private harmfulReplies(gains: Packed, mix: ReplyMix): { reply: Reply; ratio: number }[] {
    const { slack } = this.test;
    const { codebook, terms } = this.surface;
    const width = 2 * slack.size;
    const axes = slack.whitened(
      Float64Array.from({ length: width * slack.size }, (_, at) => +(at % (width + 2) === 0)),
    );
    const noise = realDot(axes, axes);
    const powerOf = (sums: Packed, receivers: readonly number[]): number => {
      let power = noise;
      for (const k of receivers) for (let at = k * width; at < (k + 1) * width; at++) power += sums[at] * sums[at];
      return power;
    };
    const bob = [0];
    const whitened = { codebook, base: slack.whitened(gains), terms: terms.map((term) => slack.whitened(term)) };
    const found = this.groups.flatMap((listeners) => {
      const search = { ...whitened, score: (sums: Packed) => Math.log(powerOf(sums, listeners) / powerOf(sums, bob)) };
      const best = this.isEnumerated
        ? enumerate(search, NEW_REPLIES)
        : this.starts(mix).map((start) => ascend(search, start));
      return distinct(best).map((pattern) => ({ ...pattern, listeners }));
    });
    return found
      .sort((a, b) => b.score - a.score)
      .slice(0, NEW_REPLIES)
      .map(({ states, score, listeners }) => ({ reply: this.replyOf(states, listeners), ratio: Math.exp(-score) }));
  }

  private starts({ replies, shares }: ReplyMix): ArrayLike<number>[] {
    const { random, surface } = this;
    return Array.from({ length: CLIMBS }, () => [
      replies[random.weighted(shares)].states,
      random.pattern(surface.terms.length, levelsOf(surface.codebook)),
    ]).flat();
  }
}
