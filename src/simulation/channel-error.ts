import { squaredNorm, type ComplexVector } from '../math/complex.js';
import type { Random } from '../math/random.js';
import { byParty, mapSurfaces, type Channel } from '../model/channel.js';

/** The variance of the error that `withError` adds to each gain of a link. */
export function errorVariance(link: ComplexVector, relativeError: number): number {
  return (relativeError ** 2 * squaredNorm(link)) / Math.max(1, link.re.length);
}

/** The channel as someone believes it: each gain is off by a circular Gaussian, in proportion to its link's RMS gain. */
export function withError(channel: Channel, relativeError: number, random: Random): Channel {
  if (relativeError === 0) return channel;
  const blurred = <T extends ComplexVector>(link: T): T => {
    const error = random.complexGaussian(link.re.length, errorVariance(link, relativeError));
    return { ...link, re: link.re.map((x, i) => x + error.re[i]), im: link.im.map((x, i) => x + error.im[i]) };
  };
  return {
    ...channel,
    direct: byParty((receiver) => blurred(channel.direct[receiver])),
    surfaces: mapSurfaces(channel.surfaces, (surface) => ({
      ...surface,
      cascade: byParty((receiver) => blurred(surface.cascade[receiver])),
    })),
  };
}
