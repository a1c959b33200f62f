import { hasCode, IrsdError } from '../core/errors.js';
import { seededRandom } from '../math/random.js';
import type { Sounding } from '../model/reading.js';
import { receiverTitle, type ReceiverName } from '../model/receivers.js';
import { fitCoherent, prepareLeastSquares, type LeastSquares } from './fits/coherent-fit.js';
import { checkDrift, checkQuality, POOR, staleSoundings, USELESS } from './errors/diagnostics.js';
import { isUneven } from './errors/error-draws.js';
import type { Fit } from './fits/fit.js';
import { fitMagnitudes } from './fits/magnitude-fit.js';
import { observe, type Observations } from './fits/observations.js';
import { unrepeated, wildRows } from './fits/outliers.js';
import { type SoundingSetup } from './setup.js';
import { rarelyMoved, type Shown } from './sounded/holding.js';
import { canHold, refusePlainBeamformers, refuseTooFew, refuseUnseen } from './sufficiency.js';
import { analyse, surveyOf, type Analysis, type Survey } from './fits/survey.js';

/** More outliers than this share of the readings are no accident, and stay in. */
const MOST_OUTLIERS = 0.05;
const OUTLIER_ROUNDS = 3;

export interface ReceiverEstimate extends Shown {
  fit: Fit;
  /** The variance that the channel gained during the soundings. */
  drift: number;
  /** Whether some patterns are predicted much better than others. */
  uneven: boolean;
  readings: number;
  warnings: string[];
  /** Whether the patterns explain the readings, as opposed to noise hiding them. */
  responds: boolean;
}

interface Fitted extends Pick<Analysis, 'unseen'> {
  observations: Observations;
  fit: Fit;
}

interface PatternWork {
  soundings: readonly Sounding[];
  survey: Survey;
  analysis?: Analysis;
  leastSquares?: LeastSquares;
}

/** Estimates one receiver after the other, sharing the work that depends only on the patterns. */
export class ReceiverEstimator {
  private last: PatternWork | undefined;

  constructor(
    private readonly setup: SoundingSetup,
    private readonly seed: number,
  ) {}

  estimate(receiver: ReceiverName, all: readonly Sounding[]): ReceiverEstimate {
    const own = all.filter(({ readings }) => readings[receiver] !== undefined);
    const whose = `${receiverTitle(receiver)}'s ${own.length} readings`;
    if (own.length < 2)
      throw new IrsdError('estimation', `too few soundings: ${receiverTitle(receiver)} has ${own.length}.`);
    const stale = staleSoundings(own, receiver);
    const warnings = stale.size > 0 ? [`Left out ${stale.size} of ${whose}: stale copies of the one before.`] : [];
    try {
      return this.estimateFresh(
        receiver,
        own.filter((sounding) => !stale.has(sounding)),
        warnings,
      );
    } catch (error) {
      if (!hasCode(error, 'estimation') || stale.size === 0) throw error;
      throw new IrsdError('estimation', `${error.message}\n${warnings[0]}`);
    }
  }

  private estimateFresh(receiver: ReceiverName, soundings: readonly Sounding[], warnings: string[]): ReceiverEstimate {
    const { observations, fit, unseen } = this.fitWithoutOutliers(receiver, soundings);
    const readings = observations.values.length;
    if (readings < soundings.length) {
      warnings.push(
        `Left out ${soundings.length - readings} of ${receiverTitle(receiver)}'s readings: far from what the rest predict.`,
      );
    }
    if (fit.unexplained > POOR || fit.unconfirmed) this.refuseLag(receiver, soundings, fit);
    const drift = checkDrift(observations, fit, warnings);
    checkQuality(observations, fit, warnings);
    const { survey } = observations;
    const held = unseen && canHold(survey, unseen) ? unseen.paths : [];
    if (unseen && held.length === 0)
      warnings.push(
        `Gains in doubt: ${unseen.cause}. The stated error allows for it; random patterns would settle it.`,
      );
    return {
      receiver,
      layout: survey.layout,
      patterns: survey.patterns,
      doubtful: [...new Set([...held, ...rarelyMoved(observations)])],
      fit,
      drift,
      uneven: isUneven(survey, fit),
      readings,
      warnings,
      responds: fit.unexplained <= USELESS,
    };
  }

  private fitWithoutOutliers(receiver: ReceiverName, soundings: readonly Sounding[]): Fitted {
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

  /** A receiver that is read too soon reports the pattern before. */
  private refuseLag(receiver: ReceiverName, soundings: readonly Sounding[], fit: Fit): void {
    const shifted = soundings.slice(1).map(({ readings }, row) => ({ ...soundings[row], readings }));
    const unexplained = this.tryFit(receiver, shifted)?.fit.unexplained ?? Infinity;
    if (unexplained >= Math.min(POOR, fit.unexplained / 8)) return;
    throw new IrsdError(
      'estimation',
      `${receiverTitle(receiver)}'s readings lag: each belongs to the pattern before. ` +
        "Allow more settling time, or empty the receiver's buffer.",
    );
  }

  private tryFit(receiver: ReceiverName, soundings: readonly Sounding[]): Fitted | undefined {
    try {
      return this.fit(receiver, soundings);
    } catch (error) {
      if (hasCode(error, 'estimation')) return undefined;
      throw error;
    }
  }

  private fit(receiver: ReceiverName, soundings: readonly Sounding[]): Fitted {
    const work = this.patternWork(receiver, soundings);
    const observations = observe(this.setup, receiver, soundings, work.survey);
    refuseTooFew(observations);
    refusePlainBeamformers(observations);
    const { solve, unseen } = (work.analysis ??= analyse(work.survey));
    refuseUnseen(observations, unseen);
    if (observations.kind !== 'complex') {
      return { observations, unseen, fit: fitMagnitudes(observations, seededRandom(this.seed, 'fit', receiver)) };
    }
    work.leastSquares ??= prepareLeastSquares(work.survey, solve, seededRandom(this.seed, 'least squares'));
    return { observations, unseen, fit: fitCoherent(observations, work.leastSquares) };
  }

  private patternWork(receiver: ReceiverName, soundings: readonly Sounding[]): PatternWork {
    const { last } = this;
    const same = ({ patterns }: Sounding, row: number): boolean => patterns === last?.soundings[row].patterns;
    if (last?.soundings.length === soundings.length && soundings.every(same)) return last;
    return (this.last = { soundings, survey: surveyOf(this.setup, soundings) });
  }
}
