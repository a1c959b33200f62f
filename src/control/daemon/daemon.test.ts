import { describe, expect, it } from 'vitest';
import { ofType, SMALL_BENCH, startDaemon } from '../../../test-support/daemon.js';
import { until } from '../../../test-support/wait.js';
import type { Daemon } from './daemon.js';

const afterCycles = (daemon: Daemon, more = 1) => {
  const target = daemon.status().cycles + more;
  return until('cycles', () => daemon.status().cycles >= target);
};

describe('requests', () => {
  it('pauses with the design on the board, sounds on request, and resumes', async () => {
    const { daemon, records } = await startDaemon();
    await afterCycles(daemon, 2);
    await daemon.pause();
    const paused = daemon.status();
    expect(paused).toMatchObject({ paused: true, certificate: { holds: true } });
    expect(paused.surfaces?.bob.pattern).toEqual(paused.design?.states);

    const soundings = ofType(records, 'channel').length;
    daemon.soundNow();
    await until('rest', () => daemon.status().cycles > paused.cycles && daemon.status().activity.phase === 'idle');
    expect(ofType(records, 'channel').length).toBeGreaterThan(soundings);
    expect(daemon.status()).toMatchObject({ paused: true, cycles: paused.cycles + 1 });

    daemon.resume();
    await afterCycles(daemon, 2);
  });

  it('holds a pattern set by hand, with the certificate withdrawn', async () => {
    const { daemon } = await startDaemon();
    await afterCycles(daemon);
    await expect(daemon.setPattern('bob', [1, 2])).rejects.toThrow('found 2 states, expected one for each of 16');
    const pattern = Array(16).fill(3);
    await daemon.setPattern('bob', pattern);
    expect(daemon.status()).toMatchObject({
      paused: true,
      certificate: { holds: false },
      design: { transmit: false },
      surfaces: { bob: { pattern } },
    });
  });

  it('changes method, and refuses one that does not exist', async () => {
    const { daemon } = await startDaemon();
    expect(() => daemon.setSolver({ method: 'magic' })).toThrow('found "magic"');
    daemon.setSolver({ method: 'ao' });
    await until('a design by ao', () => daemon.status().lastResult?.method === 'ao');
  });

  it('lends the bench, and opens it again afterwards', async () => {
    const { daemon } = await startDaemon();
    await afterCycles(daemon);
    const during = await daemon.lend('an experiment', async () => daemon.status());
    expect(during).toMatchObject({ certificate: { holds: false } });
    expect(during.surfaces).toBeUndefined();
    await afterCycles(daemon);
  });
});

describe('reloading', () => {
  it('opens a changed bench', async () => {
    const { daemon, configure } = await startDaemon();
    await daemon.reload(configure({ surfaces: { bob: { driver: 'simulated', rows: 2, columns: 3 } } }));
    await until('a design of six cells', () => daemon.status().design?.states?.length === 6);
  });

  it.each([
    [{ runs: 'elsewhere' }, '"runs" cannot change'],
    [{ channel: { source: 'file', path: 'absent.json' } }, 'absent.json'],
    [{ surfaces: SMALL_BENCH.surfaces, antennas: 3, onStop: [0] }, 'onStop: found 1 states'],
    [{ onStop: [0] }, 'onStop: found 1 states'],
    [{ attacker: { kind: 'fixed', states: [0] } }, 'attacker.states: found 1 states'],
  ])('refuses %j and runs on', async (changes, message) => {
    const { daemon, configure } = await startDaemon();
    const before = daemon.config;
    await expect(daemon.reload(configure(changes))).rejects.toThrow(message);
    await afterCycles(daemon, 2);
    expect(daemon.config).toBe(before);
  });
});

describe('stopping', () => {
  it.each([
    ['hold', undefined],
    ['zero', Array(16).fill(0)],
    [Array(16).fill(2), Array(16).fill(2)],
  ])('with onStop %j, leaves the board so and withdraws the design', async (onStop, safe) => {
    let cells = () => [] as readonly number[];
    const { daemon, records, served } = await startDaemon(
      { onStop },
      { onCycle: (_, { rig }) => void (cells = () => rig.bench.surfaces.bob.emulator!.cells()) },
    );
    await afterCycles(daemon, 2);
    daemon.stop();
    await served;
    const { design } = daemon.status();
    expect(cells()).toEqual(safe ?? design?.states);
    expect(design).toMatchObject({ transmit: false, withdrawn: 'irsd has stopped' });
    expect(records.at(-1)).toMatchObject({ type: 'stop', reason: 'stopped' });
  });
});

it('stopped in a later sounding, leaves the last design on the board and not a training pattern', async () => {
  const { daemon, records, served } = await startDaemon({ tracking: { enabled: false } });
  await afterCycles(daemon);
  let steps = 0;
  daemon.activities.subscribe(({ phase }) => phase === 'sounding' && ++steps === 5 && daemon.stop());
  await served;
  const last = ofType(records, 'command').findLast(({ surface }) => surface === 'bob');
  expect(last?.states).toEqual(daemon.status().design?.states);
  expect(ofType(records, 'certificate').at(-1)?.holds).toBe(false);
});
