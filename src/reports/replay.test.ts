import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runIrsd } from '../../test-support/cli.js';
import { finishedRun, ofType, readEvents } from '../../test-support/daemon.js';
import { replayRun } from './replay.js';

const SIMULATED = { kind: 'simulated' };
const powerOnly = { kind: 'simulated', reading: 'power' };
const TINY = {
  bob: { driver: 'simulated', rows: 2, columns: 2, levels: 2 },
  eve: { driver: 'simulated', rows: 1, columns: 2, levels: 2 },
};
const HOPPING = { surfaces: TINY, solver: { method: 'hop', effort: 'low' }, hop: { dwellMs: 0, perCycle: 5 } };

/** Changes the first event that `pick` accepts, and gives its seq. */
function tamper(folder: string, pick: (event: ReturnType<typeof JSON.parse>) => unknown, change: typeof pick) {
  const path = join(folder, 'events.ndjson');
  const events = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const event = events.find(pick);
  change(event);
  writeFileSync(path, events.map((each) => `${JSON.stringify(each)}\n`).join(''));
  return event.seq;
}

describe('replay finds no difference', () => {
  it.each([
    ['with drift and warm starts', { simulation: { drift: 0.05 } }],
    ['with power readings', { antennas: 1, surfaces: TINY, receivers: { bob: powerOnly, eve: powerOnly } }],
    ['when Eve hides during training', { attacker: { kind: 'sleeper' } }],
    ['with hopping', HOPPING],
    ['with no eavesdropper', { surfaces: TINY, receivers: { bob: SIMULATED } }],
    ["with the paper's randomised method", { surfaces: TINY, solver: { method: 'ao', draws: 200 } }],
    ['after solves that ran out of time', { solver: { effort: 'high', budgetMs: 5 }, simulation: { drift: 0.3 } }],
  ])('%s', async (_, changes) => {
    const folder = await finishedRun(changes);
    const events = readEvents(folder);
    const hops = ofType(events, 'command').filter(({ purpose }) => purpose === 'hop').length;
    const checked = { estimates: ofType(events, 'channel').length, designs: ofType(events, 'design').length, hops };
    expect(await replayRun(folder)).toMatchObject({ checked, differences: [], skipped: 0 });
  });
});

it('replay passes over keys that an earlier irsd did not log', async () => {
  const folder = await finishedRun({ surfaces: TINY }, 1);
  tamper(
    folder,
    ({ type }) => type === 'design',
    ({ design }) => delete design.rate.promised,
  );
  expect(await replayRun(folder)).toMatchObject({ checked: { designs: 1 }, differences: [] });
});

describe('replay reports', () => {
  it('a changed reading, at the estimate that used it', async () => {
    const folder = await finishedRun({}, 1);
    tamper(
      folder,
      ({ type }) => type === 'reading',
      ({ readings }) => (readings.bob.re[0] *= 1.01),
    );
    const [{ seq }] = ofType(readEvents(folder), 'channel');
    expect((await replayRun(folder)).differences[0]).toEqual({ seq, difference: expect.stringMatching(/^estimate/) });
  });

  it('a changed design, with exit status 1', async () => {
    const folder = await finishedRun({}, 1);
    const seq = tamper(
      folder,
      ({ type }) => type === 'design',
      ({ design }) => (design.states[3] ^= 1),
    );
    const { status, stdout } = await runIrsd(['replay', folder]);
    expect(stdout).toContain(`event ${seq}: design.states[3]: logged`);
    expect(status).toBe(1);
  });

  it('a hop that was not the draw', async () => {
    const folder = await finishedRun({ ...HOPPING, hop: { dwellMs: 0, perCycle: 40 } }, 1);
    const isHop = ({ type, purpose }: { type: string; purpose?: string }) => type === 'command' && purpose === 'hop';
    const seq = tamper(folder, isHop, ({ states }) => (states[0] ^= 1));
    expect((await replayRun(folder)).differences).toEqual([{ seq, difference: expect.stringMatching(/^hop\[0\]/) }]);
  });
});
