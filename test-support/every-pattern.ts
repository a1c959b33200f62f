import { type Complex, type ComplexVector, dot, toVector } from '../src/math/complex.js';
import { dbmToWatts } from '../src/math/units.js';
import { effectiveGains, type Channel } from '../src/model/channel.js';
import type { Action } from '../src/model/design.js';
import { toPattern } from '../src/model/grouping.js';
import { ratesFromGains } from '../src/model/rates.js';
import { eavesdroppersOf } from '../src/model/receivers.js';

/** Two complex amplitudes, as four numbers. */
type Pair = ArrayLike<number>;

/** The greatest `score` of the two magnitudes, over every way to add each of `terms` times a reflection to `base`. */
export function greatestOfAll(
  base: Pair,
  terms: Pair[],
  codebook: ComplexVector,
  score: (first: number, second: number) => number,
): number {
  const visit = (n: number, a: number, b: number, c: number, d: number): number => {
    if (n === terms.length) return score(Math.sqrt(a * a + b * b), Math.sqrt(c * c + d * d));
    const t = terms[n];
    let greatest = -Infinity;
    for (let state = 0; state < codebook.re.length; state++) {
      const re = codebook.re[state];
      const im = codebook.im[state];
      const nextA = a + t[0] * re - t[1] * im;
      const nextB = b + t[0] * im + t[1] * re;
      greatest = Math.max(greatest, visit(n + 1, nextA, nextB, c + t[2] * re - t[3] * im, d + t[2] * im + t[3] * re));
    }
    return greatest;
  };
  return visit(0, base[0], base[1], base[2], base[3]);
}

/**
 * The least secrecy rate over all of Eve's patterns, in watts and without any code of the solvers.
 * With `withError`, Bob's amplitude is less and Eve's more by the channel's stated radii.
 */
export function leastRateOfAll(channel: Channel, { states, beamformer }: Action, withError = false): number {
  const weights = toVector(beamformer);
  const { bob, eve } = channel.surfaces;
  const pair = (atBob: Complex, atEve: Complex) => [atBob.re, atBob.im, atEve.re, atEve.im];
  const gains = effectiveGains({ ...channel, surfaces: { bob } }, { bob: states });
  const antennas = weights.re.length;
  const through = ({ re, im }: ComplexVector, n: number) =>
    dot(
      { re: re.subarray(n * antennas, (n + 1) * antennas), im: im.subarray(n * antennas, (n + 1) * antennas) },
      weights,
    );
  const terms = eve
    ? Array.from({ length: eve.grouping.elements }, (_, n) =>
        pair(through(eve.cascade.bob, n), through(eve.cascade.eve, n)),
      )
    : [];
  const norm = withError ? Math.hypot(...weights.re, ...weights.im) : 0;
  const [less, more] = [channel.uncertainty?.bob.radius ?? 0, channel.uncertainty?.eve.radius ?? 0];
  const [noiseAtBob, noiseAtEve] = [dbmToWatts(channel.noiseDbm.bob), dbmToWatts(channel.noiseDbm.eve)];
  const advantage = greatestOfAll(
    pair(dot(gains.bob, weights), dot(gains.eve, weights)),
    terms,
    (eve ?? bob).codebook,
    (b, e) => (1 + (e + norm * more) ** 2 / noiseAtEve) / (1 + Math.max(0, b - norm * less) ** 2 / noiseAtBob),
  );
  return -Math.log2(advantage);
}

/** The gains under each pattern of Eve's surface. */
function gainsUnderAll(channel: Channel, states: number[]) {
  const { eve } = channel.surfaces;
  const [levels, elements] = [eve?.codebook.re.length ?? 1, eve?.grouping.elements ?? 0];
  return Array.from({ length: levels ** elements }, (_, index) => {
    const reply = Array.from({ length: elements }, (_, n) => Math.floor(index / levels ** n) % levels);
    return effectiveGains(channel, { bob: states, eve: eve && toPattern(eve.grouping, reply) });
  });
}

/** The least secrecy rate over all of Eve's patterns, for any eavesdroppers and noise, by the model's own rates. Slow. */
export function leastSecrecyOfAll(channel: Channel, { states, beamformer, noise }: Action, colluding = false): number {
  return gainsUnderAll(channel, states).reduce(
    (least, gains) =>
      Math.min(least, ratesFromGains(gains, channel.noiseDbm, toVector(beamformer), { noise, colluding }).secrecy),
    Infinity,
  );
}

/** The same, against each eavesdropper alone. */
export function leastSecrecyAtEach(channel: Channel, { states, beamformer, noise }: Action): number[] {
  const [all, weights] = [gainsUnderAll(channel, states), toVector(beamformer)];
  return eavesdroppersOf(channel.direct).map((name) => {
    const floors = { bob: channel.noiseDbm.bob, eve: channel.noiseDbm[name] };
    return Math.min(
      ...all.map((gains) => ratesFromGains({ bob: gains.bob, eve: gains[name] }, floors, weights, { noise }).secrecy),
    );
  });
}
