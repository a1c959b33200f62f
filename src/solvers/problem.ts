import { IrsdError } from '../core/errors.js';
import { scaled, squaredNorm, toVector, zeroMatrix, zeroVector } from '../math/complex.js';
import type { ComplexMatrix, ComplexVector } from '../math/complex.js';
import { dbToRatio, ratioToDb } from '../math/units.js';
import { addByParts, subcarriersOf } from '../model/band.js';
import { antennasOf, OWNERS, type Channel, type Owner, type SurfaceChannel } from '../model/channel.js';
import { idealCodebook, type Codebook } from '../model/codebook.js';
import { MAX_ANTENNAS } from '../model/limits.js';
import { byReceiver, eavesdropperName, eavesdroppersOf, mapReceivers } from '../model/receivers.js';
import { receiverNames, receiversOf, receiverTitle, type ByReceiver, type Eavesdropper } from '../model/receivers.js';
import { errorRadius, nullRadius, RADIUS_DEVIATIONS } from '../model/uncertainty.js';

/** The two receivers of the paper's model, and likewise its two surfaces. */
export type Pair<T> = Record<'bob' | 'eve', T>;
export const PAIR = ['bob', 'eve'] as const;
export const byPair = <T>(make: (side: 'bob' | 'eve') => T): Pair<T> => ({ bob: make('bob'), eve: make('eve') });

export interface ProblemSurface {
  elements: number;
  codebook: Codebook;
  /** One for each subcarrier, where the reflections vary across the band. */
  bandCodebooks?: Codebook[];
  cascade: ByReceiver<ComplexMatrix>;
}

/** One for the whole band, or one for each subcarrier. */
export const codebooksOf = ({ codebook, bandCodebooks }: ProblemSurface): Codebook[] => bandCodebooks ?? [codebook];

/**
 * A channel scaled by sqrt(P / a subcarrier's noise), since raw gains span 150 dB. With a beamformer of norm at most 1 and no
 * artificial noise, rate = log2(1 + |b|^2) - log2(1 + |e|^2). An absent surface has no elements.
 */
export interface Problem {
  antennas: number;
  /** Each row of gains, beamformer and stream of noise has `antennas` entries for each, one after another. */
  subcarriers: number;
  colluding: boolean;
  direct: ByReceiver<ComplexVector>;
  surfaces: Record<Owner, ProblemSurface>;
  /** How far each receiver's amplitude may be off through a unit-norm beamformer. It always counts against Bob. */
  margin: ByReceiver<number>;
  /** The same for what is aimed to miss Bob: the artificial noise. */
  nullMargin: number;
}

/** An action on a Problem. The squared norms of the beamformer and the streams of noise sum to at most 1. */
export interface Transmission {
  /** For each element of Bob's surface. */
  states: ArrayLike<number>;
  beamformer: ComplexVector;
  noise?: readonly ComplexVector[];
}

/** Eavesdroppers who combine what they hear: all of them, one alone, or nobody. */
export type Group = readonly Eavesdropper[];

/** Far past any radio, and about where the rounding of a double reaches the noise. */
const MAX_SNR_DB = 250;

/** Such a figure comes from a slip in the units, and its squares would soon overflow. */
function requireCredibleSnr({ powerDbm, noiseDbm, direct, surfaces }: Channel): void {
  for (const receiver of receiversOf(direct)) {
    const paths = [direct[receiver], ...OWNERS.flatMap((owner) => surfaces[owner]?.cascade[receiver] ?? [])];
    const gain = paths.reduce((sum, path) => sum + squaredNorm(path), Number.MIN_VALUE);
    const scaleDb = powerDbm - noiseDbm[receiver];
    const snrDb = scaleDb + ratioToDb(gain);
    if (snrDb <= MAX_SNR_DB && dbToRatio(scaleDb) < Infinity) continue;
    throw new IrsdError(
      'bad-input',
      `a power of ${powerDbm} dBm and noise of ${noiseDbm[receiver]} dBm give ${receiverTitle(receiver)} ` +
        `an SNR of ${snrDb.toFixed(0)} dB, expected at most ${MAX_SNR_DB}. Check the units: links are amplitude gains`,
    );
  }
}

function requireFewColluders(eavesdroppers: number): void {
  if (eavesdroppers <= MAX_ANTENNAS) return;
  throw new IrsdError('too-large', `colluding: found ${eavesdroppers} eavesdroppers; the limit is ${MAX_ANTENNAS}`);
}

