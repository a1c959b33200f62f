import type { Observation } from './observation.js';
import type { Verdict } from './permission.js';
import { assuredRate, LEAST_DRAWS, shortfall } from './rate-bounds.js';

const KEPT = { held: 32, drawn: 256 };
/** Rounds in a row that must agree with the promise after it was contradicted. Each further contradiction doubles it. */
const PROBATION = { first: LEAST_DRAWS, longest: 1024 };
/** In bit/s/Hz. A promise from readings keeps this below what they assure, so that it seldom has to change. */
const HEADROOM = 0.1;
const LEAST_RISE = 0.25;
/** A promise gives way to each low reading, which must not hide that the room has changed. */
const PROMISES_KEPT = 4;

/** What the channel says of a design, and how far readings can stand in for it. */
export interface Claim {
  promised: number;
  /** Readings never raise the promise above this. */
  ceiling: number;
  /** Readings below this contradict the claim. */
  floor: number;
  /** Whether a reading is the worst case itself: every eavesdropper has a meter, and none can answer the design. */
  measurable: boolean;
  /** Whether the rate is a mean over draws. */
  drawn: boolean;
}

/** Weighs a design's promise against its own readings, which can raise it, lower it or put it in doubt. */
export class Evidence {
  private claim: Claim = { promised: 0, ceiling: 0, floor: 0, measurable: false, drawn: false };
  private observations: Observation[] = [];
  private promised = 0;
  private recentPromises: number[] = [];
  private contradiction: string | undefined;
  /** Outlasts the design: what spoilt one in play may spoil the next. */
  private probation: { reason: string; roundsLeft: number } | undefined;
  private sinceContradiction = 0;
  private probationRounds = PROBATION.first / 2;

  get verdict(): Verdict {
    const isLowered = this.claim.measurable && this.observations.length >= PROBATION.first && this.promised > 0;
    return { promised: this.promised, doubt: (isLowered ? undefined : this.contradiction) ?? this.probation?.reason };
  }

  /** Whether the channel has been shown to be wrong about this design. */
  get isContradicted(): boolean {
    return this.contradiction !== undefined;
  }

  /** For a new design. */
  begin(claim: Claim): void {
    this.contradiction = undefined;
    this.restate(claim);
  }

  /** For the same design on another channel, which the earlier readings do not describe. */
  restate(claim: Claim): void {
    [this.claim, this.observations, this.promised] = [claim, [], claim.promised];
    this.recentPromises = [];
  }

  /** Makes a mix earn its promise in play. */
  suspect(reason: string): void {
    this.probation ??= { reason, roundsLeft: PROBATION.first };
  }

  /**
   * Gives the reason if the observation raises a new doubt. One that is not `inPlay` was taken under the reply that
   * the promise is for.
   */
  add(observation: Observation, inPlay: boolean): string | undefined {
    const { measurable, drawn, floor } = this.claim;
    const before = this.verdict;
    this.observations = [...this.observations, observation].slice(-KEPT[drawn ? 'drawn' : 'held']);
    // While the readings of a contradicted design settle, there is no promise for them to contradict.
    const isTested = this.promised > 0 && !(measurable && before.doubt !== undefined);
    this.recentPromises = [...this.recentPromises, this.promised].slice(-PROMISES_KEPT);
    const tested = measurable ? Math.max(...this.recentPromises) : floor;
    const measured = isTested ? shortfall(this.observations, tested, drawn) : undefined;
    if (!isTested || measured !== undefined) this.recentPromises = [];
    if (measured !== undefined) this.contradict(measured, measurable ? tested : this.promised, inPlay);
    else if (inPlay && this.probation && --this.probation.roundsLeft <= 0) this.probation = undefined;
    this.sinceContradiction = measured === undefined ? this.sinceContradiction + 1 : 0;
    if (this.sinceContradiction > PROBATION.longest && !this.probation) this.probationRounds = PROBATION.first / 2;
    if (measurable) this.followReadings();
    return before.doubt === undefined ? this.verdict.doubt : undefined;
  }

  private contradict(measured: number, promised: number, inPlay: boolean): void {
    const reason =
      `the receivers measured ${measured.toFixed(2)} bit/s/Hz${inPlay ? ' in play' : ''}, ` +
      `where ${promised.toFixed(2)} was promised`;
    this.observations = this.claim.measurable ? this.observations.slice(-1) : [];
    if (this.claim.measurable || !inPlay) {
      this.contradiction = reason;
      return;
    }
    if (!this.probation) this.probationRounds = Math.min(PROBATION.longest, 2 * this.probationRounds);
    // A mix is judged only once it has had enough draws.
    const roundsLeft = this.probationRounds + (this.claim.drawn ? LEAST_DRAWS : 0);
    this.probation = { reason: this.probation?.reason ?? reason, roundsLeft };
  }

  private followReadings(): void {
    const { promised, ceiling } = this.claim;
    const assured = assuredRate(this.observations);
    const bounded = (rate: number): number =>
      this.isContradicted ? Math.min(rate, promised) : Math.max(promised, Math.min(rate, ceiling));
    const next = bounded(assured - HEADROOM);
    if (this.promised > bounded(assured) || next >= this.promised + LEAST_RISE) this.promised = next;
  }
}
