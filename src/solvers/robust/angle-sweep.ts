import type { Complex, ComplexVector } from '../../math/complex.js';
import type { Codebook } from '../../model/codebook.js';

const TURN = 2 * Math.PI;

/** The corners of the codebook's convex hull, anticlockwise. */
function hullOf({ re, im }: Codebook): number[] {
  const order = Array.from(re.keys()).sort((a, b) => re[a] - re[b] || im[a] - im[b]);
  const chain = (states: number[]): number[] => {
    const kept: number[] = [];
    for (const c of states) {
      for (; kept.length > 1; kept.pop()) {
        const [a, b] = kept.slice(-2);
        if ((re[b] - re[a]) * (im[c] - im[a]) > (im[b] - im[a]) * (re[c] - re[a])) break;
      }
      kept.push(c);
    }
    return kept.slice(0, -1);
  };
  return [...chain(order), ...chain(order.toReversed())];
}

/**
 * The pattern with the greatest |base + sum terms_n theta_n|, exactly. Along the phase of that sum, each element takes
 * the state that reaches farthest. So it is enough to turn a phase once round, moving each element as its turn comes.
 */
export function loudestPattern(base: Complex, terms: ComplexVector, codebook: Codebook): Uint8Array {
  const { re, im } = codebook;
  const hull = hullOf(codebook);
  const edges = hull.map((from, k) => {
    const to = hull[(k + 1) % hull.length];
    return { from, to, normal: Math.atan2(re[from] - re[to], im[to] - im[from]) };
  });
  const states = new Uint8Array(terms.re.length);
  const turns = Array.from(states).flatMap((_, element) => {
    const phase = Math.atan2(terms.im[element], terms.re[element]);
    const own = edges
      .map(({ from, to, normal }) => ({ element, from, to, angle: (normal + phase + 2 * TURN) % TURN }))
      .sort((a, b) => a.angle - b.angle);
    states[element] = own[0].from;
    return own;
  });
  turns.sort((a, b) => a.angle - b.angle);
  const [sum, held] = [{ ...base }, states.slice()];
  const add = (element: number, x: number, y: number): void => {
    sum.re += terms.re[element] * x - terms.im[element] * y;
    sum.im += terms.re[element] * y + terms.im[element] * x;
  };
  states.forEach((state, element) => add(element, re[state], im[state]));
  let [best, greatest] = [0, Math.hypot(sum.re, sum.im)];
  turns.forEach(({ element, to }, k) => {
    add(element, re[to] - re[held[element]], im[to] - im[held[element]]);
    held[element] = to;
    const magnitude = Math.hypot(sum.re, sum.im);
    if (magnitude > greatest) [best, greatest] = [k + 1, magnitude];
  });
  for (const { element, to } of turns.slice(0, best)) states[element] = to;
  return states;
}
