import type { MatrixGameSolver } from './matrix-game.js';

export type Mix<T> = { probability: number; choice: T }[];

export interface MixedSolution<Row, Column> {
  rows: Mix<Row>;
  columns: Mix<Column>;
  value: number;
}

/** A strategy left out of this many solutions in a row is forgotten, which keeps the LP small. */
const MAX_IDLE = 10;

interface Entry<T> {
  choice: T;
  /** Zero only for a strategy in the last basis. */
  idle: number;
}

/** The `count` likeliest choices whose probability is above `least`, in that order, scaled to sum to 1. */
export function likeliest<T>(mix: Mix<T>, count = Infinity, least = 0): Mix<T> {
  const sorted = mix.toSorted((a, b) => b.probability - a.probability);
  const kept = sorted.filter(({ probability }, rank) => rank < count && (probability > least || rank === 0));
  const total = kept.reduce((sum, { probability }) => sum + probability, 0);
  return kept.map(({ probability, choice }) => ({ probability: probability / total, choice }));
}

/** Likeliest first. Also ages the strategies that the basis leaves out. */
function support<T>(entries: Entry<T>[], probabilities: number[], inBasis: boolean[]): Mix<T> {
  entries.forEach((entry, index) => (entry.idle = inBasis[index] ? 0 : entry.idle + 1));
  return likeliest(entries.map(({ choice }, index) => ({ probability: probabilities[index], choice })));
}

/** The part of a large zero-sum game that a double oracle has met so far. The row player maximises. */
export class RestrictedGame<Row, Column> {
  private rows: Entry<Row>[] = [];
  private columns: Entry<Column>[] = [];
  private table: number[][] = [];

  constructor(
    private readonly solver: MatrixGameSolver,
    private readonly payoff: (row: Row, column: Column) => number,
  ) {}

  addRow(choice: Row): void {
    this.rows.push({ choice, idle: 1 });
    this.table.push(this.columns.map((column) => this.payoff(choice, column.choice)));
  }

  addColumn(choice: Column): void {
    this.columns.push({ choice, idle: 1 });
    this.rows.forEach((row, index) => this.table[index].push(this.payoff(row.choice, choice)));
  }

  solve(): MixedSolution<Row, Column> {
    const inBasis = ({ idle }: Entry<unknown>): boolean => idle === 0;
    const last = { rows: this.rows.map(inBasis), columns: this.columns.map(inBasis) };
    const { rows, columns, value, basis } = this.solver(this.table, last.rows.includes(true) ? last : undefined);
    const solution = {
      rows: support(this.rows, rows, basis.rows),
      columns: support(this.columns, columns, basis.columns),
      value,
    };
    this.forgetIdle();
    return solution;
  }

  private forgetIdle(): void {
    const active = ({ idle }: Entry<unknown>): boolean => idle < MAX_IDLE;
    this.table = this.table
      .filter((_, row) => active(this.rows[row]))
      .map((entries) => entries.filter((_, column) => active(this.columns[column])));
    this.rows = this.rows.filter(active);
    this.columns = this.columns.filter(active);
  }
}
