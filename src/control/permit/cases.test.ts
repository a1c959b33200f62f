import { expect, it } from 'vitest';
import { atEnd } from '../../../test-support/cleanup.js';
import { ofType, startDaemon } from '../../../test-support/daemon.js';
import { RECEIVERS, ROOMS, VirtualLab } from '../../../test-support/permission/lab.js';
import { Referee } from '../../../test-support/permission/referee.js';
import { channelToJson } from '../../formats/channel-file.js';
import { uncertaintyOf } from '../../room/channel-error.js';
import { evaluate } from '../../solvers/evaluate.js';

async function sendingLab(changes: object = {}) {
  const lab = await new VirtualLab(changes).start();
  const referee = new Referee(lab);
  atEnd(() => lab.stop());
  lab.enter(0, true);
  await lab.clock.pass(1000);
  expect(lab.transmitters.permits.onAir).toBeDefined();
  return { lab, referee, alice: lab.transmitters.permits, old: lab.transmitters.old };
}

it('keeps the design on offer at its rate on a newer channel, while that one is still being solved', async () => {
  const { lab, alice } = await sendingLab();
  const { design } = alice.onAir!;
  const weaker = { ...ROOMS[0], noiseDbm: { ...ROOMS[0].noiseDbm, bob: ROOMS[0].noiseDbm.bob + 3 } };
  lab.solveMs = 5000;
  lab.broker.route('irsd/channel', JSON.stringify(channelToJson(weaker)), false);
  await lab.clock.pass(30);
  expect(alice.onAir?.design.rate.promised).toBeCloseTo(evaluate(weaker, design).rate.certified, 9);
  expect(alice.onAir?.design.id).not.toBe(design.id);
});

it('withdraws a rate that was promised against another threat, even while paused', async () => {
  const { lab, alice } = await sendingLab();
  await lab.clock.run(lab.daemon.pause());
  lab.daemon.setSolver({ colluding: true });
  await lab.clock.pass(20);
  expect(alice.onAir).toBeUndefined();
});

it('takes a channel that was retained while its link was down', async () => {
  const { lab, referee, alice } = await sendingLab();
  lab.link.drop(3000);
  referee.disturb('room', () => lab.enter(1, true));
  await lab.clock.pass(4000);
  expect([alice.onAir !== undefined, referee.breaches]).toEqual([true, []]);
});

it('grants no more time while it hears nothing from the broker, even just after reconnecting', async () => {
  const { lab, alice } = await sendingLab();
  lab.link.drop(1000);
  await lab.clock.pass(1003);
  lab.link.down.stall(8000);
  await lab.clock.pass(2000);
  expect([lab.link.connected, alice.onAir]).toEqual([true, undefined]);
});

it('gives no permit for a design that it offers while it cannot hear a newer channel', async () => {
  const { lab, alice } = await sendingLab();
  await lab.clock.run(
    lab.daemon.setPattern(
      'bob',
      lab.boards[0].cells().map((state) => 1 - state),
    ),
  );
  await lab.clock.pass(2000);
  lab.link.down.stall(5000);
  lab.enter(1);
  lab.daemon.resume();
  await lab.clock.pass(500);
  expect([lab.daemon.status().design?.transmit, alice.onAir]).toEqual([true, undefined]);
});

it('gives no permit after a freeze until the board has answered', async () => {
  const { lab } = await sendingLab();
  lab.freeze(5000);
  await lab.clock.pass(100);
  lab.boards[0].hang();
  lab.heard.length = 0;
  await lab.clock.pass(8000);
  expect(lab.heard.filter(({ topic, message }) => topic === 'permit' && message.validForMs > 0)).toEqual([]);
});

it('ends the last permit when the channel goes stale, though irsd is frozen by then', async () => {
  const { lab, alice } = await sendingLab({ channel: { source: 'mqtt', staleAfterMs: 1400 } });
  lab.freeze(5000);
  await lab.clock.pass(420);
  expect(alice.onAir).toBeUndefined();
  await lab.clock.pass(5000);
});

