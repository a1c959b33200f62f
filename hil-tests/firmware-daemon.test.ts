import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { blobPath } from '../src/runlog/folder.js';
import type { RunRecord } from '../src/runlog/records.js';
import { runIrsd, startIrsd } from '../test-support/cli.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { until } from '../test-support/wait.js';
import { startAvr, type AvrGeometry } from './support/avr.js';
import { writeConfig } from './support/lab.js';

async function startBench(geometry: AvrGeometry, surface: object = {}) {
  const board = await startAvr(geometry);
  const surfaces = { bob: { driver: 'native', url: board.url, ...surface } };
  const { path, folder, events } = writeConfig({ ...SMALL_BENCH, surfaces, tracking: { probes: 0 }, intervalMs: 100 });
  // The log stores long patterns apart from their events.
  const withBlobs = (_: string, value: { $blob?: string } | null): unknown => {
    const runs = join(folder, 'runs');
    return value?.$blob
      ? JSON.parse(readFileSync(blobPath(join(runs, readdirSync(runs)[0]), value.$blob), 'utf8'))
      : value;
  };
  return { board, path, events: (): RunRecord[] => JSON.parse(JSON.stringify(events()), withBlobs) };
}

describe('the built daemon, driving the ATmega328P binary', () => {
  it.each([
    { rows: 16, columns: 16, levels: 2, group: { rows: 4, columns: 2 } },
    { rows: 3, columns: 7, levels: 5, group: { rows: 1, columns: 1 } },
    // Too large for its RAM, so it streams.
    { rows: 40, columns: 64, levels: 4, group: { rows: 20, columns: 16 } },
  ])('leaves the design on the pins of $rows x $columns cells of $levels levels', async ({ group, ...geometry }) => {
    const { board, path, events } = await startBench(geometry, { group });
    const { status, stderr } = await runIrsd(['run', path, '--cycles', '1']);
    expect(status, stderr).toBe(0);

    const { design } = ofType(events(), 'design').at(-1)!;
    expect(new Set(design.states).size).toBeGreaterThan(1);
    expect(board.cells()).toEqual(design.states);
    // After the boot's, the pins showed each logged pattern in turn, and nothing else.
    const distinct = (patterns: readonly (readonly number[])[]) =>
      patterns.map((pattern) => pattern.join()).filter((text, index, all) => text !== all[index - 1]);
    const commanded = ofType(events(), 'command').map(({ states }) => states);
    expect(distinct(board.latched)).toEqual(distinct([design.states.map(() => 0), ...commanded]));
  });

  it('puts the design back after the reset button', async () => {
    const { board, path, events } = await startBench({ rows: 4, columns: 4, levels: 4 });
    const { output } = startIrsd(['run', path, '--json']);
    await until('a cycle', () => output.stdout !== '');
    const designed = () => ofType(events(), 'design').at(-1)!.design.states.join();
    await until('the design', () => board.cells()?.join() === designed());

    const before = board.latched.length;
    await board.reset();
    expect(board.latched.slice(before)).toContainEqual(new Array(16).fill(0));
    await until('the design again', () => board.cells()?.join() === designed());
    await until('the log to tell', () => ofType(events(), 'board').some(({ state }) => state === 'unknown'));
  });
});
