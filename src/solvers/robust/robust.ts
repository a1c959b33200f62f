import { zeroVector } from '../../math/complex.js';
import type { Channel } from '../../model/channel.js';
import type { ScoredDesign } from '../../model/design.js';
import { Budget } from '../budget.js';
import { requireTableFits } from '../certificate/reply-table.js';
import { worstCases } from '../certificate/worst-case.js';
import { evaluate, toAction, type EvaluateOptions } from '../evaluate.js';
import type { SolveContext, Solver, SolverSettings } from '../options.js';
import { groupsOf, normalise, type Transmission } from '../problem.js';
import { eavesdroppersOf } from '../../model/receivers.js';
import { requireZone, searchedPart } from '../zone/samples.js';
import { effortFor, noiseStreamsFor } from './effort.js';
import { findTransmission, type Job } from './find.js';
import { Progress } from './progress.js';
import { earlierOf, type Earlier } from './warm.js';

/** In bit/s/Hz. Noise that gains less is left out, since a transmitter must do more to send it. */
const LEAST_GAIN = 0.01;

/**
 * Under any one reply the rate moves away from zero as the power rises. So full power is best where the worst case
 * is positive, and silence where it is negative. A zone is judged at its outage.
 */
function atBestPower(channel: Channel, transmission: Transmission, options: EvaluateOptions): ScoredDesign {
  const loud = evaluate(channel, toAction(channel, transmission), options);
  const rate = Math.max(loud.rate.worstCase, loud.rate.atOutage ?? -Infinity);
  if (rate >= 0) return loud;
  const silent = { states: transmission.states, beamformer: zeroVector(transmission.beamformer.re.length) };
  return {
    ...evaluate(channel, toAction(channel, silent), options),
    claim: { rate, assumes: 'Alice sends at full power' },
  };
}

/** The certified rate at the outage among the searched samples. To choose by the held-out ones would bias the promise. */
function searchedRate({ exact, erring = exact }: Job, transmission: Transmission, outage: number): number {
  const samples = groupsOf(erring);
  const rank = Math.ceil(outage * samples.length);
  const rates = worstCases(erring, transmission, samples, rank).map(({ certified }) => certified);
  return rates.sort((a, b) => a - b)[rank - 1];
}

function usableStart(channel: Channel, { outage }: SolverSettings, { warmStart }: SolveContext): Earlier | undefined {
  if (!warmStart || outage === undefined) return warmStart && earlierOf(channel, warmStart);
  // Any other design may have seen the held-out samples. And the worst of a zone says little about its drift.
  return warmStart.rate?.atOutage === undefined ? undefined : earlierOf(channel, { ...warmStart, rate: undefined });
}

/** The best without noise, then the best with it. There is only one if noise is not wanted, or the budget ran out. */
function searchBoth(
  job: Job,
  streams: number,
  earlier?: Earlier,
): [Transmission, (Transmission & { score?: number })?] {
  const { budget, progress } = job;
  const hadNoise = Boolean(earlier?.noise?.length);
  if (streams === 0) return [findTransmission(job, 0, hadNoise ? undefined : earlier)];
  // The search that has a warm start goes first, so that a tight budget keeps what was found before.
  progress.beginSearch(0, 2);
  const first = findTransmission(job, hadNoise ? streams : 0, earlier);
  if (!budget.spend()) return [first];
  progress.beginSearch(1, 2);
  return hadNoise ? [findTransmission(job, 0), first] : [first, findTransmission(job, streams, first)];
}

function design(channel: Channel, settings: SolverSettings, job: Job, earlier?: Earlier): ScoredDesign {
  const { outage, artificialNoise } = settings;
  const [plain, noisy] = searchBoth(job, artificialNoise ? noiseStreamsFor(job.exact) : 0, earlier);
  const scored = (transmission: Transmission): ScoredDesign => atBestPower(channel, transmission, settings);
  const gains = (withNoise: number, without: number): boolean => withNoise > Math.max(0, without) + LEAST_GAIN;
  if (!noisy) return scored(plain);
  if (outage !== undefined)
    return scored(gains(searchedRate(job, noisy, outage), searchedRate(job, plain, outage)) ? noisy : plain);
  const without = scored(plain);
  // The score is the rate under replies that were found, or blends of them, which the certificate has to cover.
  if (!gains((noisy.score ?? Infinity) / Math.LN2, without.rate.promised)) return without;
  const withNoise = scored(noisy);
  const isBetter = gains(withNoise.rate.promised, without.rate.promised);
  return isBetter && withNoise.rate.certified >= without.rate.certified ? withNoise : without;
}

/** The max-min problem itself: the pattern, beamformer and any noise with the best rate under Eve's best reply. */
export const solveRobust: Solver = (channel, settings, context) => {
  const { outage, colluding, seed, useUncertainty, equalPower } = settings;
  if (outage !== undefined) requireZone(eavesdroppersOf(channel.direct).length, outage, colluding);
  const searched = outage === undefined ? channel : searchedPart(channel);
  const effort = effortFor(searched, settings.effort);
  const progress = new Progress(context.onProgress);
  const budget = new Budget(settings, context, () => progress.tick());
  const [exact, erring] = [
    normalise(searched, false, colluding),
    channel.uncertainty && normalise(searched, true, colluding),
  ];
  if (exact.subcarriers > 1) requireTableFits(exact, groupsOf(exact)[0].length, 1);
  const job = {
    channel: searched,
    exact,
    erring,
    useUncertainty,
    isZone: outage !== undefined,
    equalPower,
    effort,
    seed,
    budget,
    progress,
  };
  return Promise.resolve({
    ...design(channel, settings, job, usableStart(channel, settings, context)),
    work: budget.work,
  });
};