it('withdraws in a short message when the full one is too large for the broker', async () => {
  const { lab, old } = await sendingLab();
  lab.broker.drops = (topic, payload) => topic === 'irsd/design' && payload.length > 200;
  const pattern = lab.boards[0].cells().map((state) => 1 - state);
  await lab.clock.run(lab.daemon.setPattern('bob', pattern));
  expect([old.onAir, lab.boards[0].cells()]).toEqual([undefined, pattern]);
});

it('keeps the surface still, and goes offline, when the broker takes no withdrawal at all', async () => {
  const { lab, old } = await sendingLab();
  const cells = lab.boards[0].cells();
  lab.broker.drops = (topic) => topic === 'irsd/design';
  const moving = lab.daemon.setPattern(
    'bob',
    cells.map((state) => 1 - state),
  );
  await expect(lab.clock.run(moving)).rejects.toThrow('has not confirmed that the design is withdrawn');
  expect([old.onAir, lab.boards[0].cells()]).toEqual([undefined, cells]);
  expect(lab.daemon.status().broker?.problem).toContain('does not deliver irsd/design');
});

it('serves an older transmitter where the access list has no permits, and says what is missing', async () => {
  const lab = new VirtualLab();
  lab.broker.drops = (topic) => topic === 'irsd/permit';
  await lab.start();
  atEnd(() => lab.stop());
  lab.enter(0);
  await lab.clock.pass(4000);
  expect(lab.transmitters.old.onAir).toBeDefined();
  expect(lab.daemon.status().broker?.problem).toContain('does not deliver irsd/permit');
});

it('is on the air nine tenths of the time while it tracks a still room', async () => {
  const { lab, referee } = await sendingLab({ channel: { source: 'sounding' }, receivers: RECEIVERS });
  const before = referee.onAirMs.permits;
  await lab.clock.pass(30_000);
  expect((referee.onAirMs.permits - before) / 30_000).toBeGreaterThan(0.9);
  expect(ofType(lab.records, 'command').some(({ purpose }) => purpose === 'tracking')).toBe(true);
});

it.each([
  ['promised', false],
  ['certified', true],
])('with permit.follows: %s, says %s to a rate that the error of its estimate eats', async (follows, holds) => {
  const { lab } = await sendingLab({ permit: { follows } });
  const rough = { ...ROOMS[0], uncertainty: uncertaintyOf(ROOMS[0], 5) };
  lab.broker.route('irsd/channel', JSON.stringify(channelToJson(rough)), false);
  await lab.clock.pass(1000);
  expect(lab.transmitters.old.onAir !== undefined).toBe(holds);
});

it('under a budget of readings, promises only what the design itself measures', async () => {
  const meter = { kind: 'simulated', reading: 'power' };
  const bench = {
    antennas: 1,
    surfaces: { bob: { driver: 'simulated', rows: 4, columns: 8 } },
    receivers: { bob: meter, eve: meter },
  };
  await expect((await startDaemon({ ...bench, sounding: { patterns: 60 } })).served).rejects.toThrow('bestEffort');
  const { records, served } = await startDaemon(
    { ...bench, sounding: { patterns: 60, bestEffort: true } },
    { cycles: 2 },
  );
  await served;
  const { rate, truth, transmit } = ofType(records, 'result')[1];
  expect([rate.withinError! <= 0, transmit]).toEqual([true, true]);
  expect(rate.promised).toBeLessThan(truth!.secrecy);
  expect(ofType(records, 'reading').filter(({ purpose }) => purpose === 'training')).toHaveLength(60);
});

it("warns of a config's noise in watts", async () => {
  const receiver = { ...RECEIVERS.bob, noiseDbm: 1e-12 };
  const { lab } = await sendingLab();
  await lab.clock.run(lab.daemon.reload(lab.configure({ receivers: { bob: receiver, eve: receiver } })));
  expect(ofType(lab.records, 'warning')[0].message).toMatch(/noiseDbm: found 1e-12, which looks like watts/);
});
