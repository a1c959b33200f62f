import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mapSurfaces, type BySurface } from '../../src/model/channel.js';
import type { ReadingKind } from '../../src/model/reading.js';
import { generateChannel } from '../../src/room/scene.js';
import { serveEmulator, type Emulator } from '../../src/emulators/emulator.js';
import { RadioScene, simulationSchema } from '../../src/room/radio-scene.js';
import { MqttSession } from '../../src/transports/mqtt-session.js';
import { atEnd } from '../../test-support/cleanup.js';
import { readEvents } from '../../test-support/daemon.js';
import { scratchFolder } from '../../test-support/files.js';
import { startMosquitto } from './mosquitto.js';
import { startPtyPair } from './pty.js';
import { serveSceneReceivers } from './radios.js';

export const PREFIX = 'irsd/test';

/** Gives the URL at which a host finds the emulator. */
export async function serveOnPty(emulator: Emulator): Promise<string> {
  const pty = await startPtyPair();
  const served = await serveEmulator(emulator, `serial://${pty.boardPath}`);
  atEnd(() => served.close());
  return `serial://${pty.hostPath}`;
}

export function writeConfig(config: object) {
  const folder = scratchFolder();
  const path = join(folder, 'lab.json');
  writeFileSync(path, JSON.stringify(config));
  const runs = join(folder, 'runs');
  return { path, folder, events: () => readEvents(join(runs, readdirSync(runs).sort().at(-1)!)) };
}

/** A broker, and a room in which two radios answer over it according to what the emulators have latched. */
export async function startLab(
  emulators: BySurface<Emulator>,
  antennas = 2,
  reading: ReadingKind = 'complex',
  drift = 0,
) {
  const broker = await startMosquitto();
  const settings = simulationSchema.parse({ drift });
  const surfaces = mapSurfaces(emulators, ({ rows, columns, levels }) => ({ cells: rows * columns, codebook: levels }));
  const scene = new RadioScene(generateChannel(settings, { antennas, powerDbm: 46, surfaces }), settings);
  mapSurfaces(emulators, ({ latches }, owner) => latches.subscribe((cells) => scene.latch(owner, cells)));

  const session = await MqttSession.connect({ url: broker.url });
  atEnd(() => session.close());
  const silenceReceivers = await serveSceneReceivers(
    scene,
    { bob: reading, eve: reading },
    { session, prefix: PREFIX },
  );
  const receiver = { kind: 'mqtt', reading, noiseDbm: scene.channel.noiseDbm.bob };
  return {
    broker,
    scene,
    session,
    silenceReceivers,
    /** All but the surfaces. */
    config: {
      powerDbm: 46,
      antennas,
      mqtt: { url: broker.url, prefix: PREFIX },
      receivers: { bob: receiver, eve: receiver },
      sounding: { settleMs: 0 },
    },
    /** A growing list of the messages on a topic under the prefix. */
    async watch(topic: string) {
      const messages: ReturnType<typeof JSON.parse>[] = [];
      await session.subscribe(`${PREFIX}/${topic}`, ({ payload, retained }) =>
        messages.push({ ...JSON.parse(payload.toString()), retained }),
      );
      return messages;
    },
  };
}
