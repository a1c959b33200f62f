import { squaredNorm, type ComplexVector } from '../math/complex.js';
import type { Random } from '../math/random.js';
import { mapSurfaces, type Channel } from '../model/channel.js';
import { mapReceivers, receiversOf } from '../model/receivers.js';
import type { Uncertainty } from '../model/uncertainty.js';
import { mapLinks } from './listeners.js';

const CONFIDENCE = 0.95;
const RAYLEIGH_MEAN = Math.sqrt(Math.PI) / 2;

/** The variance of the error that `withError` adds to each gain of a link. */
function errorVariance(link: ComplexVector, relativeError: number): number {
  return (relativeError ** 2 * squaredNorm(link)) / Math.max(1, link.re.length);
}

/** The channel as someone believes it: each gain is off by a circular Gaussian, in proportion to its link's RMS gain. */
export function withError(channel: Channel, relativeError: number, random: Random): Channel {
  if (relativeError === 0) return channel;
  return mapLinks(channel, (link) => {
    const error = random.complexGaussian(link.re.length, errorVariance(link, relativeError));
    return { ...link, re: link.re.map((x, i) => x + error.re[i]), im: link.im.map((x, i) => x + error.im[i]) };
  });
}

/**
 * What `withError` does to the amplitude at a design, with Eve lining up the errors of her own elements. That sum of
 * Rayleigh magnitudes exceeds its mean by t times the total deviation with probability at most exp(-t^2).
 */
export function uncertaintyOf({ direct, surfaces }: Channel, relativeError: number): Uncertainty {
  const deviations = Math.sqrt(-Math.log((1 - CONFIDENCE) / receiversOf(direct).length));
  const errors = mapReceivers(direct, (link, receiver) => {
    const { bob, eve = 0 } = mapSurfaces(surfaces, ({ cascade, grouping, codebook, bandCodebooks = [codebook] }) => {
      const strongest = Math.max(
        ...bandCodebooks.map(({ re, im }) => Math.max(...re.map((x, state) => x ** 2 + im[state] ** 2))),
      );
      return strongest * grouping.elements * errorVariance(cascade[receiver], relativeError);
    });
    const fixed = errorVariance(link, relativeError) + bob;
    const mean = RAYLEIGH_MEAN * (Math.sqrt(fixed) + Math.sqrt(eve * (surfaces.eve?.grouping.elements ?? 0)));
    const typical = Math.sqrt(fixed + eve);
    return { radius: mean + deviations * typical, typical };
  });
  return { confidence: CONFIDENCE, ...errors };
}
