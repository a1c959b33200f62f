// How gains vary across a band. A link over a band holds one subcarrier's columns after another's.
import { zeroMatrix, zeroVector, type ComplexMatrix, type ComplexVector } from '../math/complex.js';
import type { Random } from '../math/random.js';

/** Responses mixed into each fresh one: enough to give it a shape of its own. */
const MIXED = 4;

/** One matrix for each subcarrier, as one link over the band. */
export function acrossBand(subcarriers: number, on: (subcarrier: number) => ComplexMatrix): ComplexMatrix {
  const first = on(0);
  const { rows, columns } = first;
  const link = zeroMatrix(rows, subcarriers * columns);
  for (let subcarrier = 0; subcarrier < subcarriers; subcarrier++) {
    const { re, im } = subcarrier === 0 ? first : on(subcarrier);
    for (let at = 0; at < re.length; at++) {
      const to = Math.floor(at / columns) * link.columns + subcarrier * columns + (at % columns);
      link.re[to] = re[at];
      link.im[to] = im[at];
    }
  }
  return link;
}

/**
 * Random gains with `share` of a link's mean power, and with no delay that the link lacks: each response across the
 * band is a Gaussian mix of a few of the link's own.
 */
export function gainsLike(
  link: ComplexVector,
  share: number,
  subcarriers: number,
  antennas: number,
  random: Random,
): ComplexVector {
  const fresh = zeroVector(link.re.length);
  const responses = link.re.length / subcarriers;
  const startOf = (response: number): number =>
    Math.floor(response / antennas) * subcarriers * antennas + (response % antennas);
  for (let response = 0; response < responses; response++) {
    const weights = random.complexGaussian(MIXED, share / MIXED);
    weights.re.forEach((re, n) => {
      const [im, to, from] = [weights.im[n], startOf(response), startOf(random.integer(responses))];
      for (let at = 0; at < subcarriers * antennas; at += antennas) {
        fresh.re[to + at] += re * link.re[from + at] - im * link.im[from + at];
        fresh.im[to + at] += re * link.im[from + at] + im * link.re[from + at];
      }
    });
  }
  return fresh;
}
