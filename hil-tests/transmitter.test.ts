// examples/transmitter.py, against the daemon and mosquitto.
import { expect, it } from 'vitest';
import { startIrsd } from '../test-support/cli.js';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { until } from '../test-support/wait.js';
import { createEmulator } from '../src/emulators/emulator.js';
import { startExampleTransmitter } from './support/alice.js';
import { PREFIX, startLab, writeConfig } from './support/lab.js';
import { startRelay } from './support/relay.js';

const METER = { kind: 'simulated', reading: 'power' };

async function startAlice(changes?: object) {
  const lab = await startLab({ bob: createEmulator({ driver: 'native', rows: 1, columns: 1 }) });
  const [alice, relay] = [await startExampleTransmitter(lab.broker.url), await startRelay(lab.broker.port)];
  const [designs, hops, pilots] = [await lab.watch('design'), await lab.watch('hop'), await lab.watch('pilot')];
  const mqtt = { url: relay.url, prefix: PREFIX };
  const { path } = writeConfig({ ...SMALL_BENCH, mqtt, intervalMs: 600_000, ...changes });
  const daemon = changes && startIrsd(['run', path, '--json', '--no-http']);
  return { ...lab, ...alice, relay, daemon: daemon!, designs, hops, pilots };
}

it("sends sounding's beamformers, then the design's, and mutes when irsd dies", async () => {
  const surfaces = { bob: { driver: 'simulated', rows: 2, columns: 2, levels: 4 } };
  const alice = await startAlice({ surfaces, receivers: { bob: METER, eve: METER } });
  const design = await until('a design', () => alice.designs.find(({ transmit }) => transmit));
  await alice.untilIt('secret');
  expect(alice.sent('secret')).toEqual([design.beamformer]);
  const asked = alice.pilots.map(({ beamformer }) => beamformer);
  expect(alice.sent('pilot').length).toBeGreaterThan(2);
  for (const weights of alice.sent('pilot')) expect(asked).toContainEqual(weights);

  alice.daemon.child.kill('SIGKILL');
  await alice.untilIt('mute');
  expect(alice.designs.at(-1).transmit).toBe(true);
});

it('mutes while the design is withdrawn for each new sounding', async () => {
  const alice = await startAlice({ tracking: { enabled: false }, intervalMs: 300 });
  await until('three designs on the air', () => alice.sent('secret').length >= 3);
  const firstActions = alice.actions.map(({ action }) => action);
  expect(firstActions.slice(0, 6)).toEqual(['mute', 'secret', 'mute', 'secret', 'mute', 'secret']);
});

it.each(['the broker', 'irsd', "irsd's link"])('mutes while %s is frozen, before any will', async (part) => {
  const alice = await startAlice({});
  const statuses = await alice.watch('status');
  const freeze = (frozen: boolean) => {
    if (part === 'the broker') alice.broker[frozen ? 'freeze' : 'thaw']();
    else if (part === 'irsd') alice.daemon.child.kill(frozen ? 'SIGSTOP' : 'SIGCONT');
    else alice.relay.stall(frozen);
  };
  await alice.untilIt('secret');
  freeze(true);
  await alice.untilIt('mute');
  expect([statuses.at(-1).state, alice.designs.at(-1).transmit]).toEqual(['online', true]);
  freeze(false);
  await alice.untilIt('secret');
});

it("sends each hop's beamformer, and mutes after the last dwell", async () => {
  const alice = await startAlice({ solver: { method: 'hop', effort: 'low' }, hop: { dwellMs: 500, perCycle: 4 } });
  await until('the cycle to end', () => alice.daemon.output.stdout !== '' && alice.hops.length >= 4);
  alice.daemon.child.kill('SIGSTOP');
  await alice.untilIt('mute');
  expect(alice.sent('secret').length).toBeGreaterThan(0);
  const drawn = alice.hops.map(({ beamformer }) => beamformer);
  for (const weights of alice.sent('secret')) expect(drawn).toContainEqual(weights);
});

it('never sends secrets without their noise, and goes back to them after each stream was measured', async () => {
  const changes = { receivers: { bob: METER, eve: METER }, channel: { source: 'simulation' }, intervalMs: 200 };
  const alice = await startAlice({ ...changes, solver: { effort: 'low', artificialNoise: true } });
  const wide = await alice.watch('v2/design');
  await until('three turns on the air', () => alice.sent('secret').length >= 3);
  const { noise, beamformer } = wide.find(({ transmit }) => transmit);
  const secrets = alice.actions.filter(({ action }) => action === 'secret');
  for (const secret of secrets) expect(secret).toMatchObject({ ...beamformer, noise });
  expect(alice.designs.map(({ transmit }) => transmit)).toEqual([false]);
});

it('heeds no permit that names another design, or that was held up', async () => {
  const alice = await startAlice();
  const tell = (topic: string, message: object) => alice.session.publish(`${PREFIX}/${topic}`, JSON.stringify(message));
  const offer = (id: string, re: number) => tell('design', { id, transmit: true, beamformer: { re: [re], im: [0] } });
  const permit = (design: string, ageMs: number) =>
    tell('permit', { design, validForMs: 60_000, issuedMs: performance.now() - ageMs });
  tell('status', { state: 'online' });
  offer('run-1', 1);
  permit('run-0', 0);
  offer('run-2', 2);
  permit('run-2', 100_000);
  tell('pilot', { beamformer: { re: [9], im: [0] } });
  await alice.untilIt('pilot');
  offer('run-3', 3);
  permit('run-3', 0);
  await alice.untilIt('secret');
  expect(alice.sent('secret')).toEqual([{ re: [3], im: [0] }]);
});
