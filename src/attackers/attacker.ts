import type { ByParty, Channel } from '../model/channel.js';
import type { Action, Design } from '../model/design.js';
import type { Pattern } from '../model/grouping.js';

/** All that an attacker could know in one round. Its settings say how much of it is used. */
export interface AttackerView {
  /** From 0. With `hop`, every hop is a round. */
  round: number;
  /** The true channel on the simulated bench, and Alice's on a real one. It has Eve's surface. */
  channel: Channel;
  /** What Alice published. */
  design: Design;
  /** What is on Bob's board now: with `hop`, the secret draw. */
  action: Action;
  /** Eve's most harmful pattern against an action or a mix, found off the main thread. */
  bestReply(channel: Channel, against: Action | Design): Promise<Pattern>;
  /** Puts a pattern on Eve's board, and gives the power that each receiver then reads, in dBm. */
  probe(pattern: Pattern): Promise<ByParty<number>>;
}

/** Drives Eve's surface. */
export interface Attacker {
  readonly name: string;
  /** If set, her surface rests while Alice sounds, so that Alice's estimate does not know of it. */
  readonly hidesInTraining?: boolean;
  /** A state for every cell of Eve's surface. */
  move(view: AttackerView): Pattern | Promise<Pattern>;
}
