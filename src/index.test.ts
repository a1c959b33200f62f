import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import * as irsd from './index.js';

it('exports the released names, each of them documented', () => {
  const released = [
    'IrsdError',
    'createEmulator',
    'evaluate',
    'openBoard',
    'parseChannel',
    'readChannel',
    'readRun',
    'runLoop',
    'serveEmulator',
    'simulateChannel',
    'solve',
    'writeChannel',
  ];
  expect(Object.keys(irsd).sort()).toEqual(released);
  const page = readFileSync(join(projectRoot, 'docs/library.md'), 'utf8');
  expect(released.filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});

it('runs the loop until its signal, and gives a log that holds what onCycle saw', async () => {
  const stop = new AbortController();
  const seen: irsd.CycleResult[] = [];
  const onCycle = (result: irsd.CycleResult) => void (seen.push(result) === 2 && stop.abort());
  const folder = await irsd.runLoop({ ...SMALL_BENCH, runs: scratchFolder() } as irsd.Config, {
    signal: stop.signal,
    onCycle,
  });
  const logged = [];
  for await (const record of irsd.readRun(folder, ['result', 'stop'])) logged.push(record);
  expect(logged).toMatchObject([...seen, { type: 'stop', reason: 'stopped' }]);
});

it('names the key of a bad scene', () => {
  const surfaces = { bob: { cells: 4, levels: 1 } };
  expect(() => irsd.simulateChannel({ antennas: 1, powerDbm: 0, surfaces })).toThrow(
    'scene: surfaces.bob.levels: found 1',
  );
});
