import type { Unsubscribe } from '../core/emitter.js';
import type { Codebook } from '../model/codebook.js';
import type { Grid, Pattern } from '../model/grouping.js';

export interface BoardIdentity extends Grid {
  driver: string;
  /** Where it is, without credentials. */
  label: string;
  levels: number;
  firmware?: string;
  serialNumber?: string;
}

export interface BoardStatus {
  /** `unknown` from the moment that the cells may differ from the last acknowledged pattern, until that is settled. */
  state: 'ready' | 'unknown';
  cause?: string;
  /** Counts since opening. */
  retries: number;
  reconnections: number;
}

export type BoardEvent =
  | { type: 'state'; state: BoardStatus['state']; cause?: string }
  | { type: 'fault'; cause: string; recovery: 'resend' | 'resynchronise' | 'reopen' | 'restore' | 'report' };

export interface Acknowledgement {
  latencyMs: number;
  attempts: number;
}

/** A surface as the controller sees it, whether one board or several tiles. */
export interface Board {
  readonly identity: BoardIdentity;
  readonly codebook: Codebook;
  /** Masked cells, which always get state 0. */
  readonly deadCells: readonly number[];
  /** Whether an eavesdropper is kept from the control bits. */
  readonly isPrivate: boolean;
  status(): BoardStatus;
  /** Monotonic time until which its last answer vouches for the cells. `status` lags after a freeze of this process. */
  knownUntilMs(): number;
  /**
   * Resolves only once the board has acknowledged this very pattern. Always settles: recovery has a deadline.
   * If it rejects with the pattern sent and unanswered, the state stays `unknown` until one is acknowledged.
   */
  apply(pattern: Pattern, signal?: AbortSignal): Promise<Acknowledgement>;
  /** What the board says it holds; undefined if its protocol has no read-back. */
  read(signal?: AbortSignal): Promise<Pattern | undefined>;
  /** A hint that these patterns will recur: a board with a stored table then takes them by index. */
  preload(patterns: readonly Pattern[], signal?: AbortSignal): Promise<void>;
  onEvent(listener: (event: BoardEvent) => void): Unsubscribe;
  close(): Promise<void>;
}

/** What the library offers. Users write stand-ins for it, so it cannot gain a required member. */
export type PublicBoard = Omit<Board, 'knownUntilMs'>;
