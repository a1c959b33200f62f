import { hasCode, IrsdError } from '../core/errors.js';
import { seededRandom } from '../math/random.js';
import type { Channel, Party } from '../model/channel.js';
import type { Sounding } from '../model/reading.js';
import type { ReceiverError } from '../model/uncertainty.js';
import { fitCoherent, prepareLeastSquares, type LeastSquares } from './coherent-fit.js';
import { checkDrift, percent, scatterIsNoise, staleSoundings } from './diagnostics.js';
import { boundErrors } from './error-bounds.js';
import type { Fit } from './fit.js';
import { toChannel } from './layout.js';
import { fitMagnitudes } from './magnitude-fit.js';
import { observe, type Observations } from './observations.js';
import { leastReadingsPerPath, NAME, type SoundingSetup } from './setup.js';
import { normalSolver, surveyOf, type Survey } from './survey.js';

/** Shares of the variance between readings that a fit may leave unexplained, before a warning and before a refusal. */
const POOR = 0.3;
const USELESS = 0.6;

export interface ReceiverEstimate {
  channel: Channel;
  error: ReceiverError;
  readings: number;
  warnings: string[];
  /** Whether the patterns explain the readings, as opposed to noise hiding them. */
  responds: boolean;
}

interface Fitted {
  observations: Observations;
  fit: Fit & { confirmed?: boolean };
}

function refuseTooFew({ receiver, kind, survey, settingOf, values }: Observations): void {
  const { paths, antennas } = survey.layout;
  const refuse = (cause: string): never => {
    throw new IrsdError('estimation', cause);
  };
  if (paths === 1) refuse(`too few soundings: ${NAME[receiver]}'s readings are all of one pattern.`);
  const needed = Math.ceil(paths * leastReadingsPerPath(kind, antennas));
  const distinct =
    survey.exhaustive && (kind !== 'power' || antennas === 1) ? settingOf.length : new Set(settingOf).size;
  if (distinct < needed || survey.patterns.length < paths) {
    refuse(
      `too few soundings: ${NAME[receiver]} has ${kind} readings of ${Math.min(distinct, survey.patterns.length)} different patterns, and ` +
        `${paths - 1} independent elements need at least ${needed}. Sound more patterns, or group the cells.`,
    );
  }
  if (values.every(({ re, im }) => re.every((x, m) => x === values[0].re[m] && im[m] === values[0].im[m]))) {
    refuse(
      `all of ${NAME[receiver]}'s readings are the same. Check that the receiver is live and the surface switches.`,
    );
  }
}

/** Estimates one receiver after the other, sharing the work that depends only on the patterns. */
export class ReceiverEstimator {
  private last?: { soundings: readonly Sounding[]; survey: Survey; leastSquares?: LeastSquares };

  constructor(
    private readonly setup: SoundingSetup,
    private readonly seed: number,
  ) {}

  estimate(receiver: Party, all: readonly Sounding[]): ReceiverEstimate {
    const own = all.filter(({ readings }) => readings[receiver] !== undefined);
    if (own.length < 2)
      throw new IrsdError('estimation', `too few soundings: ${NAME[receiver]} has ${own.length} readings.`);
    const stale = staleSoundings(own, receiver);
    const fresh = own.filter((sounding) => !stale.has(sounding));
    if (stale.size === 0) return this.estimateFresh(receiver, fresh, []);
    const found = `${stale.size} of ${NAME[receiver]}'s ${own.length} readings are stale copies of the one before, and are left out.`;
    try {
      return this.estimateFresh(receiver, fresh, [found]);
    } catch (error) {
      throw hasCode(error, 'estimation') ? new IrsdError('estimation', `${found}\n${error.message}`) : error;
    }
  }

  private estimateFresh(receiver: Party, soundings: readonly Sounding[], warnings: string[]): ReceiverEstimate {
    const { observations, fit } = this.fit(receiver, soundings);
    const name = NAME[receiver];
    const poor = fit.unexplained > POOR || fit.confirmed === false;
    const noisy = poor && scatterIsNoise(observations, fit);
    if (poor) this.refuseLag(receiver, soundings, fit);
    const drift = checkDrift(observations, fit, warnings);
    const explains = `the fit explains ${percent(1 - fit.unexplained)} of the variation in ${name}'s readings`;
    if (fit.confirmed === false || (fit.unexplained > USELESS && !noisy)) {
      throw new IrsdError(
        'estimation',
        `${fit.confirmed === false ? `no one channel fits ${name}'s readings best` : `only ${explains.slice(17)} is explained`}. ` +
          'Sound more patterns, and check that each reading belongs to its pattern and that nothing moved.',
      );
    }
    if (poor)
      warnings.push(
        `Weak estimate: ${explains}. ${noisy ? 'The rest is noise.' : 'Check the settling time and the codebook.'}`,
      );
    if (fit.heldOutDb === undefined && !observations.survey.exhaustive) {
      warnings.push(`None of ${name}'s patterns can be spared to check the fit. Add a few random ones.`);
    }
    const { layout } = observations.survey;
    return {
      channel: toChannel(this.setup, layout, fit.gains),
      error: boundErrors(layout, receiver, fit, drift, seededRandom(this.seed, 'bounds', receiver)),
      readings: soundings.length,
      warnings,
      responds: fit.unexplained <= USELESS,
    };
  }

  private fit(receiver: Party, soundings: readonly Sounding[]): Fitted {
    const kind = this.setup.kinds[receiver];
    const before = this.last?.soundings;
    const same =
      before?.length === soundings.length && soundings.every(({ patterns }, row) => patterns === before[row].patterns);
    const shared = (this.last =
      same && this.last ? this.last : { soundings, survey: surveyOf(this.setup, kind, soundings) });
    const observations = observe(this.setup, receiver, soundings, shared.survey);
    refuseTooFew(observations);
    if (kind === 'complex') {
      shared.leastSquares ??= prepareLeastSquares(shared.survey, seededRandom(this.seed, 'least squares'));
      return { observations, fit: fitCoherent(observations, shared.leastSquares) };
    }
    normalSolver(shared.survey);
    return { observations, fit: fitMagnitudes(observations, seededRandom(this.seed, 'fit', receiver)) };
  }

  /** A receiver that is read too soon reports the pattern before. */
  private refuseLag(receiver: Party, soundings: readonly Sounding[], fit: Fit): void {
    const shifted = soundings.slice(1).map(({ readings }, row) => ({ ...soundings[row], readings }));
    let unexplained = Infinity;
    try {
      unexplained = this.fit(receiver, shifted).fit.unexplained;
    } catch (error) {
      if (!hasCode(error, 'estimation')) throw error;
    }
    if (unexplained < Math.min(POOR, fit.unexplained / 8)) {
      throw new IrsdError(
        'estimation',
        `${NAME[receiver]}'s readings lag: each belongs to the pattern before. Allow more settling time, or empty the receiver's buffer.`,
      );
    }
  }
}
