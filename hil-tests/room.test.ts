import { expect, it } from 'vitest';
import { replayRun } from '../src/reports/replay.js';
import { finishedRun, ofType, readEvents, startDaemon } from '../test-support/daemon.js';
import { TINY_BENCH } from '../test-support/experiments.js';
import { until } from '../test-support/wait.js';

const ROOM = {
  channel: { source: 'simulation' },
  simulation: { geometry: {}, zone: { from: [45, -15], to: [55, -5], samples: 200 } },
};

it("the daemon maps a zone design, whose promise holds on the zone's tiles, while Eve walks", async () => {
  const solver = { effort: 'low', outage: 0.1 };
  const { daemon, records } = await startDaemon({ ...ROOM, solver, attacker: { kind: 'walker' } });
  await until('three cycles', () => ofType(records, 'result').length >= 3);
  const { xs, ys, rates, places, promised } = (await daemon.roomMap())!;
  const inZone = ys.flatMap((y, row) =>
    xs.flatMap((x, column) => (x > 45 && x < 55 && y > -15 && y < -5 ? [rates[row][column]] : [])),
  );
  expect(inZone.length).toBeGreaterThan(15);
  expect(inZone.filter((rate) => rate >= promised).length / inZone.length).toBeGreaterThan(0.8);
  expect(Math.min(...rates.flat())).toBeLessThan(promised - 3);
  expect(places.eve).not.toEqual([50, -10]);
  expect(ofType(records, 'attack').at(-1)?.position).toHaveLength(3);
});

it('a zone design in a drifting room replays', async () => {
  const simulation = { ...ROOM.simulation, drift: 0.02 };
  const folder = await finishedRun({ ...ROOM, simulation, solver: { effort: 'low', outage: 0.1 } });
  expect(ofType(readEvents(folder), 'channel')).toHaveLength(2);
  expect(await replayRun(folder)).toMatchObject({ differences: [], skipped: 0 });
});

it('a log that retention has trimmed replays with no difference', async () => {
  const changes = {
    surfaces: { bob: { driver: 'simulated', rows: 12, columns: 12, levels: 2 } },
    channel: ROOM.channel,
    solver: { method: 'random' },
    simulation: { drift: 0.3 },
  };
  const outcome = await replayRun(await finishedRun({ ...changes, retention: { maxTotalMb: 1 } }, 60));
  expect(outcome).toMatchObject({ differences: [], trimmed: expect.any(Number) });
  expect(outcome.checked.designs).toBeGreaterThan(5);
});

it.each(['complex', 'power'])('noise against two who collude replays, from %s readings', async (reading) => {
  const receiver = { kind: 'simulated', reading };
  const folder = await finishedRun({
    surfaces: TINY_BENCH.surfaces,
    receivers: { bob: receiver, eve: receiver, eve2: receiver },
    antennas: 3,
    solver: { effort: 'low', artificialNoise: true, colluding: true },
    simulation: { drift: 0.05 },
  });
  const designs = ofType(readEvents(folder), 'design');
  expect(designs.some(({ design }) => design.noise)).toBe(true);
  expect(await replayRun(folder)).toMatchObject({ checked: { designs: designs.length }, differences: [] });
});