export function normalise(channel: Channel, useUncertainty = false, colluding = false): Problem {
  requireCredibleSnr(channel);
  if (colluding) requireFewColluders(eavesdroppersOf(channel.direct).length);
  const [antennas, subcarriers] = [antennasOf(channel), subcarriersOf(channel)];
  const gain = mapReceivers(channel.direct, (_, name) =>
    Math.sqrt(subcarriers * dbToRatio(channel.powerDbm - channel.noiseDbm[name])),
  );
  const surface = (given: SurfaceChannel | undefined): ProblemSurface => ({
    elements: given?.grouping.elements ?? 0,
    codebook: (subcarriers === 1 && given?.bandCodebooks?.[0]) || (given?.codebook ?? idealCodebook(2)),
    ...(subcarriers > 1 ? { bandCodebooks: given?.bandCodebooks } : {}),
    cascade: mapReceivers(gain, (factor, name) =>
      given ? scaled(given.cascade[name], factor) : zeroMatrix(0, subcarriers * antennas),
    ),
  });
  return {
    antennas,
    subcarriers,
    colluding,
    nullMargin: useUncertainty ? gain.bob * nullRadius(channel.uncertainty, 'bob') : 0,
    direct: mapReceivers(gain, (factor, name) => scaled(channel.direct[name], factor)),
    surfaces: byPair((owner) => surface(channel.surfaces[owner])),
    margin: mapReceivers(gain, (factor, name) =>
      useUncertainty ? factor * errorRadius(channel.uncertainty, name) : 0,
    ),
  };
}

/** The secrecy rate is the least against any of these. With no eavesdropper there is one, which is empty. */
export function groupsOf({ direct, colluding }: Problem): Group[] {
  const names = eavesdroppersOf(direct);
  return colluding || names.length === 0 ? [names] : names.map((name) => [name]);
}

/** The problem with only these eavesdroppers, numbered afresh. It shares its arrays with the whole. */
export function withOnly(problem: Problem, kept: Group): Problem {
  const source = new Map<string, Eavesdropper>(kept.map((name, index) => [eavesdropperName(index), name]));
  const names = receiverNames(kept.length);
  const pick = <T>(values: ByReceiver<T>): ByReceiver<T> =>
    byReceiver(names, (name) => values[source.get(name) ?? 'bob']);
  const surfaces = byPair((owner) => ({ ...problem.surfaces[owner], cascade: pick(problem.surfaces[owner].cascade) }));
  return { ...problem, direct: pick(problem.direct), surfaces, margin: pick(problem.margin) };
}

/** The paper's model: Bob, and one eavesdropper as `eve`. Where there is none, she hears nothing. */
export function pairOf(problem: Problem, name: Eavesdropper = 'eve'): Problem {
  if (name in problem.direct) return withOnly(problem, [name]);
  const { direct, margin } = problem;
  const surfaces = byPair((owner) => {
    const { bob } = problem.surfaces[owner].cascade;
    return { ...problem.surfaces[owner], cascade: { bob, eve: zeroMatrix(bob.rows, bob.columns) } };
  });
  const eve = zeroVector(direct.bob.re.length);
  return { ...problem, direct: { bob: direct.bob, eve }, surfaces, margin: { bob: margin.bob, eve: 0 } };
}

/** `gains` (one for each subcarrier and antenna), with the reflections of one surface added. */
export function withSurface(
  problem: Problem,
  gains: ByReceiver<ComplexVector>,
  owner: Owner,
  states: ArrayLike<number>,
): ByReceiver<ComplexVector> {
  const { elements, cascade } = problem.surfaces[owner];
  const codebooks = codebooksOf(problem.surfaces[owner]);
  const reflections = Array.from(codebooks[0].re, (_, k) => codebooks.map(({ re, im }) => ({ re: re[k], im: im[k] })));
  return mapReceivers(gains, (row, receiver) => {
    const sum = toVector(row);
    for (let n = 0; n < elements; n++) addByParts(sum, cascade[receiver], n, reflections[states[n]]);
    return sum;
  });
}

/**
 * What `robust` searches on an estimate of a pair: the error at Eve counts as further noise, so a null earns nothing
 * below the depth that the readings support. As a margin it would reward deeper nulls still, and lower the mean true rate.
 */
export function hedge(channel: Channel): Problem {
  const deviation = errorRadius(channel.uncertainty, 'eve') / RADIUS_DEVIATIONS;
  const noiseDbm = mapReceivers(channel.noiseDbm, (dbm, name) =>
    name === 'bob' ? dbm : dbm + ratioToDb(1 + deviation ** 2 * dbToRatio(channel.powerDbm - dbm)),
  );
  const problem = normalise({ ...channel, noiseDbm }, true);
  return { ...problem, margin: { ...problem.margin, eve: 0 } };
}
