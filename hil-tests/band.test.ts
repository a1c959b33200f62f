import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { createEmulator, serveEmulator } from '../src/emulators/emulator.js';
import { vnaChannel } from '../src/emulators/vna-room.js';
import { toVector, type ComplexList } from '../src/math/complex.js';
import { nested } from '../src/model/band.js';
import { effectiveGains, type Channel } from '../src/model/channel.js';
import type { Pattern } from '../src/model/grouping.js';
import { ratesBySubcarrier, ratesOf } from '../src/model/rates.js';
import { RadioScene, simulationSchema } from '../src/room/radio-scene.js';
import { generateChannel } from '../src/room/scene.js';
import { MqttSession } from '../src/transports/mqtt-session.js';
import { atEnd } from '../test-support/cleanup.js';
import { runIrsd, startIrsd } from '../test-support/cli.js';
import { scratchFolder } from '../test-support/files.js';
import { until } from '../test-support/wait.js';
import { PREFIX, writeConfig } from './support/lab.js';
import { startPython } from './support/python.js';
import { startMosquitto } from './support/mosquitto.js';
import { startRun } from './support/service.js';

type Json = ReturnType<typeof JSON.parse>;

const NAMES = ['bob', 'eve'] as const;
/** 20 MHz, with nothing at its centre. */
const frequenciesHz = Array.from({ length: 17 }, (_, at) => 5.52e9 + at * 1.25e6).filter((hz) => hz !== 5.53e9);
const flat = ({ re, im }: Json): ComplexList => ({ re: re.flat(), im: im.flat() });

async function startBroker() {
  const { url } = await startMosquitto();
  const session = await MqttSession.connect({ url });
  atEnd(() => session.close());
  const heard: Record<string, Json[]> = { design: [], 'v2/design': [], permit: [] };
  for (const topic of Object.keys(heard)) {
    await session.subscribe(`${PREFIX}/${topic}`, ({ payload }) => heard[topic].push(JSON.parse(payload.toString())));
  }
  return { mqtt: { url, prefix: PREFIX }, session, heard };
}

/** Runs doctor and the daemon, and holds the design that a transmitter hears against the room and the board's own cells. */
async function checkBench(
  bench: object,
  broker: Awaited<ReturnType<typeof startBroker>>,
  room: Channel,
  cells: () => Pattern,
) {
  const { mqtt, heard } = broker;
  const config = { ...bench, mqtt, http: { port: 0 }, intervalMs: 600_000 };
  const doctor = await runIrsd(['doctor', writeConfig(config).path]);
  expect(doctor.status, doctor.stdout).toBe(0);
  expect(doctor.stdout).toContain('on 16 subcarriers');

  const run = await startRun(config);
  const status = await run.untilStatus('a cycle', ({ cycles, failure }) => cycles > 0 || failure);
  expect([status.failure, status.certificate.reason]).toEqual([undefined, undefined]);
  const design = await until('a permitted design', () =>
    heard['v2/design'].findLast(({ id, transmit }) => transmit && id === heard.permit.at(-1)?.design),
  );
  expect(design.frequenciesHz).toEqual(frequenciesHz);
  expect(design.beamformer.re).toHaveLength(16);
  expect((await (await fetch(`${run.url}/api/v1/design`)).json()).beamformer).toEqual(design.beamformer);
  await until('the board to hold the design', () => String(cells()) === String(design.states));
  expect(heard.design.filter(({ transmit }) => transmit)).toEqual([]);

  const guess = Number(/a design of (\d+) bytes/.exec(doctor.stdout)![1]) / JSON.stringify(design).length;
  expect(guess).toBeGreaterThan(1);
  expect(guess).toBeLessThan(1.5);

  const truth = ratesOf(room, { bob: cells() }, toVector(flat(design.beamformer))).secrecy;
  const unconfigured = ratesOf(room, { bob: cells().map(() => 0) }, toVector(flat(design.beamformer))).secrecy;
  expect(truth).toBeGreaterThanOrEqual(design.rate.promised);
  expect(design.rate.promised / truth).toBeGreaterThan(0.97);
  expect(truth).toBeGreaterThan(unconfigured + 0.3);
  const { predicted, measured } = status.spectrum!;
  expect(predicted.reduce((sum, { secrecy }) => sum + secrecy / 16, 0)).toBeCloseTo(truth, 0);
  // Bob's alone: where the beam nulls Eve, one reading of hers is mostly its own noise.
  const sent = toVector(flat(design.beamformer));
  const each = ratesBySubcarrier(effectiveGains(room, { bob: cells() }), room.noiseDbm, sent, room);
  expect(measured!.map(({ bob }) => bob)).toEqual(each.map(({ bob }) => expect.closeTo(bob, 1)));
}

