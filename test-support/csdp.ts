// The paper's relaxations, as it writes them, solved by the csdp program: an outside check and the benchmark's baseline.
//
// csdp is real. A Hermitian X of size n becomes Y of size 2n, with X = Y11 + Y22 + j (Y21 - Y12), which needs no
// equations beyond those of X.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  rowOf,
  scaled,
  squaredNorm,
  zeroMatrix,
  type ComplexMatrix,
  type ComplexVector,
} from '../dist/math/complex.js';
import { adjoint, conjugate, hermitianEigenpairs, stackRows } from '../dist/math/hermitian.js';
import { normaliseRows, type Relaxation, type RelaxationSolver } from '../dist/solvers/sdp/relaxation.js';

/** In SDPA's sparse format: matrix 0 is the objective, and each other one is an equation with its right-hand side. */
interface Programme {
  blocks: number[];
  rightSides: number[];
  entries: string[];
}

/** csdp's exit statuses: solved, nearly solved, and four ways to stall, as it can in a deep null. */
const ENDED = [0, 3, 4, 5, 6, 7];
/** A stalled solve still serves for rounding if its two objectives are this close. */
const USABLE_GAP = 0.01;

export const hasCsdp = (): boolean => spawnSync('csdp').error === undefined;

/** The upper triangle of the real matrix whose trace with Y is the power summed over `rows`, over `unit`. */
function formEntries(matrix: number, rows: ComplexVector[], unit: number): string[] {
  const real = rows.flatMap(({ re, im }) => [
    [...re, ...im.map((x) => -x)],
    [...im, ...re],
  ]);
  const entries = [];
  for (let i = 0; i < real[0].length; i++) {
    for (let j = i; j < real[0].length; j++) {
      const value = real.reduce((sum, part) => sum + part[i] * part[j], 0) / unit;
      if (value !== 0) entries.push(`${matrix} 1 ${i + 1} ${j + 1} ${value}`);
    }
  }
  return entries;
}

/** Equation i, counted from 1, holds entry i of the diagonal of X. */
function diagonalEntries(size: number): string[] {
  return Array.from({ length: 2 * size }, (_, at) => `${(at % size) + 1} 1 ${at + 1} ${at + 1} 1`);
}

function hermitianOf(solution: string, size: number): ComplexMatrix {
  const x = zeroMatrix(size, size);
  const add = (i: number, j: number, value: number) => {
    const at = (i % size) * size + (j % size);
    if (i < size === j < size) x.re[at] += value;
    else x.im[at] += i < size ? -value : value;
  };
  for (const [, row, column, value] of solution.matchAll(/^2 1 (\d+) (\d+) (\S+)/gm)) {
    add(+row - 1, +column - 1, +value);
    if (row !== column) add(+column - 1, +row - 1, +value);
  }
  return x;
}

/** Drops the same share of the trace as the built-in solver, so that a draw costs both the same. */
function factorOf(x: ComplexMatrix): ComplexMatrix {
  const pairs = hermitianEigenpairs(x, 1e-6 * x.rows * x.re[0]);
  return normaliseRows(adjoint(stackRows(pairs.map(({ value, vector }) => conjugate(scaled(vector, value ** 0.5))))));
}

/** `unit` turns the programme's objective back into the relaxation's. */
function run({ blocks, rightSides, entries }: Programme, unit: number): Relaxation {
  const folder = mkdtempSync(join(tmpdir(), 'irsd-csdp-'));
  try {
    const header = [rightSides.length, blocks.length, blocks.join(' '), rightSides.join(' ')];
    writeFileSync(join(folder, 'problem'), `${[...header, ...entries].join('\n')}\n`);
    // One thread, like ours: idle BLAS threads spin, and would count as processor time.
    const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1' };
    const { status, stdout, error } = spawnSync('csdp', ['problem', 'solution'], {
      cwd: folder,
      env,
      encoding: 'utf8',
    });
    if (error) throw error;
    const [value, bound] = ['Primal', 'Dual'].map(
      (side) => unit * Number(stdout.match(`${side} objective value: (\\S+)`)?.[1]),
    );
    if (!ENDED.includes(status ?? -1) || !(Math.abs(value / bound - 1) < USABLE_GAP)) {
      throw new Error(`csdp failed: ${stdout.slice(-600)}`);
    }
    const factor = factorOf(hermitianOf(readFileSync(join(folder, 'solution'), 'utf8'), blocks[0] / 2));
    return { factor, value, bound };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Near the least that the denominator can be, so that lambda is near 1. Its typical value makes csdp stall. */
function denominatorUnit(row: ComplexVector): number {
  const magnitudes = row.re.map((re, n) => Math.hypot(re, row.im[n]));
  const least = Math.max(0, 2 * Math.max(...magnitudes) - magnitudes.reduce((sum, magnitude) => sum + magnitude));
  return (1 + squaredNorm(row)) ** 0.2 * (1 + least ** 2) ** 0.8;
}

export const CSDP_SOLVER: RelaxationSolver = {
  gain(matrix) {
    const rows = Array.from({ length: matrix.rows }, (_, row) => rowOf(matrix, row));
    const [size, unit] = [matrix.columns, squaredNorm(matrix)];
    const entries = [...formEntries(0, rows, unit), ...diagonalEntries(size)];
    return run({ blocks: [2 * size], rightSides: new Array(size).fill(1), entries }, unit);
  },

  // Charnes-Cooper: maximise tr(B X) + lambda, subject to diag(X) = lambda and tr(E X) + lambda = 1.
  ratio(numerator, denominator) {
    const size = numerator.re.length;
    // Powers reach 1e9, and csdp's tolerances suit numbers near 1.
    const [top, bottom] = [1 + squaredNorm(numerator), denominatorUnit(denominator)];
    const entries = [
      ...formEntries(0, [numerator], top),
      `0 2 1 1 ${1 / top}`,
      ...diagonalEntries(size),
      ...Array.from({ length: size }, (_, i) => `${i + 1} 2 1 1 -1`),
      ...formEntries(size + 1, [denominator], bottom),
      `${size + 1} 2 1 1 ${1 / bottom}`,
    ];
    return run({ blocks: [2 * size, -1], rightSides: [...new Array(size).fill(0), 1], entries }, top / bottom);
  },
};
