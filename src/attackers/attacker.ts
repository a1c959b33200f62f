import type { z } from 'zod';
import type { Random } from '../math/random.js';
import type { Channel, SurfaceModel } from '../model/channel.js';
import type { Action, Design } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';
import type { Rates } from '../model/rates.js';
import type { ByReceiver } from '../model/receivers.js';
import type { Region } from '../room/region.js';
import type { Point } from '../room/positions.js';
import type { solverSettingsSchema } from '../solvers/options.js';

/** All that each receiver hears, in dBm. */
export interface ProbedPowers extends ByReceiver<number> {
  /** The same without Alice's signal: the receiver's own noise, and any artificial noise. */
  noiseDbm?: ByReceiver<number>;
  /** Over a band, where the powers are totals: the rates that the readings show on each subcarrier. */
  spectrum?: Rates[];
}

/** Where Eve can go. Points are x, y and z in metres. */
export interface RoomView {
  position: Point;
  zone: Region;
  /** The true channel if she stood there. */
  channelAt: (point: readonly number[]) => Channel;
  /** `between` waits for the end of the cycle. */
  walkTo: (point: readonly number[], when?: 'during' | 'between') => void;
}

/** All that an attacker could know in one round. Its settings say how much of it is used. */
export interface AttackerView {
  /** From 0. With `hop`, every hop is a round. */
  round: number;
  /** What Eve's board can do. It has no cells if she has no board. */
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
  /** Puts a pattern on Eve's board, and gives the power that each receiver then reads. */
  probe: (pattern: Pattern) => Promise<ProbedPowers>;
  /** Present in a simulated room with positions and an Eve. */
  room?: RoomView;
  /** Aborts when the round is cut short. */
  signal?: AbortSignal;
}

/** Drives Eve's surface, and may move her. */
export interface Attacker {
  readonly name: string;
  /** If set, her surface rests while Alice sounds, so that Alice's estimate does not know of it. */
  readonly hidesInTraining?: boolean;
  /** If set, her surface never moves, so that even exact knowledge counts it as a wall. */
  readonly absent?: boolean;
  /** If set, she plays even with no surface. */
  readonly walks?: boolean;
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
