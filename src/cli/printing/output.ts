export function print(text = ''): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value));
}

/** For warnings and remarks, which stay out of a piped result. */
export function remark(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Keeps a user's text from steering the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\uFFFD');
}

/** Columns of numbers are aligned right, and the others left. */
export function formatTable(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const lines = [header, ...rows].map((row) => row.map(printable));
  const columns = header.map((_, column) => ({
    width: lines.reduce((widest, row) => Math.max(widest, row[column].length), 0),
    numeric: rows.every((row) => /^(-?[\d.,]+( ?[a-z%]+)?|-|)$/i.test(row[column])),
  }));
  const pad = (cell: string, column: number): string =>
    columns[column].numeric ? cell.padStart(columns[column].width) : cell.padEnd(columns[column].width);
  return lines.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}

export function formatDuration(durationMs: number): string {
  if (durationMs < 1000) return `${durationMs.toFixed(durationMs < 10 ? 1 : 0)} ms`;
  return durationMs < 120_000 ? `${(durationMs / 1000).toFixed(1)} s` : `${Math.round(durationMs / 60_000)} min`;
}

export interface ProgressLine {
  update(stage: string, fraction: number): void;
  finish(): void;
}

/** Silent for quick jobs. Redraws one line on a terminal, and writes a line every few seconds elsewhere. */
export function progressLine(): ProgressLine {
  const redraws = process.stderr.isTTY;
  const startMs = performance.now();
  let nextMs = startMs + 1000;
  let drawn = false;
  return {
    update(stage, fraction) {
      const nowMs = performance.now();
      if (nowMs < nextMs) return;
      nextMs = nowMs + (redraws ? 100 : 5000);
      const left =
        fraction > 0 ? `, about ${formatDuration(((nowMs - startMs) * (1 - fraction)) / fraction)} left` : '';
      const text = `${printable(stage)}: ${Math.floor(100 * fraction)}%${left}`;
      process.stderr.write(redraws ? `\r${text}\x1b[K` : `${text}\n`);
      drawn = redraws;
    },
    finish() {
      if (drawn) process.stderr.write('\r\x1b[K');
      drawn = false;
    },
  };
}
