import type { Probe } from '../../estimation/training/training.js';
import type { Channel } from '../../model/channel.js';
import type { Measurement } from '../cycle/rig.js';

export interface KnownChannel {
  channel: Channel;
  /** Of its event in the run log. */
  seq: number;
  /** Monotonic time at which the channel was last seen to be right. */
  confirmedMs: number;
}

export interface SourceRequest {
  /** How the design on the board can be measured without moving Bob's surface. */
  standing?: Probe;
  /** Whether Eve's surface follows the training patterns. */
  soundsEve: boolean;
  /** Whether Eve's surface will never move. Only a simulation can know. */
  eveAbsent?: boolean;
  signal?: AbortSignal;
}

export interface ChannelSource {
  /** Whether channels arrive by themselves, so that there is nothing to do between arrivals. */
  readonly live: boolean;
  /** What the source believes now. */
  readonly known: KnownChannel | undefined;
  /** Brings `known` up to date. It stays the same object while the channel is unchanged. */
  update(request: SourceRequest): Promise<void>;
  /** Makes the next update sound, or read its file, afresh. */
  refresh(): void;
  /** Fits again with one more reading. */
  refit?(measurement: Measurement, signal?: AbortSignal): Promise<KnownChannel>;
  close(): void;
}
