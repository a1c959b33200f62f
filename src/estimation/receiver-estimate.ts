import { hasCode, IrsdError } from '../core/errors.js';
import type { Sounding } from '../model/reading.js';
import { receiverTitle, type ReceiverName } from '../model/receivers.js';
import { checkDrift, checkQuality, POOR, scatterIsNoise, staleSoundings, USELESS } from './errors/diagnostics.js';
import { isUneven } from './errors/error-draws.js';
import type { Fit } from './fits/fit.js';
import { BEST_EFFORT_HINT, refuse, Unsettled } from './setup.js';
import { canSample } from './fits/sampled-fit.js';
import type { Fitter } from './fitter.js';
import { rarelyMoved, type Shown } from './sounded/holding.js';
import { canHold, mayHideEffect, MOST_UNSEEN, refuseFrozen, refusePlainBeamformers } from './sufficiency.js';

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
  /** Whether the readings are so few or so faint that an effect could hide in them. */
  mayRespond: boolean;
}

/** Estimates one receiver after the other, and judges each fit. */
export class ReceiverEstimator {
  constructor(
    private readonly fitter: Fitter,
    private readonly bestEffort = false,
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
    try {
      return this.estimateSettled(receiver, soundings, [...warnings]);
    } catch (error) {
      if (!(error instanceof Unsettled)) throw error;
      if (!this.fitter.samples) refuse(error.message);
      if (!this.bestEffort) refuse(`${error.message} ${BEST_EFFORT_HINT}`);
      return this.estimateUnsettled(receiver, soundings, warnings, error);
    }
  }

  private estimateUnsettled(
    receiver: ReceiverName,
    soundings: readonly Sounding[],
    warnings: string[],
    cause: Error,
  ): ReceiverEstimate {
    const observations = this.fitter.observe(receiver, soundings);
    refuseFrozen(observations);
    refusePlainBeamformers(observations);
    const fit = { ...this.fitter.sample(observations), unbounded: true };
    const { layout, patterns } = observations.survey;
    return {
      ...{ receiver, layout, patterns, doubtful: [], fit, drift: 0, uneven: false, readings: soundings.length },
      warnings: [...warnings, `A best effort, with no rate promised: ${cause.message}`],
      responds: fit.detected === true,
      mayRespond: mayHideEffect(observations),
    };
  }

  private estimateSettled(
    receiver: ReceiverName,
    soundings: readonly Sounding[],
    warnings: string[],
  ): ReceiverEstimate {
    const { observations, unseen, fit: first } = this.fitter.fitWithoutOutliers(receiver, soundings);
    const readings = observations.values.length;
    if (readings < soundings.length) {
      warnings.push(
        `Left out ${soundings.length - readings} of ${receiverTitle(receiver)}'s readings: far from what the rest predict.`,
      );
    }
    const isPoor = (first.unexplained > POOR || first.unconfirmed) && !first.sampled?.isNoise;
    if (isPoor) this.refuseLag(receiver, soundings, first);
    const isNoisy = isPoor && observations.kind !== 'complex' && !first.sampled && scatterIsNoise(observations, first);
    const fit = isNoisy && this.fitter.samples && canSample(observations) ? this.fitter.sample(observations) : first;
    const drift = checkDrift(observations, fit, warnings);
    checkQuality(observations, fit, warnings);
    const { survey } = observations;
    const held = unseen && canHold(survey, unseen) ? unseen.paths : [];
    const doubtful = [...new Set([...held, ...rarelyMoved(observations)])];
    if (this.bestEffort && doubtful.length > MOST_UNSEEN * (survey.layout.paths - 1))
      throw new Unsettled("many cells of Bob's surface moved too seldom.");
    if (unseen && held.length === 0)
      warnings.push(
        `Gains in doubt: ${unseen.cause}. The stated error allows for it; random patterns would settle it.`,
      );
    return {
      receiver,
      layout: survey.layout,
      patterns: survey.patterns,
      doubtful,
      fit,
      drift,
      uneven: isUneven(survey, fit),
      readings,
      warnings,
      responds: fit.unexplained <= USELESS || fit.detected === true,
      mayRespond: mayHideEffect(observations),
    };
  }

  /** A receiver that is read too soon reports the pattern before. */
  private refuseLag(receiver: ReceiverName, soundings: readonly Sounding[], fit: Fit): void {
    const shifted = soundings.slice(1).map(({ readings }, row) => ({ ...soundings[row], readings }));
    const unexplained = this.fitter.tryFit(receiver, shifted)?.fit.unexplained ?? Infinity;
    if (unexplained >= Math.min(POOR, fit.unexplained / 8)) return;
    throw new IrsdError(
      'estimation',
      `${receiverTitle(receiver)}'s readings lag: each belongs to the pattern before. ` +
        "Allow more settling time, or empty the receiver's buffer.",
    );
  }
}
