import { IrsdError } from '../../core/errors.js';
import { squaredNorm } from '../../math/complex.js';
import type { Random } from '../../math/random.js';
import { mean, rootMeanSquare } from '../../math/statistics.js';
import { ratioToDb } from '../../math/units.js';
import { centreOf } from './centre.js';
import { Chain, MOST_PATHS_SAMPLED, take, type ChainState } from './chain.js';
import type { Fit } from './fit.js';
import type { Observations } from './observations.js';
import { varianceOf } from './phase-search.js';

const FOLDS = 4;
const DRAWS = 24;
/** States that are averaged, for each one kept as a draw. */
const STATES_PER_DRAW = 4;
/** The noise that a chain may need, over the least that any does. */
const STRAYED = 3;
/** Standard deviations by which held-out predictions must beat chance. */
const EVIDENCE = 3;
/** A meter's own scatter, as a share of the power: 1 dB. */
const PLAUSIBLE_SCATTER = 0.03;

/** Long tables pin the gains sooner, and each sweep costs more. */
const strideFor = ({ values, survey: { layout } }: Observations): number =>
  values.length * (layout.paths + 100) < 100_000 ? 4 : 2;

function correlation(a: readonly number[], b: readonly number[]): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  return mean(a.map((value, at) => (value - meanA) * (b[at] - meanB))) / Math.sqrt(varianceOf(a) * varianceOf(b)) || 0;
}

interface Fold {
  /** Amplitudes of the readings held out. */
  read: number[];
  predicted: number[];
  last: ChainState;
}

/** Each chain starts afresh, so that it knows nothing of the readings that it predicts. Repeats leave together. */
function holdOut(observations: Observations, chain: Chain, random: Random): Fold[] {
  const { values, settingOf, survey } = observations;
  const unitOf = survey.exhaustive ? [...values.keys()] : settingOf;
  const foldOf = random.shuffled([...values.keys()].slice(0, new Set(unitOf).size)).map((unit) => unit % FOLDS);
  return [...new Set(foldOf)].map((fold) => {
    const use = Uint8Array.from(unitOf, (unit) => Number(foldOf[unit] !== fold));
    const states = take(chain.run(chain.start(random), random, use), 2 * DRAWS, strideFor(observations)).slice(DRAWS);
    const powers = new Float64Array(values.length).fill(chain.completion.floor);
    for (const { gains, variance } of states) {
      const noise = variance * values[0].re.length;
      chain.forEachReading(
        gains,
        (gain, row) => (powers[row] += (chain.completion.signalPower(row, gain) + noise) / DRAWS),
      );
    }
    const rows = [...use.keys()].filter((row) => !use[row]);
    const read = rows.map((row) => Math.sqrt(squaredNorm(values[row])));
    return { read, predicted: rows.map((row) => Math.sqrt(powers[row])), last: states[DRAWS - 1] };
  });
}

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
  const { centre, aligned } = centreOf(observations, states);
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
      .map((gains) => gains.map((gain, at) => gain - centre[at])),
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
