import type { Owner } from '../../model/channel.js';
import { rowOf, squaredNorm } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { levelsOf } from '../../model/codebook.js';
import { informedRate, surfaceSums, type Strategy } from '../game/gains.js';
import { byPair, PAIR, type Pair, type Problem } from '../problem.js';
import { ascend, distinct, enumerate, patternCount, sumsOf, type Packed, type Sums } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';

/** Up to this many, a side's best response is found by trying every pattern. */
const MAX_ENUMERATED = 2 ** 16;
const RESPONSES = 3;
const RANDOM_STARTS = 3;
const SUPPORT_STARTS = 3;

export interface Responses {
  /** Best first, each with the expected payoff that it leads to. */
  found: (Strategy & { payoff: number })[];
  /** No pattern of that side does better than this, for itself. */
  limit: number;
}

/** The paper's zero-sum game between the two surfaces, too large to write down, with each side's best responses. */
export class InformedGame {
  private readonly sides: Pair<Sums>;

  constructor(
    private readonly problem: Problem,
    private readonly random: Random,
  ) {
    this.sides = byPair((owner) => surfaceSums(problem, owner));
  }

  isEnumerated(owner: Owner): boolean {
    return patternCount(this.problem.surfaces[owner]) <= MAX_ENUMERATED;
  }

  strategy(owner: Owner, states: Uint8Array = new Uint8Array(this.sides[owner].terms.length)): Strategy {
    return { states, gains: sumsOf(this.sides[owner], states) };
  }

  /** Where the patterns are too many to try, it climbs from those of `own` and from random ones. */
  respond(owner: Owner, own: Mix<Strategy>, opponent: Mix<Strategy>): Responses {
    const sign = owner === 'bob' ? 1 : -1;
    const score = (gains: Packed): number => {
      let expected = 0;
      for (const { probability, choice } of opponent) expected += probability * informedRate(gains, choice.gains);
      return sign * expected;
    };
    const search = { ...this.sides[owner], score };
    const enumerated = this.isEnumerated(owner);
    const best = enumerated
      ? enumerate(search, RESPONSES)
      : this.starts(owner, own).map((start) => ascend(search, start));
    const found = distinct(best)
      .slice(0, RESPONSES)
      .map(({ states, score }) => ({ ...this.strategy(owner, states), payoff: sign * score }));
    // Alice can always stay silent, so no payoff is negative.
    const plainLimit = owner === 'bob' ? this.capacityBound() : 0;
    return { found, limit: enumerated ? found[0].payoff : plainLimit };
  }

  private starts(owner: Owner, own: Mix<Strategy>): ArrayLike<number>[] {
    const { terms, codebook } = this.sides[owner];
    const fromSupport = this.random.shuffled(own).slice(0, SUPPORT_STARTS);
    return [
      ...fromSupport.map(({ choice }) => choice.states),
      ...Array.from({ length: RANDOM_STARTS }, () => this.random.pattern(terms.length, levelsOf(codebook))),
    ];
  }

  /** Bob's rate if every path added in phase. */
  private capacityBound(): number {
    let amplitude = Math.sqrt(squaredNorm(this.problem.direct.bob));
    for (const { elements, codebook, cascade } of PAIR.map((owner) => this.problem.surfaces[owner])) {
      const reflection = Math.max(...codebook.re.map((re, state) => Math.hypot(re, codebook.im[state])));
      for (let n = 0; n < elements; n++) amplitude += reflection * Math.sqrt(squaredNorm(rowOf(cascade.bob, n)));
    }
    return Math.log2(1 + amplitude ** 2);
  }
}
