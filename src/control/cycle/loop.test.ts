import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ofType, readEvents, SMALL_BENCH, startDaemon } from '../../../test-support/daemon.js';
import { scratchFolder } from '../../../test-support/files.js';
import { until } from '../../../test-support/wait.js';
import { channelToJson } from '../../formats/channel-file.js';
import { generateChannel, sceneSchema } from '../../room/scene.js';
import { runEventSchema } from '../../runlog/records.js';
import type { ControlLoop } from './loop.js';

function saveChannel(path: string, seed: number, cells = 16, positions = {}): string {
  const surfaces = { bob: { cells, codebook: 4 }, eve: { cells: 4, codebook: 2 } };
  const channel = generateChannel(sceneSchema.parse({ seed, positions }), { antennas: 2, powerDbm: 46, surfaces });
  writeFileSync(`${path}.new`, JSON.stringify(channelToJson(channel)));
  renameSync(`${path}.new`, path);
  return path;
}

describe('sounding', () => {
  it('puts the design on the board, and the true rate is the predicted one', async () => {
    let latched;
    const onCycle = (_: unknown, { rig }: ControlLoop) => void (latched = rig.bench.surfaces.bob.emulator?.cells());
    const { daemon, records, served } = await startDaemon({}, { cycles: 1, onCycle });
    await served;
    const [result] = ofType(records, 'result');
    expect(latched).toEqual(daemon.status().design?.states);
    expect(result.rate.certified).toBeGreaterThan(1);
    expect(result.truth?.secrecy).toBeCloseTo(result.rate.worstCase, 1);
    expect(result.measured?.secrecy).toBeCloseTo(result.rate.worstCase, 0);
  });

  it('logs from start to stop with no gap, and each command before its acknowledgement', async () => {
    const { daemon, records, served } = await startDaemon({}, { cycles: 2 });
    await served;
    const events = readEvents(daemon.log.folder);
    expect(events.map(({ seq }) => seq)).toEqual([...events.keys()]);
    expect([events[0], events.at(-1)]).toMatchObject([{ format: 'irsd-run/1' }, { type: 'stop', reason: 'finished' }]);
    expect(ofType(events, 'ack')).toHaveLength(ofType(events, 'command').length);
    for (const { command, surface } of ofType(events, 'ack'))
      expect(events[command]).toMatchObject({ type: 'command', surface });
    for (const record of records) runEventSchema.parse(record);
  });

  it.each([
    [0, 1],
    [0.2, 4],
  ])('with a drift of %d, sounds %d times in 4 cycles', async (drift, soundings) => {
    const { records, served } = await startDaemon({ simulation: { drift }, sounding: { refits: 0 } }, { cycles: 4 });
    await served;
    expect(ofType(records, 'channel')).toHaveLength(soundings);
    expect(ofType(records, 'design').filter(({ warmStart }) => warmStart)).toHaveLength(soundings - 1);
  });

  it("never moves Bob's surface while the certificate is said to hold", async () => {
    const { records, served } = await startDaemon({ simulation: { drift: 0.1 } }, { cycles: 3 });
    await served;
    let holds = false;
    for (const record of records) {
      if (record.type === 'certificate') holds = record.holds;
      if (record.type === 'command' && record.surface === 'bob') expect(holds).toBe(false);
    }
    expect(holds).toBe(true);
  });

  it('keeps to groups and dead cells, with power readings alone', async () => {
    const bob = { driver: 'simulated', rows: 4, columns: 8, group: { rows: 4 }, deadCells: [9] };
    const receiver = { kind: 'simulated', reading: 'power' };
    const changes = { antennas: 1, surfaces: { bob }, receivers: { bob: receiver, eve: receiver } };
    const { records, served } = await startDaemon(changes, { cycles: 1 });
    await served;
    for (const { states } of ofType(records, 'command')) {
      expect(states).toEqual(states.map((_, cell) => (cell === 9 ? 0 : states[cell % 8])));
    }
    const [{ truth, rate }] = ofType(records, 'result');
    expect(truth?.bob).toBeGreaterThan(0);
    expect(truth?.secrecy).toBeGreaterThan(rate.withinError!);
  });
});

