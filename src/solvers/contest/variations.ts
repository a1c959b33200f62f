import { levelsOf } from '../../model/codebook.js';
import { addElement, type Contest } from './contest.js';

/** The cheapest ways to change some elements of a pattern. */
export interface Variations {
  count: number;
  /** A Point for each: what it adds to the amplitudes. */
  shifts: Float64Array;
  /** True when none was left out. */
  complete: boolean;
  apply(index: number, states: Uint8Array): void;
}

/** A variation is stored as its shift (a Point), its cost, the variation that it extends and the move that does so. */
const [COST, PARENT, MOVE, FIELDS] = [4, 5, 6, 7];

class VariationStore {
  records: Float64Array;
  private size = 1;

  constructor(expected: number) {
    this.records = new Float64Array(FIELDS * 2 * expected);
  }

  /** Merges two lists that are sorted by cost: `list`, and `parents` with one more move. */
  merge(
    list: Int32Array,
    parents: Int32Array,
    move: number,
    cost: number,
    shift: Float64Array,
    limit: number,
  ): Int32Array {
    if (this.records.length < FIELDS * (this.size + parents.length)) {
      const grown = new Float64Array(2 * FIELDS * (this.size + parents.length));
      grown.set(this.records);
      this.records = grown;
    }
    const { records } = this;
    const merged = new Int32Array(Math.min(limit, list.length + parents.length));
    for (let out = 0, i = 0, j = 0; out < merged.length; out++) {
      if (j === parents.length || (i < list.length && records[list[i] + COST] <= records[parents[j] + COST] + cost)) {
        merged[out] = list[i++];
        continue;
      }
      const parent = parents[j++];
      const at = FIELDS * this.size++;
      for (let k = 0; k < 4; k++) records[at + k] = records[parent + k] + shift[k];
      records[at + COST] = records[parent + COST] + cost;
      records[at + PARENT] = parent;
      records[at + MOVE] = move;
      merged[out] = at;
    }
    return merged;
  }
}

/** The elements, in order of their cheapest move. */
export function cheapestFirst({ elements, codebook }: Contest, states: Uint8Array, costs: Float64Array): number[] {
  const levels = levelsOf(codebook);
  const least = new Float64Array(elements).fill(Infinity);
  for (let n = 0; n < elements; n++) {
    for (let state = 0; state < levels; state++) {
      if (state !== states[n]) least[n] = Math.min(least[n], costs[n * levels + state]);
    }
  }
  return Array.from(least.keys()).sort((a, b) => least[a] - least[b]);
}

/** `costs` (elements x levels) are not negative. Quickest when `elements` come cheapest first. */
export function cheapestVariations(
  { codebook, terms }: Contest,
  states: Uint8Array,
  elements: readonly number[],
  costs: Float64Array,
  limit: number,
): Variations {
  const levels = levelsOf(codebook);
  const total = levels ** elements.length;
  const store = new VariationStore(Math.min(limit, total));
  const shift = new Float64Array(4);
  let list: Int32Array = Int32Array.of(0);
  for (const n of elements) {
    const parents = list;
    for (let state = 0; state < levels; state++) {
      const move = n * levels + state;
      if (state === states[n] || (list.length === limit && costs[move] >= store.records[list[limit - 1] + COST]))
        continue;
      addElement(
        shift.fill(0),
        terms,
        n,
        codebook.re[state] - codebook.re[states[n]],
        codebook.im[state] - codebook.im[states[n]],
      );
      list = store.merge(list, parents, move, costs[move], shift, limit);
    }
  }
  const { records } = store;
  const shifts = new Float64Array(4 * list.length);
  for (let i = 0; i < shifts.length; i++) shifts[i] = records[list[i >> 2] + (i & 3)];
  return {
    count: list.length,
    shifts,
    complete: total <= limit,
    apply(index, target) {
      for (let at = list[index]; at > 0; at = records[at + PARENT]) {
        target[Math.floor(records[at + MOVE] / levels)] = records[at + MOVE] % levels;
      }
    },
  };
}
