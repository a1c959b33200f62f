import {
  achievedRate,
  fellShort,
  readManifest,
  readTrials,
  type Manifest,
  type TrialResult,
} from '../experiments/results.js';
import { meanInterval, type Interval } from '../math/confidence.js';
import { mean } from '../math/statistics.js';

/** What the figures need of a trial. Rates are means over its rounds. */
export interface Outcome extends Pick<TrialResult, 'defender' | 'attacker' | 'seed' | 'swept'> {
  rate: number;
  certified: number;
  rates: number[];
  /** Rounds that reached less than was promised. */
  breaches: number;
}

export interface ExperimentSummary {
  manifest: Manifest;
  outcomes: Outcome[];
  /** Each defender's first trial, whole: against the best reply, if that is played. */
  examples: TrialResult[];
  finished: number;
  failed: number;
  firstFailure?: string;
  basis: 'truth' | 'measured' | 'model';
}

function outcomeOf({ defender, attacker, seed, swept, rounds }: TrialResult): Outcome {
  const rates = rounds.map((round) => achievedRate(round) ?? round.worstCase);
  const certified = mean(rounds.map((round) => round.certified));
  const breaches = rounds.filter(fellShort).length;
  return { defender, attacker, seed, swept, rate: mean(rates), certified, rates, breaches };
}

export async function summariseExperiment(folder: string): Promise<ExperimentSummary> {
  const manifest = await readManifest(folder);
  const summary: ExperimentSummary = { manifest, outcomes: [], examples: [], finished: 0, failed: 0, basis: 'model' };
  const examples = new Map<string, TrialResult>();
  for await (const trial of readTrials(folder)) {
    summary.finished++;
    if (trial.failure !== undefined)
      [summary.failed, summary.firstFailure] = [summary.failed + 1, summary.firstFailure ?? trial.failure];
    if (trial.rounds.length === 0) continue;
    const [{ truth, measured }] = trial.rounds;
    summary.basis = truth ? 'truth' : measured ? 'measured' : 'model';
    summary.outcomes.push(outcomeOf(trial));
    if (manifest.attackers.includes('best-reply') && trial.attacker !== 'best-reply') continue;
    if (trial.index < (examples.get(trial.defender)?.index ?? Infinity)) examples.set(trial.defender, trial);
  }
  return { ...summary, examples: manifest.defenders.flatMap((defender) => examples.get(defender) ?? []) };
}

export function grouped<Key>(outcomes: readonly Outcome[], keyOf: (outcome: Outcome) => Key): Map<Key, Outcome[]> {
  const groups = new Map<Key, Outcome[]>();
  for (const outcome of outcomes) {
    if (!groups.get(keyOf(outcome))?.push(outcome)) groups.set(keyOf(outcome), [outcome]);
  }
  return groups;
}

/** Trials that share a seed share a room, so each seed counts once. */
export function overSeeds(
  outcomes: readonly Outcome[],
  valueOf = (outcome: Outcome): number => outcome.rate,
): Interval {
  return meanInterval([...grouped(outcomes, ({ seed }) => seed).values()].map((trials) => mean(trials.map(valueOf))));
}

export const matching = ({ outcomes }: ExperimentSummary, defender: string, attacker?: string): Outcome[] =>
  outcomes.filter((outcome) => outcome.defender === defender && (attacker ?? outcome.attacker) === outcome.attacker);

/** For each seed and swept point, the trial of the attacker who did most harm. */
export function worstTrials(summary: ExperimentSummary, defender: string): Outcome[] {
  const rooms = grouped(matching(summary, defender), ({ seed, swept }) => JSON.stringify([seed, swept]));
  return [...rooms.values()].map((trials) =>
    trials.reduce((worst, trial) => (trial.rate < worst.rate ? trial : worst)),
  );
}
