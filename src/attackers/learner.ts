import { z } from 'zod';
import type { Random } from '../math/random.js';
import { dbToRatio, ratioToDb } from '../math/units.js';
import { levelsOf } from '../model/codebook.js';
import type { Design } from '../model/design.js';
import { toPattern } from '../model/grouping.js';
import { meanOfRates } from '../model/rates.js';
import { eavesdroppersOf, mapReceivers } from '../model/receivers.js';
import { attackerKind, type AttackerView, type ProbedPowers, type Strategy } from './attacker.js';
import { seedShape } from './settings.js';

/** Once no single change helps, two elements change at a time, and each further one with this chance. */
const SHAKE_FURTHER = 0.6;

export const budgetSchema = z.int().min(2).max(100_000).default(16).describe('Power readings in each round');

/** The secrecy rate in dB, as power meters show it. They cannot show the noise that colluders would cancel. */
function bobsLeadDb(powers: ProbedPowers, colluding = false): number {
  // Total powers hide the subcarriers that she has faded.
  if (powers.spectrum) return ratioToDb(2) * meanOfRates(powers.spectrum).secrecy;
  const overNoiseDb = mapReceivers(powers, (dbm, receiver) => dbm - (powers.noiseDbm?.[receiver] ?? 0));
  const overheardDb = eavesdroppersOf(powers).map((name) => overNoiseDb[name]);
  if (overheardDb.length === 0) return overNoiseDb.bob;
  const jointDb = ratioToDb(overheardDb.reduce((sum, db) => sum + Math.max(0, dbToRatio(db) - 1), 1));
  return overNoiseDb.bob - (colluding ? jointDb : Math.max(...overheardDb));
}

/** Tries one change at a time, and keeps those that lower Bob's lead. It never looks at a channel. */
export function learning(budget: number, random: Random): Strategy['move'] {
  let best: number[] = [];
  let untried: [element: number, step: number][] = [];
  /** Whether a change that was tried in vain might help by now. */
  let outdated = false;
  let faced: Design | undefined;

  const shake = (levels: number): typeof untried => {
    let count = 2;
    while (random.uniform() < SHAKE_FURTHER) count++;
    return random
      .shuffled([...best.keys()])
      .slice(0, count)
      .map((element) => [element, 1 + random.integer(levels - 1)]);
  };
  const changed = (levels: number): number[] => {
    if (untried.length === 0 && outdated) [untried, outdated] = [everyChange(levels), false];
    const single = untried.pop();
    const states = [...best];
    for (const [element, step] of single ? [single] : shake(levels)) {
      states[element] = (states[element] + step) % levels;
    }
    return states;
  };
  const everyChange = (levels: number): typeof untried =>
    random.shuffled(best.flatMap((_, n) => Array.from({ length: levels - 1 }, (_, k): [number, number] => [n, k + 1])));

  return async ({ surface: { grouping, codebook }, design, probe }: AttackerView) => {
    const levels = levelsOf(codebook);
    const leadDb = async (states: number[]): Promise<number> =>
      bobsLeadDb(await probe(toPattern(grouping, states)), design.colluding);
    if (best.length !== grouping.elements || best.some((state) => state >= levels)) {
      [best, untried, outdated] = [random.pattern(grouping.elements, levels), [], true];
    }
    [outdated, faced] = [outdated || design !== faced, design];
    const learntEarlier = best;
    // Read afresh, since Alice may have moved, and a lucky reading must not stand for ever.
    let leastDb = await leadDb(best);
    for (let spent = 1; spent < budget && best.length > 0; spent++) {
      const candidate = changed(levels);
      const candidateDb = await leadDb(candidate);
      if (candidateDb < leastDb) [best, leastDb, outdated] = [candidate, candidateDb, true];
    }
    // A hop is over before its readings can be used.
    return toPattern(grouping, design.mix ? learntEarlier : best);
  };
}

export const learner = attackerKind(
  z.strictObject({ kind: z.literal('learner'), budget: budgetSchema, ...seedShape }),
  ({ budget }, random) => ({ move: learning(budget, random) }),
);