describe('a channel file', () => {
  it('is refused if it does not fit the boards', async () => {
    const path = saveChannel(join(scratchFolder(), 'csi.json'), 1, 15);
    await expect(startDaemon({ channel: { source: 'file', path } })).rejects.toThrow(
      'found 15 cells, expected 16 to match "surfaces.bob"',
    );
  });

  it('is followed as it changes, and a bad version leaves the design standing', async () => {
    const path = saveChannel(join(scratchFolder(), 'csi.json'), 1);
    const { daemon, records } = await startDaemon({
      receivers: undefined,
      channel: { source: 'file', path, watch: true },
    });
    const first = await until('a design', () => daemon.status().design);
    await until('the bad file to be noticed', () => {
      writeFileSync(path, '{"format": "irsd-csi/1", "links": {');
      return ofType(records, 'fault').length;
    });
    expect(daemon.status()).toMatchObject({ design: first, certificate: { holds: true } });
    saveChannel(path, 2);
    await until('a second cycle', () => daemon.status().cycles >= 2);
    expect(daemon.status().design?.states).not.toEqual(first.states);
  });

  it('loses its certificate when it goes stale', async () => {
    const path = saveChannel(join(scratchFolder(), 'csi.json'), 1);
    const { daemon } = await startDaemon({ channel: { source: 'file', path, staleAfterMs: 300 } });
    await until('staleness', () => daemon.status().design?.withdrawn?.includes('nothing has confirmed'));
    const { cycles } = daemon.status();
    await until('more cycles', () => daemon.status().cycles > cycles + 1);
    expect(daemon.status().design?.transmit).toBe(false);
  });

  it('is doubted when the receivers measure another room', async () => {
    const folder = scratchFolder();
    const channel = { source: 'file', path: saveChannel(join(folder, 'csi.json'), 1) };
    const simulation = { channelFile: saveChannel(join(folder, 'room.json'), 1, 16, { eve: [5, 0] }) };
    const { records, served } = await startDaemon({ channel, simulation }, { cycles: 1 });
    await served;
    expect(ofType(records, 'warning')[0].message).toContain('does not measure as predicted');
    const [{ measured, transmit, rate }] = ofType(records, 'result');
    expect([rate.certified > 0, measured!.secrecy < 0, transmit]).toEqual([true, true, false]);
  });
});

it('hops over the mix, publishes no single action, and gets its expected rate', async () => {
  const solver = { ...SMALL_BENCH.solver, method: 'hop' };
  const { daemon, records, served } = await startDaemon({ solver, hop: { dwellMs: 0, perCycle: 300 } }, { cycles: 1 });
  await served;
  const { design } = daemon.status();
  expect(design).not.toHaveProperty('states');
  expect(design).not.toHaveProperty('beamformer');
  const draws = ofType(records, 'hop');
  expect(draws).toHaveLength(300);
  expect(new Set(draws.map(({ index }) => index)).size).toBeGreaterThan(1);
  for (const command of ofType(records, 'command').filter(({ purpose }) => purpose === 'hop')) {
    const draw = draws.find(({ seq }) => seq === command.seq - 1)!;
    expect(command.states).toEqual(design?.mix?.[draw.index].states);
  }
  const [{ truth, rate }] = ofType(records, 'result');
  expect(Math.abs(truth!.secrecy - rate.worstCase)).toBeLessThan(1);
});

describe('a surface that hides from sounding', () => {
  it('is reported once, and the design is withdrawn while no secrecy is measured', async () => {
    const surfaces = {
      bob: { driver: 'simulated', rows: 1, columns: 2 },
      eve: { driver: 'simulated', rows: 4, columns: 4, levels: 4 },
    };
    const changes = { surfaces, attacker: { kind: 'sleeper' }, simulation: { positions: { eveSurface: [49, -11] } } };
    const { records, served } = await startDaemon(changes, { cycles: 4 });
    await served;
    const results = ofType(records, 'result');
    expect(results.map(({ transmit }) => transmit)).toEqual([true, false, false, false]);
    expect(ofType(records, 'warning').filter(({ message }) => message.includes('in play'))).toHaveLength(1);
    const later = ofType(records, 'certificate').filter(({ seq }) => seq > results[1].seq);
    expect(later.filter(({ holds }) => holds)).toEqual([]);
  });
});
