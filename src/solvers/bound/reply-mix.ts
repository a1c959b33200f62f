// With Bob's pattern fixed, take any mix p of Eve's replies. No beamformer's worst ratio exceeds `level` if
// level * (I + sum p e^H e) - (I + sum p b^H b) is positive definite, so one Cholesky factor proves a bound.
import { Gram } from '../game/gram.js';
import type { Packed } from '../game/pattern-search.js';

/** A pattern of Eve's surface, and who listens under it. */
export interface Reply {
  states: Uint8Array;
  /** That surface's share of the gains. */
  gains: Packed;
  /** Receivers that collude, counted from Bob at 0. */
  listeners: readonly number[];
}

export interface ReplyMix {
  replies: Reply[];
  /** They sum to 1. */
  shares: number[];
}

const BISECTION_PRECISION = 1e-6;

/** Tests levels against one mix, under one pattern of Bob's. */
export class LevelTest {
  /** Holds the factor of the last level that was tested. */
  readonly slack: Gram;
  private readonly bob: Gram;
  private readonly eve: Gram;
  private readonly row: Packed;
  private bobPower = 0;
  private evePower = 0;
  private rounding = 0;

  constructor(private readonly antennas: number) {
    [this.slack, this.bob, this.eve] = [0, 1, 2].map(() => new Gram(antennas));
    this.row = new Float64Array(2 * antennas);
  }

  /** `gains` are those of Bob's pattern. */
  load(gains: Packed, { replies, shares }: ReplyMix): this {
    this.bob.clear();
    this.eve.clear();
    this.bobPower = this.evePower = 0;
    let rows = 0;
    for (let i = 0; i < replies.length; i++) {
      this.bobPower += this.addRow(this.bob, gains, replies[i], 0, shares[i]);
      for (const listener of replies[i].listeners) {
        this.evePower += this.addRow(this.eve, gains, replies[i], listener, shares[i]);
      }
      rows += 1 + replies[i].listeners.length;
    }
    this.rounding = 4 * Number.EPSILON * (rows + this.antennas);
    return this;
  }

  /** Whether no ratio exceeds `level`, with room for the rounding of the sums and of the factor. */
  proves(level: number): boolean {
    const padding = this.rounding * (level * (1 + this.evePower) + this.bobPower);
    return this.slack.setDifference(level, this.eve, this.bob).factor(level - 1 - padding);
  }

  /** The least proven level. Silence has a ratio of 1, and Bob's whole gain bounds it without any proof. */
  leastLevel(provenLevel = 1 + this.bobPower): number {
    let [low, high] = [1, provenLevel];
    while (high > low * (1 + BISECTION_PRECISION)) {
      const middle = Math.sqrt(low * high);
      if (this.proves(middle)) high = middle;
      else low = middle;
    }
    return high;
  }

  private addRow(gram: Gram, gains: Packed, reply: Reply, receiver: number, share: number): number {
    const { row } = this;
    for (let i = 0, at = receiver * row.length; i < row.length; i++, at++) row[i] = gains[at] + reply.gains[at];
    return share * gram.addRow(row, 0, share);
  }
}
