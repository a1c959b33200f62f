import type { z } from 'zod';
import type { Random } from '../math/random.js';
import type { ByParty, Channel, SurfaceModel } from '../model/channel.js';
import type { Action, Design } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import type { solverSettingsSchema } from '../solvers/options.js';

/** All that an attacker could know in one round. Its settings say how much of it is used. */
export interface AttackerView {
  /** From 0. With `hop`, every hop is a round. */
  round: number;
  /** What Eve's board can do. */
  surface: SurfaceModel;
  /** The true channel on the simulated bench. On a real one it is Alice's, which may lack Eve's surface. */
  channel: Channel;
  /** What Alice published. */
  design: Design;
  /** What is on Bob's board now: with `hop`, the secret draw. */
  action: Action;
  /** Eve's most harmful pattern against an action or a mix, found off the main thread. */
  bestReply: (channel: Channel, against: Action | Design) => Promise<Pattern>;
  /** Runs one of Alice's methods, off the main thread. */
  solve: (channel: Channel, settings: z.input<typeof solverSettingsSchema>) => Promise<Design>;
  /** Puts a pattern on Eve's board, and gives the power that each receiver then reads, in dBm. */
  probe: (pattern: Pattern) => Promise<ByParty<number>>;
  /** Aborts when the round is cut short. */
  signal?: AbortSignal;
}

/** Drives Eve's surface. */
export interface Attacker {
  readonly name: string;
  /** If set, her surface rests while Alice sounds, so that Alice's estimate does not know of it. */
  readonly hidesInTraining?: boolean;
  /** If set, her surface never moves, so that even exact knowledge counts it as a wall. */
  readonly absent?: boolean;
  /** A state for every cell of Eve's surface. */
  move: (view: AttackerView) => Pattern | Promise<Pattern>;
}

export type Strategy = Omit<Attacker, 'name'>;

/** One line in kinds.ts makes it available to configs, experiments and the dashboard. */
export interface AttackerKind<Schema extends z.ZodType> {
  schema: Schema;
  create(config: z.output<Schema>, random: Random): Strategy | Promise<Strategy>;
}

export function attackerKind<Schema extends z.ZodType>(
  schema: Schema,
  create: AttackerKind<Schema>['create'],
): AttackerKind<Schema> {
  return { schema, create };
}
