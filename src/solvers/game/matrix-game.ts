import { createRequire } from 'node:module';
import type { Highs, ModelData } from 'highs';
import { IrsdError } from '../../core/errors.js';

type Payoff = readonly (readonly number[])[];

/** The strategies that define the LP's vertex: as many rows as columns. They include both supports. */
export interface Basis {
  rows: boolean[];
  columns: boolean[];
}

/** Optimal mixes of a zero-sum game, in which the row player maximises. */
export interface Equilibrium {
  rows: number[];
  columns: number[];
  /** What the row mix earns against its worst column. */
  value: number;
  basis: Basis;
}

/** `start` is the basis of the same game before some strategies were added. */
export type MatrixGameSolver = (payoff: Payoff, start?: Basis) => Equilibrium;

/** Below this, a probability is the LP's rounding. */
const NEGLIGIBLE = 1e-9;

function toProbabilities(weights: Float64Array): number[] {
  const kept = Array.from(weights, (weight) => (Math.abs(weight) > NEGLIGIBLE ? Math.abs(weight) : 0));
  const total = kept.reduce((sum, weight) => sum + weight, 0);
  return kept.map((weight) => weight / total);
}

/** Maximises v subject to x . column >= v for every column and sum(x) = 1. The duals are the column player's mix. */
function programmeOf(payoff: Payoff, infinity: number): ModelData {
  const [rows, columns] = [payoff.length, payoff[0].length];
  const [numRows, numCols] = [columns + 1, rows + 1];
  // Only differences matter, and at a weak signal they are far below the LP's tolerances.
  const least = payoff.reduce((low, row) => Math.min(low, ...row), Infinity);
  const spread = payoff.reduce((high, row) => Math.max(high, ...row), least) - least || 1;
  const values = new Float64Array(numRows * numCols - 1).fill(1).fill(-1, rows * numRows);
  const indices = new Int32Array(values.length);
  for (let at = 0; at < indices.length; at++) indices[at] = at % numRows;
  payoff.forEach((row, i) => row.forEach((entry, j) => (values[i * numRows + j] += (entry - least) / spread)));
  const starts = Int32Array.from({ length: numCols + 1 }, (_, variable) => Math.min(variable * numRows, values.length));
  return {
    numCols,
    numRows,
    colCost: new Float64Array(numCols).fill(-1, rows),
    colLower: new Float64Array(numCols),
    colUpper: new Float64Array(numCols).fill(infinity),
    rowLower: new Float64Array(numRows).fill(1, columns),
    rowUpper: new Float64Array(numRows).fill(infinity).fill(1, columns),
    matrix: { format: 'csc', numRows, numCols, starts, indices, values },
  };
}

function solveWith(highs: Highs, payoff: Payoff, start?: Basis): Equilibrium {
  const [rows, columns] = [payoff.length, payoff[0].length];
  const { basic, lower } = highs.constants.basisStatus;
  const { colValue, rowDual, colStatus, rowStatus } = highs.withModel(programmeOf(payoff, highs.infinity), (model) => {
    model.options.set({
      output_flag: false,
      presolve: 'off',
      primal_feasibility_tolerance: 1e-9,
      dual_feasibility_tolerance: 1e-9,
    });
    if (start) {
      model.setBasis({
        colStatus: [...start.rows.map((inBasis) => (inBasis ? basic : lower)), basic],
        rowStatus: [...start.columns.map((inBasis) => (inBasis ? lower : basic)), lower],
      });
    }
    model.run();
    if (model.getModelStatus() !== highs.constants.modelStatus.optimal) {
      throw new IrsdError(
        'solver',
        `HiGHS did not solve a ${rows} x ${columns} game: status ${model.getModelStatus()}`,
      );
    }
    return { ...model.getSolution(), ...model.getBasis() };
  });
  const mix = toProbabilities(colValue.subarray(0, rows));
  const earned = payoff[0].map((_, column) => mix.reduce((sum, share, row) => sum + share * payoff[row][column], 0));
  const basis = {
    rows: Array.from(colStatus.subarray(0, rows), (status) => status === basic),
    columns: Array.from(rowStatus.subarray(0, columns), (status) => status !== basic),
  };
  return { rows: mix, columns: toProbabilities(rowDual.subarray(0, columns)), value: Math.min(...earned), basis };
}

let loading: Promise<Highs> | undefined;

/** HiGHS is megabytes of WebAssembly, so it is compiled on first use. */
export async function loadMatrixGameSolver(): Promise<MatrixGameSolver> {
  loading ??= (createRequire(import.meta.url)('highs') as () => Promise<Highs>)();
  const highs = await loading;
  return (payoff, start) => solveWith(highs, payoff, start);
}
