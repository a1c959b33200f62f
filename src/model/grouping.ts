import { IrsdError } from '../core/errors.js';

/** One state for each cell: rows in order from the top left, as seen from the front. */
export type Pattern = readonly number[];

/** Marks a cell that belongs to no group and stays in state 0. */
export const FIXED = -1;

/** Cells that move together form one element. Solvers see elements; boards, designs and files see cells. */
export interface Grouping {
  elements: number;
  /** For each cell, its element or FIXED. */
  elementOf: readonly number[];
}

export interface Grid {
  rows: number;
  columns: number;
}

/** Cells with equal keys move together, and those with no key are fixed. Elements are numbered as they appear. */
export function groupingByKey(keys: readonly (string | number | undefined)[]): Grouping {
  const numbers = new Map<string | number, number>();
  const elementOf = keys.map((key) => {
    if (key === undefined) return FIXED;
    const element = numbers.get(key) ?? numbers.size;
    numbers.set(key, element);
    return element;
  });
  return { elements: numbers.size, elementOf };
}

export function ungrouped(cells: number): Grouping {
  return { elements: cells, elementOf: Array.from({ length: cells }, (_, cell) => cell) };
}

/** Blocks at the right and bottom edges are smaller when the block does not divide the surface. */
export function blockGrouping(surface: Grid, block: Grid, fixedCells: readonly number[] = []): Grouping {
  const fixed = new Set(fixedCells);
  const blockOf = (cell: number): number =>
    Math.floor(cell / surface.columns / block.rows) * surface.columns +
    Math.floor((cell % surface.columns) / block.columns);
  const cells = surface.rows * surface.columns;
  return groupingByKey(Array.from({ length: cells }, (_, cell) => (fixed.has(cell) ? undefined : blockOf(cell))));
}

/** The finest grouping that honours both: cells tied in either move together, and whatever is tied to a fixed cell is fixed. */
export function joinGroupings(a: Grouping, b: Grouping): Grouping {
  const fixedNode = a.elements + b.elements;
  const parent = Array.from({ length: fixedNode + 1 }, (_, node) => node);
  const root = (start: number): number => {
    let node = start;
    while (parent[node] !== node) node = parent[node] = parent[parent[node]];
    return node;
  };
  const nodesA = a.elementOf.map((element) => (element === FIXED ? fixedNode : element));
  b.elementOf.forEach((element, cell) => {
    parent[root(nodesA[cell])] = root(element === FIXED ? fixedNode : a.elements + element);
  });
  return groupingByKey(nodesA.map((node) => (root(node) === root(fixedNode) ? undefined : root(node))));
}

export function toPattern(grouping: Grouping, elementStates: ArrayLike<number>): number[] {
  return grouping.elementOf.map((element) => (element === FIXED ? 0 : elementStates[element]));
}

/** Refuses a pattern that the grouped surface cannot take. `source` names it in the message. */
export function toElementStates(grouping: Grouping, levels: number, pattern: Pattern, source = 'states'): number[] {
  const refuse = (cause: string): never => {
    throw new IrsdError('bad-input', `${source}${cause}`);
  };
  const cells = grouping.elementOf.length;
  if (pattern.length !== cells) refuse(`: found ${pattern.length} states, expected one for each of ${cells} cells`);
  const states = new Array<number>(grouping.elements).fill(-1);
  pattern.forEach((state, cell) => {
    if (!Number.isInteger(state) || state < 0 || state >= levels) {
      refuse(`[${cell}]: found ${state}, expected 0 to ${levels - 1} on a surface of ${levels} levels`);
    }
    const element = grouping.elementOf[cell];
    if (element === FIXED) {
      if (state !== 0)
        refuse(`[${cell}]: found ${state}, expected 0, as the channel knows this cell in no other state`);
    } else if (states[element] >= 0 && states[element] !== state) {
      const first = grouping.elementOf.indexOf(element);
      refuse(`[${cell}]: found ${state}, expected ${states[element]}, as this cell moves together with cell ${first}`);
    } else {
      states[element] = state;
    }
  });
  return states;
}

export function samePattern(a: Pattern, b: Pattern): boolean {
  return a.length === b.length && a.every((state, cell) => state === b[cell]);
}
