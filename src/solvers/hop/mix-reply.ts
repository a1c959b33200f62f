import { dot, multiply } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { levelsOf } from '../../model/codebook.js';
import { inOrder } from '../game/gains.js';
import { hearingOf, secrecyAt } from '../game/hearing.js';
import { ascend, distinct, patternCount, type Found, type Packed, type PatternSearch } from '../game/pattern-search.js';
import type { Mix } from '../game/restricted-game.js';
import { withSurface, type Problem, type Transmission } from '../problem.js';

/** Up to this many, Eve's reply to a mix is found by trying every pattern, which is also its proof. */
const MAX_ENUMERATED = 2 ** 16;

export const canEnumerateReplies = ({ surfaces }: Problem): boolean => patternCount(surfaces.eve) <= MAX_ENUMERATED;

/** Eve's choice against a mix. The sums are every receiver's amplitude for each action; the score is minus the mean rate. */
export function replySearch(problem: Problem, mix: Mix<Transmission>): PatternSearch {
  const { elements, codebook, cascade } = problem.surfaces.eve;
  const hearing = hearingOf(problem);
  const [cascades, width] = [inOrder(cascade), 2 * hearing.margins.length];
  const base = new Float64Array(width * mix.length);
  const terms = Array.from({ length: elements }, () => new Float64Array(base.length));
  mix.forEach(({ choice: { states, beamformer } }, action) => {
    inOrder(withSurface(problem, problem.direct, 'bob', states)).forEach((gains, receiver) => {
      const at = width * action + 2 * receiver;
      ({ re: base[at], im: base[at + 1] } = dot(gains, beamformer));
      const { re, im } = multiply(cascades[receiver], beamformer);
      terms.forEach((term, n) => {
        term[at] = re[n];
        term[at + 1] = im[n];
      });
    });
  });
  const probabilities = Float64Array.from(mix, ({ probability }) => probability);
  const score = (sums: Packed): number => {
    let expected = 0;
    for (let action = 0; action < probabilities.length; action++) {
      expected += probabilities[action] * secrecyAt(hearing, sums, width * action);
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
