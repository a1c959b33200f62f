import { innerProduct, scaled, squaredMagnitude, squaredNorm, zeroVector } from '../math/complex.js';
import type { ComplexVector } from '../math/complex.js';
import type { Pair } from './problem.js';

/**
 * The largest (1 + |hB w|^2) / (1 + |hE w|^2) over ||w|| <= 1, from the rows' squared norms and |hB hE^H|^2.
 * It is the larger root of a quadratic, whose discriminant is written as a sum so that nothing cancels.
 */
export function bestRatio(bobPower: number, evePower: number, overlap: number): number {
  const apart = Math.max(0, bobPower * evePower - overlap);
  const sum = 2 + bobPower + evePower;
  return (sum + apart + Math.sqrt((bobPower - evePower) ** 2 + apart * (2 * sum + apart))) / (2 * (1 + evePower));
}

function unit(vector: ComplexVector): ComplexVector | undefined {
  const norm = Math.sqrt(squaredNorm(vector));
  return norm > 1e-150 ? scaled(vector, 1 / norm) : undefined;
}

/** A unit vector orthogonal to the unit vector `axis`, of two entries or more. */
function orthogonalTo(axis: ComplexVector): ComplexVector {
  const vector = zeroVector(axis.re.length);
  [vector.re[0], vector.im[0], vector.re[1], vector.im[1]] = [-axis.re[1], axis.im[1], axis.re[0], -axis.im[0]];
  return unit(vector) ?? firstAntenna(axis.re.length);
}

function firstAntenna(antennas: number): ComplexVector {
  const vector = zeroVector(antennas);
  vector.re[0] = 1;
  return vector;
}

/**
 * The paper's closed form, for gains in units of noise: the unit w that maximises (1 + |hB w|^2) / (1 + |hE w|^2),
 * the top eigenvector of (I + hE^H hE)^-1 (I + hB^H hB). It lies in the plane of the two rows, so it is a 2 x 2 problem.
 */
export function bestBeamformer({ bob, eve }: Pair<ComplexVector>): ComplexVector {
  const antennas = bob.re.length;
  if (antennas === 1) return firstAntenna(1);
  const towardsEve = unit(eve);
  const combined = towardsEve ? bestInPlane(bob, towardsEve, squaredNorm(eve)) : (unit(bob) ?? firstAntenna(antennas));
  return { re: combined.re, im: combined.im.map((x) => -x) };
}

/** Returns conj(w). */
function bestInPlane(bob: ComplexVector, towardsEve: ComplexVector, evePower: number): ComplexVector {
  const along = innerProduct(towardsEve, bob);
  const shared = {
    re: towardsEve.re.map((re, m) => along.re * re - along.im * towardsEve.im[m]),
    im: towardsEve.im.map((im, m) => along.re * im + along.im * towardsEve.re[m]),
  };
  const rest = { re: bob.re.map((re, m) => re - shared.re[m]), im: bob.im.map((im, m) => im - shared.im[m]) };
  const parallel = squaredNorm(rest) <= 1e-24 * squaredNorm(bob);
  const [sharedPower, restPower] = [squaredMagnitude(along), parallel ? 0 : squaredNorm(rest)];
  // With the denominator whitened, the numerator is a real symmetric matrix, whose top eigenvector is at this angle.
  const whiten = 1 / (1 + evePower);
  const coupling = Math.sqrt(sharedPower * restPower * whiten);
  const angle = Math.atan2(2 * coupling, (sharedPower - evePower) * whiten - restPower) / 2;
  const first = scaled(unit(shared) ?? towardsEve, Math.cos(angle) * Math.sqrt(whiten));
  const second = scaled((parallel ? undefined : unit(rest)) ?? orthogonalTo(towardsEve), Math.sin(angle));
  const sum = { re: first.re.map((re, m) => re + second.re[m]), im: first.im.map((im, m) => im + second.im[m]) };
  return unit(sum) ?? towardsEve;
}
