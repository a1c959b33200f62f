import { achievedRate, fellShort, readTrials, type TrialResult } from './results.js';

/** One defender against one attacker, at one combination of swept values. Rates are in bit/s/Hz. */
export interface Pairing extends Pick<TrialResult, 'swept' | 'defender' | 'attacker'> {
  trials: number;
  rounds: number;
  /** Means over the rounds, not clipped at zero. Absent if no round was played. */
  rate?: number;
  certified?: number;
  /** Present if the channel was known with a stated error. */
  withinError?: number;
  /** Rounds that reached less than was promised: the rate within error, or else the certified one. */
  below: number;
  failures: number;
  /** Of the first trial that failed. */
  failure?: string;
}

/** In the order of the experiment file. */
export async function summarise(folder: string): Promise<Pairing[]> {
  const pairings = new Map<string, Pairing>();
  for await (const { swept, defender, attacker, rounds, failure } of readTrials(folder)) {
    const key = JSON.stringify([swept, defender, attacker]);
    const pairing = pairings.get(key) ?? { swept, defender, attacker, trials: 0, rounds: 0, below: 0, failures: 0 };
    pairings.set(key, pairing);
    pairing.trials++;
    if (failure !== undefined) pairing.failures++;
    pairing.failure ??= failure;
    for (const round of rounds) {
      const achieved = achievedRate(round);
      if (achieved === undefined) continue;
      const count = ++pairing.rounds;
      const averaged = (value: number, mean = 0): number => mean + (value - mean) / count;
      pairing.rate = averaged(achieved, pairing.rate);
      pairing.certified = averaged(round.certified, pairing.certified);
      if (round.withinError !== undefined) pairing.withinError = averaged(round.withinError, pairing.withinError);
      if (fellShort(round)) pairing.below++;
    }
  }
  return [...pairings.values()];
}
