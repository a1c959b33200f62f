import { createRequire } from 'node:module';
import type { Highs } from 'highs';
import { IrsdError } from '../../core/errors.js';

/** Optimal mixes of a zero-sum game, in which the row player maximises. */
export interface Equilibrium {
  rows: number[];
  columns: number[];
  /** What the row mix earns against its worst column. */
  value: number;
}

export type MatrixGameSolver = (payoff: readonly (readonly number[])[]) => Equilibrium;

/** Below this, a probability is the LP's rounding. */
const NEGLIGIBLE = 1e-9;

function toProbabilities(weights: Float64Array): number[] {
  const kept = Array.from(weights, (weight) => (Math.abs(weight) > NEGLIGIBLE ? Math.abs(weight) : 0));
  const total = kept.reduce((sum, weight) => sum + weight, 0);
  return kept.map((weight) => weight / total);
}

/** Maximises v subject to x . column >= v for every column and sum(x) = 1. The duals are the column player's mix. */
function solveWith(highs: Highs, payoff: readonly (readonly number[])[]): Equilibrium {
  const [rows, columns] = [payoff.length, payoff[0].length];
  // Only differences matter, and at a weak signal they are far below the LP's tolerances.
  const least = payoff.reduce((low, row) => Math.min(low, ...row), Infinity);
  const spread = payoff.reduce((high, row) => Math.max(high, ...row), least) - least || 1;
  const values = [
    ...payoff.flatMap((row) => [...row.map((entry) => 1 + (entry - least) / spread), 1]),
    ...new Array<number>(columns).fill(-1),
  ];
  const [numRows, numCols] = [columns + 1, rows + 1];
  const forVariables = (each: number, last: number): number[] => [...new Array<number>(rows).fill(each), last];
  const forConstraints = (each: number): number[] => [...new Array<number>(columns).fill(each), 1];
  const starts = [...Array.from({ length: numCols }, (_, variable) => variable * numRows), values.length];
  const programme = {
    numCols,
    numRows,
    colCost: forVariables(0, -1),
    colLower: forVariables(0, 0),
    colUpper: forVariables(highs.infinity, highs.infinity),
    rowLower: forConstraints(0),
    rowUpper: forConstraints(highs.infinity),
    matrix: { format: 'csc' as const, numRows, numCols, starts, indices: values.map((_, at) => at % numRows), values },
  };
  const { colValue, rowDual } = highs.withModel(programme, (model) => {
    model.options.set({
      output_flag: false,
      presolve: 'off',
      primal_feasibility_tolerance: 1e-9,
      dual_feasibility_tolerance: 1e-9,
    });
    model.run();
    if (model.getModelStatus() !== highs.constants.modelStatus.optimal) {
      throw new IrsdError(
        'solver',
        `HiGHS did not solve a ${rows} x ${columns} game: status ${model.getModelStatus()}`,
      );
    }
    return model.getSolution();
  });
  const mix = toProbabilities(colValue.subarray(0, rows));
  const earned = payoff[0].map((_, column) => mix.reduce((sum, share, row) => sum + share * payoff[row][column], 0));
  return { rows: mix, columns: toProbabilities(rowDual.subarray(0, columns)), value: Math.min(...earned) };
}

let loading: Promise<Highs> | undefined;

/** HiGHS is megabytes of WebAssembly, so it is compiled on first use. */
export async function loadMatrixGameSolver(): Promise<MatrixGameSolver> {
  loading ??= (createRequire(import.meta.url)('highs') as () => Promise<Highs>)();
  const highs = await loading;
  return (payoff) => solveWith(highs, payoff);
}
