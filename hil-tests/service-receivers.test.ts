import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createEmulator } from '../src/emulators/emulator.js';
import { toVector } from '../src/math/complex.js';
import { ratioToDb } from '../src/math/units.js';
import { receivedWatts } from '../src/model/rates.js';
import { mapReceivers } from '../src/model/receivers.js';
import { RadioScene, simulationSchema } from '../src/room/radio-scene.js';
import { generateChannel } from '../src/room/scene.js';
import { MqttSession } from '../src/transports/mqtt-session.js';
import { atEnd } from '../test-support/cleanup.js';
import { runIrsd } from '../test-support/cli.js';
import { ofType } from '../test-support/daemon.js';
import { scratchFolder } from '../test-support/files.js';
import { startInstrument } from '../test-support/scpi-instrument.js';
import { startServing } from './support/boards.js';
import { PREFIX, serveOnPty, writeConfig } from './support/lab.js';
import { startMosquitto } from './support/mosquitto.js';
import { serveSceneReceivers } from './support/radios.js';
import { startRun } from './support/service.js';

async function startRoom(antennas: number, eavesdroppers: number) {
  const board = createEmulator({ driver: 'native', rows: 4, columns: 4, levels: 4 });
  const settings = simulationSchema.parse({});
  const surfaces = { bob: { cells: 16, codebook: 4 } };
  const scene = new RadioScene(
    generateChannel(settings, { antennas, powerDbm: 46, eavesdroppers, surfaces }),
    settings,
  );
  board.latches.subscribe((cells) => scene.latch('bob', cells));
  const bob = { driver: 'native', url: await serveOnPty(board) };
  const config = { powerDbm: 46, antennas, surfaces: { bob }, sounding: { settleMs: 0 }, intervalMs: 600_000 };
  return { board, scene, config, noiseDbm: scene.channel.noiseDbm.bob };
}

it('runs against three MQTT receivers, and keeps its promise against both eavesdroppers', async () => {
  const [{ board, scene, config, noiseDbm }, { url }] = await Promise.all([startRoom(3, 2), startMosquitto()]);
  const session = await MqttSession.connect({ url });
  atEnd(() => session.close());
  const kinds = mapReceivers(scene.channel.direct, () => 'complex' as const);
  await serveSceneReceivers(scene, kinds, { session, prefix: PREFIX });
  const receivers = mapReceivers(kinds, () => ({ kind: 'mqtt', noiseDbm, timeoutMs: 20_000 }));
  const lab = { ...config, receivers, mqtt: { url, prefix: PREFIX }, solver: { effort: 'low' }, http: { port: 0 } };
  const doctor = await runIrsd(['doctor', writeConfig(lab).path]);
  expect(doctor).toMatchObject({ status: 0, stdout: expect.stringMatching(/ok +eve2 receiver.*ok +secrecy rate/s) });

  const run = await startRun(lab);
  const { certificate, design } = await run.untilStatus('a cycle', ({ cycles }) => cycles > 0);
  const { states, beamformer } = (await run.call('/api/v1/design')).json;
  expect(Object.keys(ofType(run.events(), 'reading')[0].readings)).toEqual(['bob', 'eve', 'eve2']);
  expect([board.cells(), design?.eavesdroppers, certificate.holds]).toEqual([states, 2, true]);
  expect(certificate.promised).toBeGreaterThan(1);
  expect(scene.trueRates(beamformer).secrecy).toBeGreaterThanOrEqual(certificate.promised!);

  const { stdout } = await runIrsd(['ctl', '--url', run.url, 'status']);
  expect(stdout.split('\n')[0]).toContain(`Alice may send at ${certificate.promised!.toFixed(2)} bit/s/Hz`);
  for (const text of [stdout, run.output.stdout]) expect(text).toMatch(/2 eavesdroppers, of whom Eve( 2)? sets/);
  expect((await run.call('/metrics')).body).toContain(`irsd_limited_by{receiver="${design?.limitedBy}"} 1`);
});

it("runs against one SCPI meter alone, states Bob's true gain, and calls nothing secret", async () => {
  const { board, scene, config, noiseDbm } = await startRoom(1, 0);
  const { url } = await startInstrument(() => ({
    'TRAC:DATA? TRACE1': [(scene.read('bob', 'power') as { powerDbm: number }).powerDbm],
  }));
  const run = await startRun({ ...config, receivers: { bob: { kind: 'scpi', url, reading: 'power', noiseDbm } } });
  const { certificate, design } = await run.untilStatus('a cycle', ({ cycles }) => cycles > 0);
  const { states, beamformer } = (await run.call('/api/v1/design')).json;
  const wattsUnder = (bob: number[]) => receivedWatts(scene.channel, { bob }, toVector(beamformer)).bob;
  const trueGainDb = ratioToDb(wattsUnder(states) / wattsUnder(states.map(() => 0)));
  expect([board.cells(), design?.eavesdroppers, certificate.holds]).toEqual([states, 0, true]);
  expect(trueGainDb).toBeGreaterThan(3);
  expect(Math.abs(design!.gainDb! - trueGainDb)).toBeLessThan(1);
  expect(scene.trueRates(beamformer).bob).toBeGreaterThanOrEqual(certificate.promised!);

  const { stdout } = await runIrsd(['ctl', '--url', run.url, 'status']);
  expect(stdout).toMatch(/Bob's gain +\+[\d.]+ dB/);
  expect(run.output.stdout).toContain('gain, dB');
  const samples = (await run.call('/metrics')).body.replace(/^#.*/gm, '');
  expect(stdout + run.output.stdout + run.output.stderr + samples).not.toMatch(/secre/i);
});

it('goes from init to doctor with one emulated meter', async () => {
  const served = await startServing(['emulate', 'native', '--meters', '0', '--eavesdroppers', '0', '--quiet']);
  const path = join(scratchFolder(), 'lab.yaml');
  await runIrsd(['init', path, '-b', 'native', '-u', served.url, '--receivers', 'scpi', '--eavesdroppers', '0']);
  const { meters } = served.records()[0];
  writeFileSync(path, `${readFileSync(path, 'utf8').replace('tcp://127.0.0.1:5025', meters.bob)}http: { port: 0 }\n`);
  const { status, stdout } = await runIrsd(['doctor', path]);
  expect([status, Object.keys(meters)]).toEqual([0, ['bob']]);
  expect(stdout).toMatch(/ok +Bob's rate/);
  expect(stdout).not.toMatch(/secre/i);
});
