import type { Transmission } from '../problem.js';

/** With its worst-case rate in nats, as far as Eve's replies have been searched. */
export type Scored<C> = C & { score: number };

/** How far a polish goes. All but `rough` confirm the score by a full search for Eve's reply. */
export type Stage = 'rough' | 'warm' | 'fine' | 'final';

/** The local steps of the search, on candidates of its own kind. */
export interface Kernel<C> {
  /** Whether a score is what the certificate would prove, and not the rate under a reply. */
  readonly scoresByBound?: boolean;
  /** A good candidate from a random start. */
  fresh(): C;
  /** The same, from a good one that is shaken by a random amount. */
  near(leader: C): C;
  /** By a quick look at Eve's replies. */
  scored(candidate: C): Scored<C>;
  /** Each round is a unit of work. With none left, this only scores the candidate. */
  polish(candidate: C, stage: Stage): Scored<C>;
  /** At full power. */
  candidateOf(transmission: Transmission): C;
  transmissionOf(candidate: C): Transmission;
}
