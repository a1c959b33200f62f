import { IrsdError } from '../../core/errors.js';
import { squaredNorm } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { realDot } from '../../math/real-vector.js';
import { mean, rootMeanSquare } from '../../math/statistics.js';
import { ratioToDb } from '../../math/units.js';
import { centreOf, nearestImage, type Centred } from './centre.js';
import { Chain, MOST_PATHS_SAMPLED, take, type ChainState } from './chain.js';
import type { Fit } from './fit.js';
import { correlation, holdOut, strideFor, type Fold } from './folds.js';
import { regress } from './linear-fit.js';
import type { Observations } from './observations.js';

const DRAWS = 24;
/** States that are averaged, for each one kept as a draw. */
const STATES_PER_DRAW = 4;
/** The noise that a chain may need, over the least that any does. */
const STRAYED = 3;
/** Correlations between held-out readings and their predictions: the least that is assumed, and one beyond doubt. */
const [LEAST_SKILL, CLEAR_SKILL] = [0.15, 0.6];
/** Short chains do not reach the whole posterior, so their spread is widened by this. */
const UNEXPLORED = 1.2;
/** Standard deviations by which held-out predictions must beat chance. */
const EVIDENCE = 3;
/** A meter's own scatter, as a share of the power: 1 dB. */
const PLAUSIBLE_SCATTER = 0.03;

/** Continues each fold's chain on all readings. One that needs far more noise than the best has missed the channel. */
function pooledStates(observations: Observations, chain: Chain, folds: readonly Fold[], random: Random): ChainState[] {
  const stride = strideFor(observations);
  // With fewer readings than unknowns, needing little noise proves nothing.
  const canJudge = observations.values.length > 2 * observations.survey.layout.paths;
  const runs = folds.map(({ last }) => chain.run(last, random));
  const variances = runs.map((run) =>
    mean(
      take(run, DRAWS / 2, stride)
        .slice(DRAWS / 4)
        .map(({ variance }) => variance),
    ),
  );
  const kept = runs.filter((_, at) => !canJudge || variances[at] <= STRAYED * Math.min(...variances));
  return kept.flatMap((run) => take(run, (DRAWS * STATES_PER_DRAW) / kept.length, stride));
}

/**
 * Where the readings tell little, the posterior mean is small beside the chance in a chain, and is about a linear fit
 * round the direct path. That fit has no such chance, so it is taken unless the chains predict clearly better.
 */
function linearCentre(
  observations: Observations,
  folds: readonly Fold[],
  skill: number,
  sampled: Centred,
): Centred | undefined {
  const { kind, values, survey } = observations;
  const { layout, matrix, patternOf } = survey;
  if (kind === 'complex' || layout.antennas > 1 || sampled.onBeam || skill > CLEAR_SKILL) return undefined;
  const powers = values.map(squaredNorm);
  const explained = Math.max(LEAST_SKILL, skill) ** 2;
  const linearSkills = folds.map(({ use, read }) => {
    const predicted = matrix.times(regress(observations, powers, explained, use));
    return correlation(
      read,
      patternOf.filter((_, row) => !use[row]).map((pattern) => predicted[pattern]),
    );
  });
  if (skill > Math.max(0, mean(linearSkills)) + 3 / Math.sqrt(values.length)) return undefined;
  const direct = rootMeanSquare(sampled.aligned.map((gains) => Math.hypot(gains[0], gains[layout.paths])));
  const spread = Math.sqrt(mean(sampled.aligned.map((gains) => realDot(gains, gains))) / 2);
  // A change of power is twice the change of amplitude, times the amplitude.
  const centre = regress(observations, powers, explained).map((slope) => slope / (2 * Math.max(direct, spread)));
  [centre[0], centre[layout.paths]] = [direct, 0];
  return { centre, aligned: sampled.aligned.map((gains) => nearestImage(layout, gains, centre)) };
}

export const canSample = ({ survey }: Observations): boolean => survey.layout.paths <= MOST_PATHS_SAMPLED;

/** The posterior mean, for readings that are weak, coarse or few. It is slower than a descent, and needs no luck. */
export function fitBySampling(observations: Observations, random: Random): Fit {
  const { values, noise, kind, settingOf, survey } = observations;
  if (!canSample(observations)) {
    const expected = `at most ${MOST_PATHS_SAMPLED - 1} for a best effort`;
    throw new IrsdError(
      'too-large',
      `found ${survey.layout.paths - 1} elements, expected ${expected}. Group the cells.`,
    );
  }
  const chain = new Chain(observations);
  const folds = holdOut(observations, chain, random);
  const skills = folds.map(({ read, predicted }) => correlation(read, predicted));
  const states = pooledStates(observations, chain, folds, random);
  const sampled = centreOf(observations, states);
  const { centre, aligned } = linearCentre(observations, folds, mean(skills), sampled) ?? sampled;
  const variance = mean(states.map((state) => state.variance));
  const { stepDb, floor } = chain.completion;
  const relative = (stepDb * Math.LN10) / 20 / Math.sqrt(12);
  const errorsDb = folds.flatMap(({ read, predicted }) =>
    read.map((value, at) => 2 * ratioToDb(predicted[at] / value)),
  );
  const units = survey.exhaustive ? values.length : new Set(settingOf).size;
  return {
    gains: centre,
    errors: aligned
      .filter((_, at) => at % STATES_PER_DRAW === 0)
      .map((gains) => gains.map((gain, at) => UNEXPLORED * (gain - centre[at]))),
    scatter: {
      additive: Math.sqrt(variance / 2),
      relative,
      floor: kind === 'power' ? Math.sqrt(floor || variance) : 0,
    },
    freedom: values.length,
    misfitShare: Math.max(0, variance - 1.2 * noise) / (variance + 2 * relative ** 2 * chain.power),
    unexplained: 1 - Math.max(0, mean(skills)) ** 2,
    heldOutDb: rootMeanSquare(errorsDb.filter(Number.isFinite)),
    outliers: [],
    // Each pair of readings meets twice, once on either side of a split, which doubles the variance.
    detected: mean(skills) * Math.sqrt(units / 2) > EVIDENCE,
    sampled: { stepDb, isNoise: variance < 4 * noise + (PLAUSIBLE_SCATTER + relative ** 2 / 2) * chain.power },
  };
}
