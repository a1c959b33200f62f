import { IrsdError } from '../core/errors.js';

/** One state for each cell: rows in order from the top left, as seen from the front. */
export type Pattern = readonly number[];

/** Marks a cell that belongs to no group and stays in one state: 0, unless `cellStates` says otherwise. */
export const FIXED = -1;

/** Cells that move together form one element. Solvers see elements; boards, designs and files see cells. */
export interface Grouping {
  elements: number;
  /** For each cell, its element or FIXED. */
  elementOf: readonly number[];
  /**
   * For each cell: the one state of a fixed cell, or a moving cell's state for each state of its element, as [1, 0] for
   * one that moves in opposition. Empty for a cell that follows its element or stays in state 0; absent if all do.
   */
  cellStates?: readonly (readonly number[])[];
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

/** The state of a cell while its element is in `elementState`. */
export function cellState({ elementOf, cellStates }: Grouping, cell: number, elementState: number): number {
  const state = elementOf[cell] === FIXED ? 0 : elementState;
  return cellStates?.[cell][state] ?? state;
}

/** The first state of a moving cell's element that puts the cell in `state`, or -1. */
export function elementStateFor({ cellStates }: Grouping, cell: number, state: number): number {
  return cellStates?.[cell].length ? cellStates[cell].indexOf(state) : state;
}

/** `statesOf` lists a cell's states in full. Those that say nothing are left out. */
export function withCellStates({ elements, elementOf }: Grouping, statesOf: (cell: number) => number[]): Grouping {
  const cellStates = elementOf
    .map((_, cell) => statesOf(cell))
    .map((own) => (own.every((to, at) => to === at) ? [] : own));
  return cellStates.some(({ length }) => length > 0) ? { elements, elementOf, cellStates } : { elements, elementOf };
}

/** Refuses `cellStates` from a file that do not fit the surface. `place` names them in the message. */
export function checkCellStates({ elementOf, cellStates }: Grouping, levels: number, place: string): void {
  const refuse = (cause: string): never => {
    throw new IrsdError('bad-input', `${place}${cause}`);
  };
  if (cellStates && cellStates.length !== elementOf.length)
    refuse(`: found ${cellStates.length} lists, expected one for each of ${elementOf.length} cells`);
  cellStates?.forEach((states, cell) => {
    const expected = elementOf[cell] === FIXED ? 1 : levels;
    if (states.length > 0 && states.length !== expected)
      refuse(`[${cell}]: found ${states.length} states, expected none or ${expected}`);
    const stray = states.find((state) => !Number.isInteger(state) || state < 0 || state >= levels);
    if (stray !== undefined) refuse(`[${cell}]: found ${stray}, expected 0 to ${levels - 1}`);
  });
}

/** For each cell, the list of cells that share its element. A fixed cell is alone. */
function companionsOf({ elements, elementOf }: Grouping): number[][] {
  const members = Array.from({ length: elements }, (): number[] => []);
  elementOf.forEach((element, cell) => members[element]?.push(cell));
  return elementOf.map((element, cell) => members[element] ?? [cell]);
}

/** Puts one cell in a state, and follows the ties of every grouping. Undefined if they contradict one another. */
function follow(
  ties: readonly [Grouping, number[][]][],
  first: number,
  state: number,
): Map<number, number> | undefined {
  const states = new Map([[first, state]]);
  const followed = new Set<number[]>();
  for (const [cell, own] of states) {
    for (const [grouping, companions] of ties) {
      if (followed.has(companions[cell])) continue;
      followed.add(companions[cell]);
      const elementState = grouping.elementOf[cell] === FIXED ? 0 : elementStateFor(grouping, cell, own);
      if (elementState < 0) return undefined;
      for (const other of companions[cell]) {
        const implied = cellState(grouping, other, elementState);
        if ((states.get(other) ?? implied) !== implied) return undefined;
        states.set(other, implied);
      }
    }
  }
  return states;
}

/**
 * The finest grouping that honours both: cells tied in either move together, and whatever is tied to a fixed cell is
 * fixed. Refuses two that have no pattern in common.
 */
export function joinGroupings(a: Grouping, b: Grouping): Grouping {
  const ties = [a, b].map((grouping): [Grouping, number[][]] => [grouping, companionsOf(grouping)]);
  // Ties that list no states treat all alike, so two stand for any number.
  const levels = [a, b]
    .flatMap(({ cellStates = [] }) => cellStates)
    .reduce((most, states) => Math.max(most, states.length, (states[0] ?? 0) + 1), 2);
  const keys: (number | undefined)[] = a.elementOf.map(() => undefined);
  const found: number[][] = [];
  for (const first of keys.keys()) {
    if (found[first]) continue;
    const leader = a.cellStates?.[first].length || b.elementOf[first] === FIXED ? a : b;
    const tried = Array.from({ length: levels }, (_, state) => follow(ties, first, cellState(leader, first, state)));
    const possible = tried.filter((states) => states !== undefined);
    if (possible.length === 0)
      throw new IrsdError('bad-input', `cell ${first} is held or tied in two ways, and no pattern suits both`);
    const cells = [...possible[0].keys()];
    const moves =
      possible.length === levels && cells.every((cell) => Math.min(a.elementOf[cell], b.elementOf[cell]) > FIXED);
    for (const cell of cells) {
      keys[cell] = moves ? first : undefined;
      found[cell] = possible.slice(0, moves ? levels : 1).map((states) => states.get(cell) ?? 0);
    }
  }
  return withCellStates(groupingByKey(keys), (cell) => found[cell]);
}

export function toPattern(grouping: Grouping, elementStates: ArrayLike<number>): number[] {
  return grouping.elementOf.map((element, cell) => cellState(grouping, cell, elementStates[element]));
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
    if (element !== FIXED && states[element] < 0) {
      states[element] = elementStateFor(grouping, cell, state);
      if (states[element] < 0) refuse(`[${cell}]: found ${state}, a state that the channel does not know`);
      return;
    }
    const expected = cellState(grouping, cell, states[element]);
    if (state === expected) return;
    const cause =
      element === FIXED
        ? 'the channel knows this cell in no other state'
        : `this cell moves together with cell ${grouping.elementOf.indexOf(element)}`;
    refuse(`[${cell}]: found ${state}, expected ${expected}, as ${cause}`);
  });
  return states;
}

export function samePattern(a: Pattern, b: Pattern): boolean {
  return a.length === b.length && a.every((state, cell) => state === b[cell]);
}
