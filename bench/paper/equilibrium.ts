// Checks a stored equilibrium against the whole game, by a closed form that the solver does not use.
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import type { Config } from '../../dist/config/schema.js';
import { innerProduct, squaredMagnitude, squaredNorm } from '../../dist/math/complex.js';
import { dbToRatio } from '../../dist/math/units.js';
import { effectiveGains, mapSurfaces, type Channel } from '../../dist/model/channel.js';
import type { Design } from '../../dist/model/design.js';
import { generateChannel } from '../../dist/room/scene.js';

const TIE = 1e-6;

type Mix = NonNullable<Design['bobMix']>;

function payoff(channel: Channel, bob: number[], eve: number[]): number {
  const gains = effectiveGains(channel, { bob, eve });
  const snr = dbToRatio(channel.powerDbm - channel.noiseDbm.bob);
  const [a, c] = [snr * squaredNorm(gains.bob), snr * squaredNorm(gains.eve)];
  const t = 2 + a + c + a * c - snr ** 2 * squaredMagnitude(innerProduct(gains.bob, gains.eve));
  return Math.log2((t + Math.sqrt(t * t - 4 * (1 + a) * (1 + c))) / (2 * (1 + c)));
}

function everyPattern(cells: number, levels: number): number[][] {
  const digits = (code: number) => Array.from({ length: cells }, (_, n) => Math.floor(code / levels ** n) % levels);
  return Array.from({ length: levels ** cells }, (_, code) => digits(code));
}

const expected = (mix: Mix, rate: (states: number[]) => number): number =>
  mix.reduce((sum, { probability, states }) => sum + probability * rate(states), 0);

/** It is the only one if every pattern outside the supports does strictly worse, and their game is square and regular. */
export function isOnlyEquilibrium(config: Config, bobMix: Mix, eveMix: Mix, value: number): boolean {
  const surfaces = mapSurfaces(config.surfaces, ({ rows, columns, levels }) => ({
    cells: rows! * columns!,
    codebook: levels!,
  }));
  const channel = generateChannel(config.simulation, {
    antennas: config.antennas!,
    powerDbm: config.powerDbm!,
    surfaces,
  });
  const patterns = mapSurfaces(surfaces, ({ cells, codebook }) => everyPattern(cells, codebook));
  const bobGains = patterns.bob.map((bob) => expected(eveMix, (eve) => payoff(channel, bob, eve)) - value);
  const eveGains = patterns.eve!.map((eve) => value - expected(bobMix, (bob) => payoff(channel, bob, eve)));
  const size = bobMix.length;
  const strict = (gains: number[]) => Math.max(...gains) < TIE && gains.filter((gain) => gain > -TIE).length === size;
  const kernel = new Matrix(bobMix.map((bob) => eveMix.map((eve) => payoff(channel, bob.states, eve.states))));
  return (
    eveMix.length === size && [bobGains, eveGains].every(strict) && new SingularValueDecomposition(kernel).rank === size
  );
}
