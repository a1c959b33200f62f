import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runIrsd } from '../../../test-support/cli.js';
import { externalData, projectRoot, scratchFolder } from '../../../test-support/files.js';
import { mean, rootMeanSquare } from '../../math/statistics.js';

const LEVELS = ['--power-dbm', '0', '--noise-dbm', '-90'];
const EXAMPLE = join(projectRoot, 'examples/soundings.csv');
const linesOf = (text: string): string[] => text.trim().split('\n');
const numbersOf = (line: string): number[] => line.split(',').slice(1).map(Number);

function saveRows(source: string, keep: (row: number) => boolean): string {
  const [header, ...rows] = linesOf(readFileSync(source, 'utf8'));
  const path = join(scratchFolder(), 'table.csv');
  writeFileSync(path, [header, ...rows.filter((_, row) => keep(row))].join('\n') + '\n');
  return path;
}

/** Estimates from two thirds of a table, and predicts the rest. */
async function holdOut(source: string, extension: string) {
  const [training, unseen] = [saveRows(source, (row) => row % 3 > 0), saveRows(source, (row) => row % 3 === 0)];
  const out = join(scratchFolder(), `csi.${extension}`);
  const estimate = await runIrsd(['estimate', training, ...LEVELS, '--out', out, '--json']);
  const [header, ...lines] = linesOf((await runIrsd(['predict', out, unseen, '--intervals'])).stdout);
  const readings = linesOf(readFileSync(unseen, 'utf8')).slice(1).map(numbersOf);
  const cases = lines.map(numbersOf).flatMap((predicted, row) =>
    readings[row].map((read, party) => ({
      errorDb: predicted[party] - read,
      inside: predicted[2 + 2 * party] <= read && read <= predicted[3 + 2 * party],
    })),
  );
  const errorDb = rootMeanSquare(cases.map((one) => one.errorDb));
  return {
    summary: JSON.parse(estimate.stdout),
    header,
    errorDb,
    coverage: mean(cases.map(({ inside }) => Number(inside))),
  };
}

it('predicts unseen rows of the example through a MAT file', async () => {
  const { header, errorDb, coverage } = await holdOut(EXAMPLE, 'mat');
  expect(header).toBe('pattern,bob_dbm,eve_dbm,bob_low_dbm,bob_high_dbm,eve_low_dbm,eve_high_dbm');
  expect(errorDb).toBeLessThan(0.8);
  expect(coverage).toBeGreaterThan(0.8);
});

it('finds the 16 columns of a real board, and predicts its unseen rows', async (context) => {
  const { summary, errorDb, coverage } = await holdOut(externalData(context, 'measured/columns-power.csv'), 'json');
  expect(summary.elements).toEqual({ bob: 16 });
  expect(Math.max(summary.heldOutDb.bob, summary.heldOutDb.eve, errorDb)).toBeLessThan(1.3);
  expect(coverage).toBeGreaterThan(0.85);
  expect(coverage).toBeLessThan(0.97);
});

it('refuses a short table with status 2, and writes nothing', async () => {
  const [table, out] = [saveRows(EXAMPLE, (row) => row < 25), join(scratchFolder(), 'csi.json')];
  const { status, stderr } = await runIrsd(['estimate', table, ...LEVELS, '--out', out]);
  expect([status, existsSync(out)]).toEqual([2, false]);
  expect(stderr).toContain(`${table}: too few soundings`);
});
