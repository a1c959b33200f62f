import type { MatrixGameSolver } from './matrix-game.js';

export type Mix<T> = { probability: number; choice: T }[];

export interface MixedSolution<Row, Column> {
  rows: Mix<Row>;
  columns: Mix<Column>;
  value: number;
}

/** A strategy left out of this many solutions in a row is forgotten, which keeps the LP small. */
const MAX_IDLE = 25;

interface Entry<T> {
  choice: T;
  idle: number;
}

/** Likeliest first. Also ages the strategies that the mix leaves out. */
function support<T>(entries: Entry<T>[], probabilities: number[]): Mix<T> {
  entries.forEach((entry, index) => (entry.idle = probabilities[index] > 0 ? 0 : entry.idle + 1));
  return entries
    .map(({ choice }, index) => ({ probability: probabilities[index], choice }))
    .filter(({ probability }) => probability > 0)
    .sort((a, b) => b.probability - a.probability);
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
    this.rows.push({ choice, idle: 0 });
    this.table.push(this.columns.map((column) => this.payoff(choice, column.choice)));
  }

  addColumn(choice: Column): void {
    this.columns.push({ choice, idle: 0 });
    this.rows.forEach((row, index) => this.table[index].push(this.payoff(row.choice, choice)));
  }

  solve(): MixedSolution<Row, Column> {
    const { rows, columns, value } = this.solver(this.table);
    const solution = { rows: support(this.rows, rows), columns: support(this.columns, columns), value };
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
