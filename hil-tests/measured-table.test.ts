import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runIrsd } from '../test-support/cli.js';
import { externalData, scratchFolder } from '../test-support/files.js';
import { startEmulatorOnCable } from './support/boards.js';

/** RMS errors of a plain least-squares fit on unseen rows, in dB. */
const PLAIN_FIT = { bob: 0.84, eve: 1.06, eve2: 1.21 };

test('a real table of three positions gives a design that reaches a board through a pty', async (context) => {
  const table = externalData(context, 'measured/three-positions.csv');
  const cwd = scratchFolder();
  const irsd = async (...args: string[]): Promise<string> => {
    const { status, stdout, stderr } = await runIrsd(args, { cwd });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const columns = ['--column', 'bob_dbm=pos7_dbm,eve_dbm=pos16_dbm,eve2_dbm=pos17_dbm'];
  const levels = ['--power-dbm', '0', '--noise-dbm', '-90'];
  const { heldOutDb } = JSON.parse(await irsd('estimate', table, ...columns, ...levels, '--out', 'csi.json', '--json'));
  for (const [name, plain] of Object.entries(PLAIN_FIT)) expect(heldOutDb[name]).toBeLessThan(plain + 0.1);

  await irsd('solve', 'csi.json', '--out', 'design.json');
  const { states, eavesdroppers, transmit } = JSON.parse(readFileSync(join(cwd, 'design.json'), 'utf8'));
  expect({ eavesdroppers, transmit, held: states.slice(7, 9) }).toEqual({
    eavesdroppers: 2,
    transmit: true,
    held: [1, 1],
  });

  // The table gives one state for each column of the board.
  const rows: number[][] = Array(16).fill(states);
  writeFileSync(join(cwd, 'grid.csv'), rows.join('\n'));
  const { emulator, url } = await startEmulatorOnCable({ driver: 'opensourceris' });
  await irsd('board', 'set', '--grid', 'grid.csv', '--driver', 'opensourceris', '--url', url);
  expect(emulator.cells()).toEqual(rows.flat());
});
