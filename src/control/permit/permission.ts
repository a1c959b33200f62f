import type { Design } from '../../model/design.js';
import { samePattern, type Pattern } from '../../model/grouping.js';

/** What the readings make of a design's promise. */
export interface Verdict {
  promised: number;
  /** Why the promise cannot be trusted. */
  doubt?: string;
}

/** All that decides whether Alice may send. */
export interface Situation extends Verdict {
  design: Design;
  /** Why the surface is, or is about to be, in other use. */
  busy?: string;
  board: {
    ready: boolean;
    /** The last acknowledged pattern, unless another has been sent since. */
    held?: Pattern;
    /** Monotonic time until which its last answer vouches for it. */
    knownUntilMs: number;
  };
  channel: {
    /** Whether the design's rates are for the newest channel, and the threat that the settings name. */
    scored: boolean;
    confirmedMs: number;
    staleAfterMs: number;
  };
}

export interface Certificate {
  holds: boolean;
  reason?: string;
  /** The rate on offer, while it holds. */
  promised?: number;
}

export const NO_POSITIVE_RATE = 'no positive rate can be promised';

function objectionTo(situation: Situation, nowMs: number): string | undefined {
  const { design, busy, board, channel, doubt, promised } = situation;
  if (!board.ready) return "the state of Bob's board is unknown";
  if (busy !== undefined) return busy;
  // A mix is sent one draw at a time, and each draw is granted only once the board holds it.
  if (!design.mix && !(board.held && samePattern(board.held, design.states))) {
    return "Bob's board does not hold the design";
  }
  if (!channel.scored) return 'the design has not been scored on the newest channel';
  if (doubt !== undefined) return doubt;
  if (nowMs >= channel.confirmedMs + channel.staleAfterMs) {
    return `nothing has confirmed the channel for ${channel.staleAfterMs} ms`;
  }
  return promised > 0 ? undefined : NO_POSITIVE_RATE;
}

/** The one rule for whether Alice may send. */
export function permission(situation: Situation, nowMs: number): Certificate {
  const reason = objectionTo(situation, nowMs);
  return reason === undefined ? { holds: true, promised: situation.promised } : { holds: false, reason };
}

/** How long a permit may run. A process that was frozen gives none until its board has answered again. */
export function permitMs(situation: Situation, nowMs: number, longestMs: number): number {
  const { board, channel } = situation;
  if (!permission(situation, nowMs).holds || nowMs > board.knownUntilMs) return 0;
  return Math.floor(Math.min(longestMs, channel.confirmedMs + channel.staleAfterMs - nowMs));
}
