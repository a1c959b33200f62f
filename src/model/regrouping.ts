import { IrsdError } from '../core/errors.js';
import {
  rowOf,
  toVector,
  zeroMatrix,
  type Complex,
  type ComplexList,
  type ComplexMatrix,
  type ComplexVector,
} from '../math/complex.js';
import { addByParts } from './band.js';
import { levelsOf, type Codebook } from './codebook.js';
import { cellState, elementStateFor, FIXED, type Grouping } from './grouping.js';

/** One reflection is `scale` times another, plus `offset`. */
interface Relation {
  scale: Complex;
  offset: Complex;
}

/** How an element follows the element `to` which it joins: over the whole band, or on each subcarrier. */
export interface Merger {
  to: number;
  relations: Relation[];
}

const ZERO = { re: 0, im: 0 };

/** The reflections of `states` as a linear function of the codebook's own, if they are one. */
export function linearRelation({ re, im }: Codebook, states: readonly number[]): Relation | undefined {
  if (states.every((to, at) => re[to] === re[at] && im[to] === im[at]))
    return { scale: { re: 1, im: 0 }, offset: ZERO };
  const distances = re.map((_, at) => Math.hypot(re[at] - re[0], im[at] - im[0]));
  const far = distances.indexOf(Math.max(...distances));
  const [x, y] = [(re[far] - re[0]) / distances[far] ** 2, (im[far] - im[0]) / distances[far] ** 2];
  const [u, v] = [re[states[far]] - re[states[0]], im[states[far]] - im[states[0]]];
  const scale = { re: u * x + v * y, im: v * x - u * y };
  const offsets = states.map((to, at) => ({
    re: re[to] - scale.re * re[at] + scale.im * im[at],
    im: im[to] - scale.re * im[at] - scale.im * re[at],
  }));
  const [offset] = offsets;
  const alike = offsets.every(
    (other) => Math.hypot(other.re - offset.re, other.im - offset.im) < 1e-9 * distances[far],
  );
  return alike ? { scale, offset } : undefined;
}

/** What becomes of each element of `fine` in `coarse`, which is its join with another grouping. */
export function mergersOf(fine: Grouping, coarse: Grouping, codebook: Codebook, bandCodebooks = [codebook]): Merger[] {
  const mergers: Merger[] = [];
  fine.elementOf.forEach((element, cell) => {
    if (element === FIXED || mergers[element]) return;
    const to = coarse.elementOf[cell];
    const states = Array.from({ length: to === FIXED ? 1 : levelsOf(codebook) }, (_, state) =>
      elementStateFor(fine, cell, cellState(coarse, cell, state)),
    );
    const relations = bandCodebooks.map((own) => {
      const held = { scale: ZERO, offset: { re: own.re[states[0]], im: own.im[states[0]] } };
      const relation = to === FIXED ? held : linearRelation(own, states);
      if (!relation) throw new IrsdError('bad-input', `cell ${cell} is tied in a way that no one gain describes`);
      return relation;
    });
    mergers[element] = { to, relations };
  });
  return mergers;
}

/** The rows of the merged elements. Adds all that stays the same to `direct`. */
export function mergeRows(
  rows: ComplexMatrix,
  mergers: readonly Merger[],
  elements: number,
  direct: ComplexVector,
): ComplexMatrix {
  const { columns } = rows;
  const merged = zeroMatrix(elements, columns);
  mergers.forEach(({ to, relations }, from) => {
    const [scales, offsets] = [relations.map(({ scale }) => scale), relations.map(({ offset }) => offset)];
    if (offsets.some((offset) => offset !== ZERO)) addByParts(direct, rows, from, offsets);
    if (to !== FIXED) addByParts(rowOf(merged, to), rows, from, scales);
  });
  return merged;
}

/** The same for a stored draw of the error, in which the surface's rows begin at row `first`. */
export function mergeDraw(
  draw: ComplexList,
  columns: number,
  first: number,
  mergers: readonly Merger[],
  elements: number,
): ComplexList {
  const all = { rows: draw.re.length / columns, columns, ...toVector(draw) };
  const [start, end] = [first * columns, (first + mergers.length) * columns];
  if (Math.min(draw.re.length, draw.im.length) < end) return draw;
  const own = { rows: mergers.length, columns, re: all.re.subarray(start, end), im: all.im.subarray(start, end) };
  const merged = mergeRows(own, mergers, elements, rowOf(all, 0));
  const joined = (part: 're' | 'im'): number[] => [
    ...all[part].subarray(0, start),
    ...merged[part],
    ...all[part].subarray(end),
  ];
  return { re: joined('re'), im: joined('im') };
}
