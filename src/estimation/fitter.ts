import { hasCode } from '../core/errors.js';
import { seededRandom } from '../math/random.js';
import type { Sounding } from '../model/reading.js';
import type { ReceiverName } from '../model/receivers.js';
import { fitCoherent, prepareLeastSquares, type LeastSquares } from './fits/coherent-fit.js';
import { POOR } from './errors/diagnostics.js';
import { showsLinearEffect } from './errors/validation.js';
import type { Fit } from './fits/fit.js';
import { fitMagnitudes } from './fits/magnitude-fit.js';
import { observe, type Observations } from './fits/observations.js';
import { unrepeated, wildRows } from './fits/outliers.js';
import { type SoundingSetup } from './setup.js';
import { coarseStepDb } from './fits/rounding.js';
import { canSample, fitBySampling } from './fits/sampled-fit.js';
import { isFaint, refuseFrozen, refusePlainBeamformers, refuseTooFew, refuseUnseen } from './sufficiency.js';
import { analyse, surveyOf, type Analysis, type NormalSolver, type Survey } from './fits/survey.js';

/** More outliers than this share of the readings are no accident, and stay in. */
const MOST_OUTLIERS = 0.05;
const OUTLIER_ROUNDS = 3;

export interface Fitted extends Pick<Analysis, 'unseen'> {
  observations: Observations;
  fit: Fit;
}

export interface PatternWork {
  soundings: readonly Sounding[];
  survey: Survey;
  analysis?: Analysis;
  leastSquares?: LeastSquares;
}

/** Chooses the fit that suits a receiver's readings, sharing the work that depends only on the patterns. */
export class Fitter {
  /** Whether `sample` can stand in where the other fits fail. */
  readonly samples: boolean = true;
  private last: PatternWork | undefined;

  constructor(
    protected readonly setup: SoundingSetup,
    protected readonly seed: number,
  ) {}

  fitWithoutOutliers(receiver: ReceiverName, soundings: readonly Sounding[]): Fitted {
    let [kept, fitted] = [soundings, this.fit(receiver, soundings)];
    for (let round = 0; round < OUTLIER_ROUNDS; round++) {
      const { observations, fit } = fitted;
      const guessing = fit.outliers.length === 0 && fit.unexplained > POOR;
      const outliers = unrepeated(observations, guessing ? wildRows(observations) : fit.outliers);
      const rest = kept.filter((_, row) => !outliers.has(row));
      if (outliers.size === 0 || rest.length < (1 - MOST_OUTLIERS) * soundings.length) break;
      const refitted = this.tryFit(receiver, rest);
      if (!refitted || (guessing && refitted.fit.unexplained > fit.unexplained / 2)) break;
      [kept, fitted] = [rest, refitted];
    }
    return fitted;
  }

  tryFit(receiver: ReceiverName, soundings: readonly Sounding[]): Fitted | undefined {
    try {
      return this.fit(receiver, soundings);
    } catch (error) {
      if (hasCode(error, 'estimation')) return undefined;
      throw error;
    }
  }

  private fit(receiver: ReceiverName, soundings: readonly Sounding[]): Fitted {
    const work = this.patternWork(soundings);
    const observations = this.observe(receiver, soundings);
    refuseTooFew(observations);
    refuseFrozen(observations);
    refusePlainBeamformers(observations);
    const { solve, unseen } = (work.analysis ??= analyse(work.survey));
    refuseUnseen(observations, unseen);
    return { unseen, ...this.fitObserved(observations, solve, work) };
  }

  protected fitObserved(observations: Observations, solve: NormalSolver, work: PatternWork): Fitted {
    const { receiver } = observations;
    if (observations.kind !== 'complex') {
      const isRough = isFaint(observations) || coarseStepDb(observations) > 0;
      if (isRough && canSample(observations)) return { observations, fit: this.sample(observations) };
      return { observations, fit: fitMagnitudes(observations, seededRandom(this.seed, 'fit', receiver)) };
    }
    work.leastSquares ??= prepareLeastSquares(work.survey, solve, seededRandom(this.seed, 'least squares'));
    return { observations, fit: fitCoherent(observations, work.leastSquares) };
  }

  sample(observations: Observations): Fit {
    const { receiver, survey } = observations;
    const fit = fitBySampling(observations, seededRandom(this.seed, 'sampling', receiver));
    return { ...fit, detected: fit.detected === true || showsLinearEffect(observations, analyse(survey).solve) };
  }

  observe(receiver: ReceiverName, soundings: readonly Sounding[]): Observations {
    return observe(this.setup, receiver, soundings, this.patternWork(soundings).survey);
  }

  protected patternWork(soundings: readonly Sounding[]): PatternWork {
    const { last } = this;
    const same = ({ patterns }: Sounding, row: number): boolean => patterns === last?.soundings[row].patterns;
    if (last?.soundings.length === soundings.length && soundings.every(same)) return last;
    return (this.last = { soundings, survey: surveyOf(this.setup, soundings) });
  }
}
