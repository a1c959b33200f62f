// Means over the trials of an experiment.
import type { ExperimentSummary, Outcome } from '../experiments/summary.js';
import { meanInterval, type Interval } from '../math/confidence.js';
import { mean } from '../math/statistics.js';

export const hasSecrets = ({ outcomes }: ExperimentSummary): boolean => outcomes.some(({ secret }) => secret);

/** Bob's own rate is no secrecy rate, so trials with no eavesdropper are never averaged with the others. */
export function comparable(summary: ExperimentSummary): ExperimentSummary {
  return hasSecrets(summary) ? { ...summary, outcomes: summary.outcomes.filter(({ secret }) => secret) } : summary;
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
