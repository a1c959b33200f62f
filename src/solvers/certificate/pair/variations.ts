import { levelsOf } from '../../../model/codebook.js';
import { linearGains, type PowerRatio, type Direction } from './ratio.js';

/** The ways to move one element away from a pattern, and how much of a linear score each puts at stake. */
export interface Moves {
  states: Uint8Array;
  /** Elements x levels. Infinite for staying put. */
  costs: Float64Array;
  /** The cheapest move of each element. */
  least: Float64Array;
  /** Cheapest first, without those that reach neither receiver. */
  elements: number[];
}

export function priceMoves(ratio: PowerRatio, direction: Direction, states: Uint8Array): Moves {
  const { terms } = ratio;
  const levels = levelsOf(ratio.codebook);
  const costs = linearGains(ratio, direction, states);
  const least = new Float64Array(ratio.elements).fill(Infinity);
  const elements: number[] = [];
  for (let n = 0; n < ratio.elements; n++) {
    for (let state = 0, move = n * levels; state < levels; state++, move++) {
      costs[move] = state === states[n] ? Infinity : Math.abs(costs[move]);
      if (costs[move] < least[n]) least[n] = costs[move];
    }
    if (terms[4 * n] !== 0 || terms[4 * n + 1] !== 0 || terms[4 * n + 2] !== 0 || terms[4 * n + 3] !== 0)
      elements.push(n);
  }
  return { states, costs, least, elements: elements.sort((a, b) => least[a] - least[b]) };
}

const MAX_BISECTIONS = 12;
/** A list this full is not worth another bisection. */
const FULL_ENOUGH = 0.7;

/** Up to `limit` of the cheapest ways to move any number of the given elements. The first moves none. */
export class Variations {
  count = 0;
  /** True when none was left out. */
  readonly complete: boolean;
  /** A Point for each: what it adds to the amplitudes. */
  readonly shifts: Float64Array;
  /** Each extends its parent by one move, of an element that comes later in `elements` than any so far. */
  private readonly parent: Int32Array;
  private readonly move: Int32Array;
  private readonly nextRank: Int32Array;
  private readonly levels: number;

  constructor(
    ratio: PowerRatio,
    private readonly moves: Moves,
    limit: number,
  ) {
    this.levels = levelsOf(ratio.codebook);
    const total = this.levels ** moves.elements.length;
    const size = Math.min(limit, total);
    const links = new Int32Array(3 * size);
    this.parent = links.subarray(0, size);
    this.move = links.subarray(size, 2 * size);
    this.nextRank = links.subarray(2 * size);
    this.complete = total <= limit;
    const shifts = new Float64Array(4 * size);
    // Until the list is settled, the shifts' memory holds each variation's cost.
    if (this.complete) this.list(Number.MAX_VALUE, shifts);
    else this.fill(shifts);
    this.shifts = this.addUp(ratio, shifts.subarray(0, 4 * this.count));
  }

  apply(index: number, states: Uint8Array): void {
    for (let i = index; i > 0; i = this.parent[i])
      states[Math.floor(this.move[i] / this.levels)] = this.move[i] % this.levels;
  }

  /** Finds by bisection the cost ceiling at which the list is nearly full. */
  private fill(spent: Float64Array): void {
    const { elements, least } = this.moves;
    const size = this.parent.length;
    let low = 0;
    let high = Infinity;
    let ceiling = least[elements[Math.min(elements.length - 1, Math.ceil(2 * Math.log2(size)))]];
    for (let step = 0; step < MAX_BISECTIONS; step++) {
      const fits = this.list(ceiling, spent);
      if (fits && this.count >= FULL_ENOUGH * size) return;
      if (fits) low = ceiling;
      else high = ceiling;
      ceiling = high === Infinity ? 2 * ceiling : (low + high) / 2;
    }
  }

  /** Lists those that cost no more than `ceiling`, fewest moves first. Returns false if they do not all fit. */
  private list(ceiling: number, spent: Float64Array): boolean {
    const { parent, move, nextRank, levels } = this;
    const { elements, least, costs } = this.moves;
    let count = 1;
    for (let i = 0; i < count; i++) {
      const left = ceiling - spent[i];
      for (let rank = nextRank[i]; rank < elements.length && least[elements[rank]] <= left; rank++) {
        for (let option = elements[rank] * levels, end = option + levels; option < end; option++) {
          if (costs[option] > left) continue;
          if (count === parent.length) {
            this.count = count;
            return false;
          }
          parent[count] = i;
          move[count] = option;
          nextRank[count] = rank + 1;
          spent[count++] = spent[i] + costs[option];
        }
      }
    }
    this.count = count;
    return true;
  }

  private addUp({ codebook, terms }: PowerRatio, shifts: Float64Array): Float64Array {
    const { parent, move, nextRank, levels } = this;
    const { states, elements } = this.moves;
    shifts.fill(0, 0, 4);
    for (let i = 1, at = 4; i < this.count; i++, at += 4) {
      const n = elements[nextRank[i] - 1];
      const re = codebook.re[move[i] - n * levels] - codebook.re[states[n]];
      const im = codebook.im[move[i] - n * levels] - codebook.im[states[n]];
      const from = 4 * parent[i];
      shifts[at] = shifts[from] + terms[4 * n] * re - terms[4 * n + 1] * im;
      shifts[at + 1] = shifts[from + 1] + terms[4 * n] * im + terms[4 * n + 1] * re;
      shifts[at + 2] = shifts[from + 2] + terms[4 * n + 2] * re - terms[4 * n + 3] * im;
      shifts[at + 3] = shifts[from + 3] + terms[4 * n + 2] * im + terms[4 * n + 3] * re;
    }
    return shifts;
  }
}
