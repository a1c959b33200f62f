import { dot, multiply } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { PARTIES } from '../../model/channel.js';
import { levelsOf } from '../../model/codebook.js';
import { ascend, distinct, enumerate, patternCount } from '../game/pattern-search.js';
import type { Found, Packed, PatternSearch } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import type { Problem } from '../problem.js';
import { withSurface, type Play } from '../certificate/worst-case.js';
import { rateWithMargin } from './payoff.js';

/** Up to this many, Eve's reply to a mix is found by trying every pattern, which is also its proof. */
const MAX_ENUMERATED = 2 ** 16;

export const canEnumerateReplies = ({ surfaces }: Problem): boolean => patternCount(surfaces.eve) <= MAX_ENUMERATED;

/** Eve's choice against a mix. The sums are Bob's and Eve's amplitude for each action; the score is minus the mean rate. */
export function replySearch(problem: Problem, mix: Mix<Play>): PatternSearch {
  const { elements, codebook, cascade } = problem.surfaces.eve;
  const base = new Float64Array(4 * mix.length);
  const terms = Array.from({ length: elements }, () => new Float64Array(base.length));
  mix.forEach(({ choice: { states, beamformer } }, action) => {
    const gains = withSurface(problem, problem.direct, 'bob', states);
    PARTIES.forEach((receiver, side) => {
      const at = 4 * action + 2 * side;
      ({ re: base[at], im: base[at + 1] } = dot(gains[receiver], beamformer));
      const { re, im } = multiply(cascade[receiver], beamformer);
      terms.forEach((term, n) => {
        term[at] = re[n];
        term[at + 1] = im[n];
      });
    });
  });
  const probabilities = Float64Array.from(mix, ({ probability }) => probability);
  const score = (sums: Packed): number => {
    let expected = 0;
    for (let action = 0, at = 0; at < sums.length; action++, at += 4) {
      const bobPower = sums[at] * sums[at] + sums[at + 1] * sums[at + 1];
      const evePower = sums[at + 2] * sums[at + 2] + sums[at + 3] * sums[at + 3];
      expected += probabilities[action] * rateWithMargin(problem, bobPower, evePower);
    }
    return -expected;
  };
  return { codebook, base, terms, score };
}

/** The replies reached by climbing from `starts` and from `randomStarts` random patterns, most harmful first. */
export function climbedReplies(
  search: PatternSearch,
  starts: readonly ArrayLike<number>[],
  random: Random,
  randomStarts: number,
): Found[] {
  const drawn = Array.from({ length: randomStarts }, () =>
    random.pattern(search.terms.length, levelsOf(search.codebook)),
  );
  return distinct([...starts, ...drawn].map((start) => ascend(search, start)));
}

export function exactReply(problem: Problem, mix: Mix<Play>): Found {
  return enumerate(replySearch(problem, mix))[0];
}
