import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runIrsd } from '../../../test-support/cli.js';
import { projectRoot } from '../../../test-support/files.js';
import { variedChannel, withError } from '../../../test-support/varied-channels.js';
import { compare } from '../../solvers/compare.js';
import { METHOD_NAMES } from '../../solvers/names.js';
import { formatComparison } from '../printing/comparison-report.js';

const CHANNEL = join(projectRoot, 'examples/channel.json');

it('prints a row for every method, and what the certificate covers', async () => {
  const { status, stdout } = await runIrsd(['compare', CHANNEL, '--effort', 'low', '--rounds', '2', '--draws', '50']);
  expect(status).toBe(0);
  const [header, ...rows] = stdout.split('\n\n')[0].split('\n');
  expect(header).toMatch(/^Method +Worst case +Certified +Own claim +Time +The claim assumes$/);
  expect(rows.map((row) => /^(\S+)( +-?\d+\.\d{3}){3} +[\d.]+ m?s +\S/.exec(row)?.[1])).toEqual(METHOD_NAMES);
  expect(stdout).toContain("under every pattern of Eve's surface as modelled: 8 cells, 2 levels");
});

it('passes its settings to the chosen methods, and prints their designs as JSON', async () => {
  const { stdout } = await runIrsd(['compare', CHANNEL, '--methods', 'ao,greedy', '--iterations', '1', '--json']);
  expect(JSON.parse(stdout)).toMatchObject([{ method: 'ao', design: { work: 1 } }, { method: 'greedy' }]);
});

it('suggests the method that was meant', async () => {
  const { status, stderr } = await runIrsd(['compare', CHANNEL, '--methods', 'ao,gready']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('Did you mean "greedy"?')]);
});

it("goes on past a method's size limit, and says why its row is empty", async () => {
  const channel = withError(variedChannel(1, { antennas: [2], bobCells: [4], eveCells: [300], codebooks: [2] }), 0.01);
  const text = formatComparison(channel, await compare(channel, { methods: ['gda', 'random'] }));
  expect(text).toMatch(/Within error.*\ngda( +-){6}\nrandom +-?\d/);
  expect(text).toContain("No result from gda: Eve's surface has 300 elements, and gda takes at most 256");
});
