import { z } from 'zod';
import type { Clock } from '../core/clock.js';
import type { Channel } from '../model/channel.js';
import type { Action, Design } from '../model/design.js';
import { EFFORTS, METHOD_NAMES } from './names.js';

export { METHOD_NAMES };

/** The `solver` section of a config, and the settings of `solve`. */
export const solverSettingsSchema = z.strictObject({
  method: z.enum(METHOD_NAMES).default('robust'),
  seed: z.int().min(0).default(1),
  effort: z.enum(EFFORTS).default('default'),
  budgetMs: z.number().positive().optional().describe('Return the best design so far after this long'),
  useUncertainty: z.boolean().default(true).describe("Allow for an estimate's stated error in the search"),
  artificialNoise: z.boolean().optional().describe('robust: Alice may spend some of her power on noise'),
  colluding: z.boolean().optional().describe('The eavesdroppers combine what they hear'),
  outage: z.number().gt(0).lt(1).optional().describe('The eavesdroppers are samples of a zone; the share left out'),
  equalPower: z.boolean().optional().describe('Over a band: the same power on every subcarrier'),
  bound: z.boolean().optional().describe("Also bound every design's worst case from above"),
  continuous: z.boolean().default(false).describe('ao, gda: allow any phase, and quantise only the result'),
  iterations: z.int().min(1).max(10_000).optional().describe('ao, gda: the most iterations; 10 and 20 if not given'),
  tolerance: z.number().min(0).default(1e-3).describe('ao, gda: stop once the rate changes by no more than this'),
  draws: z.int().min(1).max(1_000_000).default(10_000).describe('ao, gda: Gaussian draws for each relaxation'),
  stepSize: z.number().positive().max(10).default(0.3).describe("gda: a step's length, relative to the iterate's"),
  rounds: z.int().min(1).max(10_000).optional().describe('nash, hop: the most rounds of best responses'),
});

/** As a user gives them: any may be left out. */
export type SolveSettings = z.input<typeof solverSettingsSchema>;
export type SolverSettings = z.output<typeof solverSettingsSchema>;

export interface SolveProgress {
  stage: string;
  /** From 0 to 1. */
  fraction: number;
}

/** An earlier design. Without its rate, a solver cannot tell how far the channel has moved, and searches in full. */
export type WarmStart = Action & Partial<Pick<Design, 'rate' | 'mix'>>;

/** What differs from one solve to the next. */
export interface SolveContext {
  /** The last design, after a small change in the channel. */
  warmStart?: WarmStart;
  /** Replaces `budgetMs`: stop where the solve that reported this `work` stopped. */
  maxWork?: number;
  onProgress?: (progress: SolveProgress) => void;
  /** For `budgetMs` and `solveMs`. */
  clock?: Clock;
}

export type Solver = (channel: Channel, settings: SolverSettings, context: SolveContext) => Promise<Design>;
