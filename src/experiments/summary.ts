// One pass over an experiment's trials, for the terminal and for reports. Rates are in bit/s/Hz.
import { mean } from '../math/statistics.js';
import { isSecret, promisedRate } from '../model/design.js';
import { achievedRate, fellShort, readManifest, readTrials } from './results.js';
import type { Manifest, RoundResult, TrialResult } from './results.js';

/** Means over rounds, not clipped at zero. With no eavesdropper, the rates are Bob's own. */
interface Means {
  rate: number;
  promised: number;
  certified: number;
  /** Present if the channel was known with a stated error. */
  withinError?: number;
  /** Present if there was no eavesdropper. */
  gainDb?: number;
}

/** A trial that played at least one round. */
export interface Outcome extends Pick<TrialResult, 'defender' | 'attacker' | 'seed' | 'swept'>, Means {
  secret: boolean;
  rates: number[];
  /** Rounds that reached less than was promised. */
  below: number;
  /** Why Alice might not send, for each round in which she might not. */
  refusals: string[];
}

/** One defender against one attacker, at one combination of swept values. It has no means if no round was played. */
export interface Pairing extends Pick<TrialResult, 'swept' | 'defender' | 'attacker'>, Partial<Means> {
  trials: number;
  rounds: number;
  below: number;
  /** Rounds that ended with Alice not allowed to send. */
  silent: number;
  failures: number;
  /** Of the first trial that failed. */
  failure?: string;
}

export interface ExperimentSummary {
  manifest: Manifest;
  outcomes: Outcome[];
  /** In the order of the experiment file. */
  pairings: Pairing[];
  /** Each defender's first trial, whole: against the best reply, if that is played. */
  examples: TrialResult[];
  finished: number;
  failed: number;
  firstFailure?: string;
  basis: 'truth' | 'measured' | 'model';
}

const MEANS = ['rate', 'promised', 'certified', 'withinError', 'gainDb'] as const;

function outcomeOf({ defender, attacker, seed, swept, rounds }: TrialResult): Outcome {
  const rates = rounds.map((round) => achievedRate(round) ?? round.worstCase);
  const meanIfAny = (valueOf: (round: RoundResult) => number | undefined): number | undefined => {
    const values = rounds.flatMap((round) => valueOf(round) ?? []);
    return values.length > 0 ? mean(values) : undefined;
  };
  return {
    ...{ defender, attacker, seed, swept, rates },
    secret: rounds.some(isSecret),
    rate: mean(rates),
    promised: mean(rounds.map(promisedRate)),
    certified: mean(rounds.map((round) => round.certified)),
    withinError: meanIfAny((round) => round.withinError),
    gainDb: meanIfAny((round) => round.gainDb),
    below: rounds.filter(fellShort).length,
    refusals: rounds.flatMap(({ transmit, reason = 'no reason was stored' }) => (transmit ? [] : [reason])),
  };
}

function addOutcome(pairing: Pairing, outcome: Outcome): void {
  pairing.rounds += outcome.rates.length;
  pairing.below += outcome.below;
  pairing.silent += outcome.refusals.length;
  for (const key of MEANS) {
    const [value, before = 0] = [outcome[key], pairing[key]];
    if (value !== undefined) pairing[key] = before + ((value - before) * outcome.rates.length) / pairing.rounds;
  }
}

export async function summariseExperiment(folder: string): Promise<ExperimentSummary> {
  const manifest = await readManifest(folder);
  const outcomes: Outcome[] = [];
  const [pairings, examples] = [new Map<string, Pairing>(), new Map<string, TrialResult>()];
  let [finished, failed] = [0, 0];
  let firstFailure: string | undefined;
  let basis: ExperimentSummary['basis'] = 'model';
  for await (const trial of readTrials(folder)) {
    const { swept, defender, attacker, rounds, failure } = trial;
    const key = JSON.stringify([swept, defender, attacker]);
    const counts = { trials: 0, rounds: 0, below: 0, silent: 0, failures: 0 };
    const pairing: Pairing = pairings.get(key) ?? { swept, defender, attacker, ...counts };
    pairings.set(key, pairing);
    finished++;
    pairing.trials++;
    if (failure !== undefined) {
      failed++;
      pairing.failures++;
      pairing.failure ??= failure;
      firstFailure ??= failure;
    }
    if (rounds.length === 0) continue;
    basis = rounds[0].truth ? 'truth' : rounds[0].measured ? 'measured' : 'model';
    const outcome = outcomeOf(trial);
    outcomes.push(outcome);
    addOutcome(pairing, outcome);
    if (manifest.attackers.includes('best-reply') && attacker !== 'best-reply') continue;
    if (trial.index < (examples.get(defender)?.index ?? Infinity)) examples.set(defender, trial);
  }
  return {
    ...{ manifest, outcomes, finished, failed, firstFailure, basis },
    pairings: [...pairings.values()],
    examples: manifest.defenders.flatMap((defender) => examples.get(defender) ?? []),
  };
}
