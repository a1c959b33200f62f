import type { Emitter } from '../../core/emitter.js';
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
  /** Measures the design without moving Bob's surface, and says whether that contradicts its promise. */
  standing?: () => Promise<{ measurement: Measurement; contradicts: boolean }>;
  /** Whether Eve's surface follows the training patterns. */
  soundsEve: boolean;
  /** Whether Eve's surface will never move. Only a simulation can know. */
  eveAbsent?: boolean;
  /** Set when the eavesdroppers are to be samples of a zone. */
  outage?: number;
  signal?: AbortSignal;
}

export interface ChannelSource {
  /** Whether channels arrive by themselves, so that there is nothing to do between arrivals. */
  readonly live: boolean;
  /** What the source believes now. */
  readonly known: KnownChannel | undefined;
  /** Each time that a live source has a new channel. */
  readonly arrivals?: Emitter<void>;
  /** Whether a channel has arrived that `known` does not show yet. */
  readonly hasNewer?: boolean;
  /** Makes that one `known`. */
  takeNewer?(): void;
  /** The event in the log that a design on this channel is to name, where that is not always `known.seq`. */
  seqOf?(known: KnownChannel): number;
  /** Brings `known` up to date. It stays the same object while the channel is unchanged. */
  update(request: SourceRequest): Promise<void>;
  /** Makes the next update sound, or read its file, afresh. */
  refresh(): void;
  /** Fits again with one more reading. */
  refit?(measurement: Measurement, signal?: AbortSignal): Promise<KnownChannel>;
  close(): void;
}
