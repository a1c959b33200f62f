import { powerWithMargin, type Point } from '../../certificate/pair/ratio.js';
import type { PackedPair, Candidate } from './packed-pair.js';
import { slopeAt } from './replies.js';
import { addPattern, project, pullBack, type Beam, type Rows } from './rows.js';

/** A reply with less weight than this is left out of the gradient. */
const NEGLIGIBLE = 1e-6;

/** base^(2^doublings), which is far quicker than exp. */
function raised(base: number, doublings: number): number {
  let power = base;
  // Stopping early also avoids slow subnormal numbers.
  for (let i = 0; i < doublings && power > 1e-20; i++) power *= power;
  return power;
}

/**
 * Replies that Eve has made, each kept as the one row that it adds to the gains. The soft minimum of the rate over
 * them, -log(sum advantage^p) / p with p = 2^doublings, stands in for the worst case near where they were found.
 */
export class Pool {
  doublings = 6;
  /** The gradient of the last `softValue` in the amplitudes that all replies share. */
  readonly direction: Point = new Float64Array(4);
  private size = 0;
  /** Of the last evaluation: the amplitudes and the advantage under each reply, and the worst of them. */
  private readonly points: Float64Array;
  private readonly advantages: Float64Array;
  private worst = 0;
  private readonly shared: Point = new Float64Array(4);
  private readonly rows: Rows;

  constructor(
    private readonly pair: PackedPair,
    private readonly capacity: number,
  ) {
    this.rows = new Float64Array(4 * pair.antennas * capacity);
    this.points = new Float64Array(4 * capacity);
    this.advantages = new Float64Array(capacity);
  }

  /** Eve's amplitude under the worst reply of the last evaluation. */
  get eveAmplitude(): number {
    return Math.hypot(this.points[4 * this.worst + 2], this.points[4 * this.worst + 3]) + this.pair.margin.eve;
  }

  /** Adds the replies that are new. When full, each takes the place of the one least harmful to `candidate`. */
  add(replies: readonly { states: Uint8Array; advantage: number }[], candidate: Candidate): void {
    const { advantages, pair } = this;
    const width = 4 * pair.antennas;
    this.value(candidate);
    for (const { states, advantage } of replies) {
      let least = 0;
      let known = false;
      for (let i = 0; i < this.size; i++) {
        known ||= Math.abs(advantages[i] - advantage) <= 1e-11 * advantage;
        if (advantages[i] < advantages[least]) least = i;
      }
      if (known || (this.size === this.capacity && advantages[least] > advantage)) continue;
      const slot = this.size < this.capacity ? this.size++ : least;
      addPattern(this.rows.subarray(slot * width, (slot + 1) * width).fill(0), pair.surfaces.eve, states);
      advantages[slot] = advantage;
    }
  }

  /** The least rate over the pool, in nats. */
  value({ gains, beam }: Pick<Candidate, 'gains' | 'beam'>): number {
    const { points, shared, advantages, size } = this;
    const { bob, eve } = this.pair.margin;
    project(gains, 1, beam, shared);
    project(this.rows, size, beam, points);
    let worst = 0;
    for (let i = 0, at = 0; i < size; i++, at += 4) {
      const a = (points[at] += shared[0]);
      const b = (points[at + 1] += shared[1]);
      const c = (points[at + 2] += shared[2]);
      const d = (points[at + 3] += shared[3]);
      advantages[i] = powerWithMargin(c * c + d * d, eve) / powerWithMargin(a * a + b * b, -bob);
      if (advantages[i] > advantages[worst]) worst = i;
    }
    this.worst = worst;
    return -Math.log(advantages[worst]);
  }

  /** The soft minimum, in nats. Writes its gradient in the beam to `gradient`, which starts as zeros. */
  softValue(gains: Rows, beam: Beam, gradient: Beam): number {
    const least = this.value({ gains, beam });
    const { points, advantages, direction, doublings } = this;
    const { bob, eve } = this.pair.margin;
    const scale = 1 / advantages[this.worst];
    direction[0] = direction[1] = direction[2] = direction[3] = 0;
    let total = 0;
    for (let i = 0, at = 0; i < this.size; i++, at += 4) {
      const weight = raised(advantages[i] * scale, doublings);
      total += weight;
      if (weight < NEGLIGIBLE) continue;
      const signal = Math.sqrt(points[at] * points[at] + points[at + 1] * points[at + 1]);
      const leak = Math.sqrt(points[at + 2] * points[at + 2] + points[at + 3] * points[at + 3]);
      const up = signal > 0 ? (2 * weight * slopeAt(signal, -bob)) / signal : 0;
      const down = leak > 0 ? (-2 * weight * slopeAt(leak, eve)) / leak : 0;
      direction[0] += up * points[at];
      direction[1] += up * points[at + 1];
      direction[2] += down * points[at + 2];
      direction[3] += down * points[at + 3];
      pullBack(
        this.rows,
        i,
        up * points[at],
        up * points[at + 1],
        down * points[at + 2],
        down * points[at + 3],
        gradient,
      );
    }
    pullBack(gains, 0, direction[0], direction[1], direction[2], direction[3], gradient);
    for (let i = 0; i < 4; i++) direction[i] /= total;
    for (let i = 0; i < gradient.length; i++) gradient[i] /= total;
    return least - Math.log(total) / 2 ** doublings;
  }

  /**
   * Of `count` shifts to the amplitudes of the last evaluation (a Point each), the one with the best least rate,
   * or -1 if none is better than no shift.
   */
  bestShift(shifts: Float64Array, count: number): number {
    const { points, size } = this;
    const { bob, eve } = this.pair.margin;
    let record = this.advantages[this.worst] * (1 - 1e-9);
    let best = -1;
    // The reply that refuted one shift is likely to refute the next.
    let i = this.worst;
    for (let k = 0, at = 0; k < count; k++, at += 4) {
      let most = 0;
      for (let tried = 0; tried < size; tried++, i = i + 1 < size ? i + 1 : 0) {
        const own = (points[4 * i] + shifts[at]) ** 2 + (points[4 * i + 1] + shifts[at + 1]) ** 2;
        const rival = (points[4 * i + 2] + shifts[at + 2]) ** 2 + (points[4 * i + 3] + shifts[at + 3]) ** 2;
        const advantage = powerWithMargin(rival, eve) / powerWithMargin(own, -bob);
        if (advantage > most) most = advantage;
        if (most >= record) break;
      }
      if (most >= record) continue;
      record = most;
      best = k;
    }
    return best;
  }
}
