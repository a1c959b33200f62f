import { describe, expect, it } from 'vitest';
import { EXACT_BENCH, playTrials } from '../../test-support/experiments.js';
import { ATTACKER_KINDS } from '../attackers/config.js';
import { mean } from '../math/statistics.js';
import { dbmToWatts } from '../math/units.js';
import { parseExperiment } from './load.js';
import type { TrialResult } from './results.js';

const BAND = { ...EXACT_BENCH, frequenciesHz: [5.29e9, 5.297e9, 5.304e9] };
const margins = ({ rounds }: TrialResult) => rounds.map(({ truth, certified }) => truth!.secrecy - certified);

describe('over a band', () => {
  it('every attacker stays above the certificate, and the best reply meets it', async () => {
    const attackers = ATTACKER_KINDS.map((kind) => (kind === 'walker' ? { kind, spots: 2 } : kind));
    const trials = await playTrials({ bench: BAND, attackers, rounds: 2 });
    expect(trials.map(({ failure }) => failure).filter(Boolean)).toEqual([]);
    expect(Math.min(...trials.flatMap(margins))).toBeGreaterThan(-1e-9);
    expect(Math.max(...margins(trials.find(({ attacker }) => attacker === 'best-reply')!))).toBeLessThan(0.01);
  });

  it.each(['complex', 'power'])('the learner finds the best reply to noise from %s readings', async (reading) => {
    const receiver = { kind: 'simulated', reading };
    const [trial] = await playTrials({
      bench: { ...BAND, receivers: { bob: receiver, eve: receiver }, simulation: { readingNoiseDb: 0, averages: 1e9 } },
      defenders: [{ method: 'robust', effort: 'low', artificialNoise: true }],
      attackers: [{ kind: 'learner', budget: 40 }],
      rounds: 1,
    });
    expect(margins(trial)[0]).toBeCloseTo(0, 2);
    const { bob, eve, signalWatts, noiseWatts } = trial.spectrum!;
    expect(mean(bob) - mean(eve)).toBeCloseTo(trial.design!.rate.worstCase, 6);
    expect(mean(noiseWatts)).toBeGreaterThan(0);
    expect((3 * (mean(signalWatts) + mean(noiseWatts))) / dbmToWatts(46)).toBeCloseTo(1, 3);
  });

  it('a method for one frequency is refused before the first trial', () => {
    expect(() => parseExperiment({ bench: BAND, defenders: ['ao'] })).toThrow(/defender ao: ao takes one frequency/);
  });
});
