import { Heap } from '../../math/heap.js';
import { realDot } from '../../math/real-vector.js';
import { Minorant, type Box } from './minorant.js';
import type { Norm } from './norms.js';
import { leastAlong, sumUnder } from './pattern-sums.js';
import { descend, type Reply } from './replies.js';
import type { ReplyTable } from './reply-table.js';

/** The patterns in a box that have some elements in given states. Between them the branches hold every pattern. */
interface Region extends Box {
  /** -1 for an element that is free. */
  held: Int16Array;
  /** A blend of patterns near the worst of the region. */
  point: Float64Array;
  /** In nats. */
  bound: number;
}

interface Branch extends Region {
  /** What to split next. Nothing, while more tangents would do; absent, if nothing helps. */
  split?: { range: number } | { element: number } | 'nothing';
}

const MAX_TANGENTS = 12;
/** In nats: a pattern this close to the most harmful is worth a descent. */
const PROMISING = 0.02;

/** Branch and bound on the rate under any pattern of the hostile surface, always on the branch with the lowest bound. */
export class Boxes {
  private readonly minorant: Minorant;
  private readonly open = new Heap<Branch>(({ bound }) => bound);
  /** The least bound of the branches that were set aside. */
  private settled = Infinity;
  private readonly states: Uint8Array;
  private readonly earlier: Uint8Array;
  private readonly corner: Float64Array;
  private readonly amplitudes: Float64Array;

  /** In nats: the search ends within `tolerance` of the worst reply, or once it has proven `enough`. */
  constructor(
    private readonly table: ReplyTable,
    norms: readonly Norm[],
    public worst: Reply,
    private readonly tolerance: number,
    private readonly enough: number,
  ) {
    this.minorant = new Minorant(norms);
    const { whole, sums } = this.minorant;
    this.states = new Uint8Array(table.elements);
    this.earlier = this.states.slice();
    this.corner = sums.base.slice();
    this.amplitudes = table.base.slice();
    const held = new Int16Array(table.elements).fill(-1);
    this.add({ ...whole, held, point: sumUnder(sums, worst.states), bound: -Infinity });
  }

  /** No pattern has a lower rate. */
  get bound(): number {
    return Math.min(this.settled, this.open.top?.bound ?? Infinity, this.worst.value);
  }

  refine(branches: number): void {
    for (let made = 0; made < branches && (this.open.top?.bound ?? Infinity) < this.target;) {
      const parts = this.split(this.open.pop());
      for (const part of parts) this.add(part);
      made += parts.length;
    }
  }

  private get target(): number {
    return Math.min(this.enough, this.worst.value - this.tolerance);
  }

  private split({ low, high, held, point, bound, split }: Branch): Region[] {
    if (split === 'nothing') return [{ low, high, held, point, bound }];
    if (!split) {
      this.settled = Math.min(this.settled, bound);
      return [];
    }
    if ('range' in split) {
      const { range } = split;
      const isPower = range >= point.length;
      const middle = isPower ? Math.sqrt((1 + low[range]) * (1 + high[range])) - 1 : (low[range] + high[range]) / 2;
      return [
        { low, high: high.with(range, middle), held, point, bound },
        { low: low.with(range, middle), high, held, point, bound },
      ];
    }
    return Array.from({ length: this.table.levels }, (_, state) => ({
      low,
      high,
      held: held.with(split.element, state),
      point,
      bound,
    }));
  }

  /** Frank-Wolfe steps towards the worst blend of patterns. Each gives a valid bound, and the best is kept. */
  private add(region: Region): void {
    const { minorant, states, corner, table } = this;
    const { subcarriers } = table.rate.shape;
    const point = region.point.slice();
    minorant.fit(region);
    let bound = Math.max(region.bound, (minorant.constant - minorant.rounding) / subcarriers);
    let atPoint = 0;
    for (let step = 0; bound < this.target; step++) {
      minorant.fit(region, point);
      this.earlier.set(states);
      const least = minorant.constant + leastAlong(minorant.sums, minorant.weights, states, region.held);
      const proven = (least - minorant.rounding) / subcarriers;
      if (proven > bound) bound = proven;
      atPoint = (minorant.constant + realDot(minorant.weights, point)) / subcarriers;
      if (step === MAX_TANGENTS || (step > 0 && atPoint - bound < (this.target - bound) / 4)) break;
      sumUnder(minorant.sums, states, corner);
      const share = minorant.stepTowards(point, corner);
      for (let i = 0; i < point.length; i++) point[i] += share * (corner[i] - point[i]);
    }
    if (bound >= this.target) {
      this.settled = Math.min(this.settled, bound);
      return;
    }
    if (table.rate.value(sumUnder(table, states, this.amplitudes)) < this.worst.value + PROMISING) {
      const reply = descend(table, states.slice());
      if (reply.value < this.worst.value) this.worst = reply;
    }
    const { low, high, held } = region;
    this.open.push({
      low,
      high,
      held,
      point,
      bound,
      split: this.nextSplit(held, this.target - bound, atPoint - bound),
    });
  }

  /** The range that cost most. If ranges explain little of the gap, it is due to blending patterns. */
  private nextSplit(held: Int16Array, gap: number, unconverged: number): Branch['split'] {
    const { losses, weights, sums } = this.minorant;
    let [range, total] = [0, 0];
    for (let i = 0; i < losses.length; i++) {
      if (losses[i] > 0) total += losses[i];
      if (losses[i] > losses[range]) range = i;
    }
    if (total / this.table.rate.shape.subcarriers > (gap - unconverged) / 4 && total > 0) return { range };
    if (unconverged > gap / 2) return 'nothing';
    let [element, greatest] = [-1, -1];
    for (let n = 0; n < held.length; n++) {
      let weight = 0;
      for (let i = 0, at = (n * sums.levels + this.states[n]) * weights.length; i < weights.length; i++)
        weight += (weights[i] * sums.steps[at++]) ** 2;
      if (this.states[n] !== this.earlier[n]) weight *= 100;
      if (held[n] < 0 && weight > greatest) [element, greatest] = [n, weight];
    }
    return element >= 0 ? { element } : total > 0 ? { range } : undefined;
  }
}
