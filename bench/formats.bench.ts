// How reading grows at ten times the usual size, and how soon a file past a limit is refused.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { formatTable } from '../dist/cli/printing/output.js';
import { channel, PAST_A_LIMIT, sweeps, table } from './formats/files.js';

const CASES: Record<string, (folder: string, scale: number) => string | Promise<string>> = {
  'Channel, JSON: 1,024 elements a surface': (folder, scale) => channel(folder, 1024 * scale, 'json'),
  'Channel, MAT: the same': (folder, scale) => channel(folder, 1024 * scale, 'mat'),
  'Channel, .npz: the same': (folder, scale) => channel(folder, 1024 * scale, 'npz'),
  'Table: 2,000 rows of 256 cells': (folder, scale) => table(folder, 2000 * scale),
  'Touchstone: 100 files of 201 points': (folder, scale) => sweeps(folder, 50 * scale, 201),
  'Touchstone: 1,601 points in each of 2 files': (folder, scale) => sweeps(folder, 1, 1601 * scale),
};

function measure(path: string, repeats: number, expected?: string): { ms: number; mebibytes: number } {
  const script = join(import.meta.dirname, 'formats/read.mjs');
  const result = JSON.parse(execFileSync(process.execPath, [script, path, String(repeats)], { encoding: 'utf8' }));
  if (result.refusal !== expected) throw new Error(`${path}: found ${result.refusal}, expected ${expected}`);
  return result;
}

const folder = mkdtempSync(join(tmpdir(), 'irsd-bench-'));
try {
  const growth: string[][] = [];
  for (const [name, make] of Object.entries(CASES)) {
    // Both sizes read the same amount in all.
    const usual = measure(await make(folder, 1), 30);
    const large = measure(await make(folder, 10), 3);
    const figures = [usual.ms, large.ms, large.ms / usual.ms, usual.mebibytes, large.mebibytes];
    growth.push([name, ...figures.map((figure) => figure.toFixed(figure < 20 ? 1 : 0))]);
  }
  console.log(formatTable(['Usual size', 'ms', 'ms at 10x', 'Ratio', 'MiB', 'MiB at 10x'], growth));
  const refusals = Object.entries(PAST_A_LIMIT).map(([name, make]) => [
    name,
    measure(make(folder), 0, 'too-large').ms.toFixed(0),
  ]);
  console.log(`\n${formatTable(['Just past the limit on', 'ms to refuse'], refusals)}`);
} finally {
  rmSync(folder, { recursive: true });
}
