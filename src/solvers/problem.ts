import { IrsdError } from '../core/errors.js';
import { scaled, squaredNorm, zeroMatrix, type ComplexMatrix, type ComplexVector } from '../math/complex.js';
import { dbToRatio, ratioToDb } from '../math/units.js';
import { antennasOf, byParty, PARTIES, type ByParty, type Channel, type SurfaceChannel } from '../model/channel.js';
import { idealCodebook, type Codebook } from '../model/codebook.js';
import { errorRadius, RADIUS_DEVIATIONS } from '../model/uncertainty.js';

export interface ProblemSurface {
  elements: number;
  codebook: Codebook;
  cascade: ByParty<ComplexMatrix>;
}

/**
 * A channel scaled by sqrt(P / noise), since raw gains span 150 dB. With a beamformer of norm at most 1,
 * rate = log2(1 + |b|^2) - log2(1 + |e|^2). An absent surface has no elements.
 */
export interface Problem {
  antennas: number;
  direct: ByParty<ComplexVector>;
  surfaces: ByParty<ProblemSurface>;
  /** For a unit-norm beamformer, |b| counts as this much less and |e| as this much more. */
  margin: ByParty<number>;
}

/** Far past any radio, and about where the rounding of a double reaches the noise. */
const MAX_SNR_DB = 250;

/** Such a figure comes from a slip in the units, and its squares would soon overflow. */
function requireCredibleSnr({ powerDbm, noiseDbm, direct, surfaces }: Channel): void {
  for (const receiver of PARTIES) {
    const paths = [direct[receiver], ...PARTIES.flatMap((owner) => surfaces[owner]?.cascade[receiver] ?? [])];
    const gain = paths.reduce((sum, path) => sum + squaredNorm(path), Number.MIN_VALUE);
    const scaleDb = powerDbm - noiseDbm[receiver];
    const snrDb = scaleDb + ratioToDb(gain);
    if (snrDb <= MAX_SNR_DB && dbToRatio(scaleDb) < Infinity) continue;
    throw new IrsdError(
      'bad-input',
      `a power of ${powerDbm} dBm and noise of ${noiseDbm[receiver]} dBm give ${receiver === 'bob' ? 'Bob' : 'Eve'} ` +
        `an SNR of ${snrDb.toFixed(0)} dB, expected at most ${MAX_SNR_DB}. Check the units: links are amplitude gains`,
    );
  }
}

export function normalise(channel: Channel, useUncertainty = false): Problem {
  requireCredibleSnr(channel);
  const antennas = antennasOf(channel);
  const gain = byParty((receiver) => Math.sqrt(dbToRatio(channel.powerDbm - channel.noiseDbm[receiver])));
  const radii = byParty((receiver) => errorRadius(useUncertainty ? channel.uncertainty : undefined, receiver));
  const surface = (given: SurfaceChannel | undefined): ProblemSurface => ({
    elements: given?.grouping.elements ?? 0,
    codebook: given?.codebook ?? idealCodebook(2),
    cascade: byParty((receiver) => (given ? scaled(given.cascade[receiver], gain[receiver]) : zeroMatrix(0, antennas))),
  });
  return {
    antennas,
    direct: byParty((receiver) => scaled(channel.direct[receiver], gain[receiver])),
    surfaces: byParty((owner) => surface(channel.surfaces[owner])),
    margin: byParty((receiver) => radii[receiver] * gain[receiver]),
  };
}

/**
 * What `robust` searches on an estimate: the error at Eve counts as further noise, so a null earns nothing below the
 * depth that the readings support. As a margin it would reward deeper nulls still, and lower the mean true rate.
 */
export function hedge(channel: Channel): Problem {
  const deviation = errorRadius(channel.uncertainty, 'eve') / RADIUS_DEVIATIONS;
  const excessDb = ratioToDb(1 + deviation ** 2 * dbToRatio(channel.powerDbm - channel.noiseDbm.eve));
  const problem = normalise(
    { ...channel, noiseDbm: { ...channel.noiseDbm, eve: channel.noiseDbm.eve + excessDb } },
    true,
  );
  return { ...problem, margin: { ...problem.margin, eve: 0 } };
}