async function startRoom(antennas: number, reading: string) {
  const board = createEmulator({ driver: 'native', rows: 2, columns: 4, levels: 4 });
  const served = await serveEmulator(board, 'tcp://127.0.0.1:0');
  atEnd(() => served.close());
  const settings = simulationSchema.parse({ readingNoiseDb: 0.05 });
  const surfaces = { bob: { cells: 8, codebook: 4 } };
  const scene = new RadioScene(
    generateChannel(settings, { antennas, powerDbm: 46, frequenciesHz, surfaces }),
    settings,
  );
  board.latches.subscribe((cells) => scene.latch('bob', cells));
  const receiver = { kind: 'mqtt', reading, noiseDbm: scene.channel.noiseDbm.bob, timeoutMs: 20_000 };
  const config = {
    ...{ powerDbm: 46, antennas, frequenciesHz, sounding: { settleMs: 0 } },
    surfaces: { bob: { driver: 'native', url: served.url } },
    receivers: { bob: receiver, eve: receiver },
  };
  return { board, scene, config };
}

it('runs over a band with examples/receiver.py beside two radios', async () => {
  const [broker, { board, scene, config }, folder] = [
    await startBroker(),
    await startRoom(2, 'complex'),
    scratchFolder(),
  ];
  const listen = (): void =>
    NAMES.forEach((name) => {
      const heard = { frequenciesHz, ...nested(scene.read(name, 'complex') as ComplexList, 16) };
      writeFileSync(join(folder, 'next'), JSON.stringify(heard));
      renameSync(join(folder, 'next'), join(folder, name));
    });
  listen();
  board.latches.subscribe(listen);
  for (const name of NAMES) {
    const variables = { ROOM_FILE: join(folder, name), NEVER_FAIL: '1' };
    await startPython('hil-tests/support/room_receiver.py', broker.mqtt.url, [name], variables);
  }
  await checkBench(config, broker, scene.channel, () => board.cells());
});

it.each(['incoherent', 'power'] as const)('runs over a band with %s readings over MQTT', async (reading) => {
  const [broker, { board, scene, config }] = [await startBroker(), await startRoom(1, reading)];
  for (const name of NAMES) {
    await broker.session.subscribe(`${PREFIX}/receiver/${name}/request`, ({ payload }) => {
      const { id, beamformer } = JSON.parse(payload.toString());
      const read = scene.read(name, reading, beamformer && flat(beamformer));
      const answer = 'powerDbm' in read ? { powerDbm: read.spectrumDbm } : nested(read, 16);
      broker.session.publish(`${PREFIX}/receiver/${name}/reading`, JSON.stringify({ id, ...answer }));
    });
  }
  await checkBench(config, broker, scene.channel, () => board.cells());
});

it('runs the config of irsd init against the network analyser and the OpenSourceRIS of irsd emulate', async () => {
  const { output } = startIrsd(['emulate', 'opensourceris', '--vna', '0', '--json']);
  const lines = (): Json[] =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const { url, vna } = await until('its address', () => lines()[0]);
  const path = join(scratchFolder(), 'lab.yaml');
  const band = '5.52GHz:1.25MHz:5.529GHz,5.53125GHz:1.25MHz:5.54GHz';
  const init = await runIrsd([
    'init',
    path,
    '-b',
    'opensourceris',
    '-u',
    url,
    '--receivers',
    'scpi',
    '--frequencies',
    band,
  ]);
  expect(init.status, init.stderr).toBe(0);
  const config = parse(
    readFileSync(path, 'utf8').replaceAll("'tcp://127.0.0.1:5025'", `'${vna}'\n    timeoutMs: 20000`),
  );
  const room = vnaChannel(createEmulator({ driver: 'opensourceris' }), frequenciesHz, {});
  await checkBench(config, await startBroker(), room, () => lines().at(-1).states);
});
