import { powerWithMargin, type PowerRatio, type Point } from './ratio.js';

const LEAF_SIZE = 8;
const MAX_DEPTH = 48;

/** A k-d tree of Points, which finds the one that adds most advantage to a given Point without trying them all. */
export class PointTree {
  /** The greatest advantage so far. Searches look only for more. */
  record = 0;
  /** Nodes opened by all searches. */
  visits = 0;
  private readonly order: Int32Array;
  /** For each node, the centre and then the half-widths of its box. */
  private readonly boxes: number[] = [];
  /** For each node, its range in `order` and its second child, or 0 in a leaf. The first child follows its parent. */
  private readonly links: number[] = [];
  private readonly stack = new Int32Array(MAX_DEPTH + 2);

  /** `weights` say how much a step along each axis matters, and affect only the speed. */
  constructor(
    private readonly points: Float64Array,
    private readonly margin: PowerRatio['margin'],
    private readonly weights: readonly number[],
  ) {
    this.order = new Int32Array(points.length / 4).map((_, index) => 4 * index);
    this.build(0, this.order.length, 0);
  }

  /** The index of the best point to add to `offset`, or -1 if none beats the record. */
  search(offset: Point): number {
    const { boxes, links, stack, points, order } = this;
    const { own: ownMargin, rival: rivalMargin } = this.margin;
    let found = -1;
    stack[0] = 0;
    for (let top = 1; top > 0; this.visits++) {
      const node = stack[--top];
      const box = 8 * node;
      const a = Math.abs(offset[0] + boxes[box]) + boxes[box + 4];
      const b = Math.abs(offset[1] + boxes[box + 1]) + boxes[box + 5];
      // (x + |x|) / 2 is max(0, x) without a branch.
      const gapRe = Math.abs(offset[2] + boxes[box + 2]) - boxes[box + 6];
      const gapIm = Math.abs(offset[3] + boxes[box + 3]) - boxes[box + 7];
      const nearest = ((gapRe + Math.abs(gapRe)) ** 2 + (gapIm + Math.abs(gapIm)) ** 2) / 4;
      if (powerWithMargin(a * a + b * b, ownMargin) <= this.record * powerWithMargin(nearest, rivalMargin)) continue;
      if (links[3 * node + 2] > 0) {
        stack[top++] = links[3 * node + 2];
        stack[top++] = node + 1;
        continue;
      }
      for (let i = links[3 * node]; i < links[3 * node + 1]; i++) {
        const at = order[i];
        const own = powerWithMargin((offset[0] + points[at]) ** 2 + (offset[1] + points[at + 1]) ** 2, ownMargin);
        const rival = powerWithMargin(
          (offset[2] + points[at + 2]) ** 2 + (offset[3] + points[at + 3]) ** 2,
          rivalMargin,
        );
        if (own <= this.record * rival) continue;
        this.record = own / rival;
        found = at / 4;
      }
    }
    return found;
  }

  private build(from: number, to: number, depth: number): void {
    const node = this.links.length / 3;
    this.links.push(from, to, 0);
    const axis = this.addBox(from, to);
    if (to - from <= LEAF_SIZE || depth === MAX_DEPTH) return;
    const split = this.partition(from, to, axis, this.boxes[8 * node + axis]);
    if (split === from || split === to) return;
    this.build(from, split, depth + 1);
    this.links[3 * node + 2] = this.links.length / 3;
    this.build(split, to, depth + 1);
  }

  /** Returns the axis along which the box is widest. */
  private addBox(from: number, to: number): number {
    const { points, order, boxes, weights } = this;
    const box = boxes.length;
    boxes.push(0, 0, 0, 0, 0, 0, 0, 0);
    let widest = 0;
    for (let axis = 0; axis < 4; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let i = from; i < to; i++) {
        const value = points[order[i] + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      boxes[box + axis] = (low + high) / 2;
      boxes[box + 4 + axis] = (high - low) / 2;
      if (boxes[box + 4 + axis] * weights[axis] > boxes[box + 4 + widest] * weights[widest]) widest = axis;
    }
    return widest;
  }

  private partition(from: number, to: number, axis: number, middle: number): number {
    const { points, order } = this;
    let split = from;
    for (let i = from; i < to; i++) {
      const at = order[i];
      order[i] = order[split];
      order[split] = at;
      split += +(points[at + axis] < middle);
    }
    return split;
  }
}
