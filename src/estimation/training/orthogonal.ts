import type { Random } from '../../math/random.js';
import type { Codebook } from '../../model/codebook.js';
import { alphabetOf } from '../fits/paths.js';

/** A square table of exponents: entry k stands for exp(j 2 pi k / order). Its columns are orthogonal, or very nearly. */
export interface OrthogonalTable {
  size: number;
  order: number;
  /** Column 0 is constant, and stands for the direct path. */
  exponent(row: number, column: number): number;
}

const ORDERS = [2, 3, 4, 5, 7];
/** Below this size, the zero diagonal that a conference matrix must give up costs over 0.3 dB. */
const LEAST_CONFERENCE = 30;

function isPrime(value: number): boolean {
  for (let factor = 2; factor * factor <= value; factor++) if (value % factor === 0) return false;
  return value > 1;
}

/** A Kronecker power of the Fourier matrix. For order 2 it is Sylvester's Hadamard matrix. */
function fourierTable(order: number, size: number): OrthogonalTable {
  const exponent = (row: number, column: number): number =>
    row === 0 ? 0 : (row * column + exponent(Math.floor(row / order), Math.floor(column / order))) % order;
  return { size, order, exponent };
}

/** The logarithm of each residue to a primitive root. */
function discreteLogarithms(prime: number): Int32Array {
  for (let root = 2; ; root++) {
    const logarithms = new Int32Array(prime);
    let power = 1;
    for (let value = root; value !== 1; value = (value * root) % prime) logarithms[value] = power++;
    if (power === prime - 1) return logarithms;
  }
}

/**
 * Paley's construction, from a multiplicative character of any order. For order 2 and a prime of 3 mod 4 it is a
 * Hadamard matrix. Otherwise its singular values lie within 1 of sqrt(prime).
 */
function paleyTable(order: number, prime: number): OrthogonalTable {
  const logarithms = discreteLogarithms(prime);
  const exponent = (row: number, column: number): number => {
    if (row === 0 || column === 0) return 0;
    return row === column ? order >> 1 : logarithms[(row - column + prime) % prime] % order;
  };
  return { size: prime + 1, order, exponent };
}

export function tableOfSize(order: number, size: number): OrthogonalTable | undefined {
  if (order ** Math.round(Math.log(size) / Math.log(order)) === size) return fourierTable(order, size);
  const suits = order === 2 ? size % 4 === 0 : (size - 2) % order === 0 && size >= LEAST_CONFERENCE;
  return suits && isPrime(size - 1) ? paleyTable(order, size - 1) : undefined;
}

/** The states that best stand for the roots of unity of an order, and the power that they keep in step with them. */
function imitateRoots(codebook: Codebook, order: number): { states: number[]; efficiency: number } {
  const { re, im } = alphabetOf(codebook).features;
  const attempts = Array.from({ length: 48 }, (_, turn) => {
    const angles = Array.from({ length: order }, (_, k) => 2 * Math.PI * (k / order + turn / 48));
    const states = angles.map((angle) => {
      const along = re.map((x, state) => x * Math.cos(angle) + im[state] * Math.sin(angle));
      return along.indexOf(Math.max(...along));
    });
    const harmonic = (multiple: number): number => {
      let [x, y] = [0, 0];
      states.forEach((state, k) => {
        const [cos, sin] = [Math.cos(multiple * angles[k]), Math.sin(multiple * angles[k])];
        [x, y] = [x + re[state] * cos + im[state] * sin, y + im[state] * cos - re[state] * sin];
      });
      return Math.hypot(x, y) / order;
    };
    // The other harmonics can cancel the first, in the worst direction.
    const kept = angles.reduce((left, _, multiple) => (multiple > 1 ? left - harmonic(multiple) : left), harmonic(1));
    return { states, efficiency: Math.max(0, kept) ** 2 };
  });
  return attempts.reduce((best, next) => (next.efficiency > best.efficiency + 1e-9 ? next : best));
}

/** The order that suits all these codebooks best: the lowest, among equals. Any two states can stand for order 2. */
export function chooseOrder(codebooks: readonly Codebook[]): number {
  const scores = ORDERS.map((order) =>
    Math.min(...codebooks.map((codebook) => imitateRoots(codebook, order).efficiency)),
  );
  return ORDERS[scores.findIndex((score) => score > 0.97 * Math.max(...scores))];
}

/**
 * For each surface, the element states in each row of the table. Rows and columns are shuffled and each column is
 * turned at random, so that no row is a beam and drift does not look like an element.
 */
export function orthogonalStates(
  table: OrthogonalTable,
  surfaces: readonly { codebook: Codebook; elements: number }[],
  random: Random,
): number[][][] {
  const rows = random.shuffled([...new Array(table.size).keys()]);
  const columns = random.shuffled(rows.filter((column) => column > 0));
  return surfaces.map(({ codebook, elements }) => {
    const { states } = imitateRoots(codebook, table.order);
    const [own, turns] = [columns.splice(0, elements), random.pattern(elements, table.order)];
    return rows.map((row) => own.map((column, n) => states[(table.exponent(row, column) + turns[n]) % table.order]));
  });
}
