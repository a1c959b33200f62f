import { createInterface } from 'node:readline';
import { mapReceivers, receiversOf, type ByReceiver, type ReceiverName } from '../model/receivers.js';
import { generateChannel } from '../room/scene.js';
import { Analyser } from './devices/analyser.js';
import type { Emulator } from './emulator.js';
import { RadioScene, simulationSchema } from '../room/radio-scene.js';
import { serveInTurn, type Served } from './tcp-server.js';

/** As in the config that `irsd init` writes. */
const POWER_DBM = 20;
const NOISE_DBM = -90;
const INDOOR_POSITIONS = { alice: [0, 0], bobSurface: [3, 2], bob: [5, 0], eve: [5, -1.5] };

function serveMeter(scene: RadioScene, name: ReceiverName, port: number): Promise<Served> {
  const analyser = new Analyser(() => ({
    'TRAC:DATA? TRACE1': [(scene.read(name, 'power') as { powerDbm: number }).powerDbm],
  }));
  return serveInTurn({ scheme: 'tcp', host: '127.0.0.1', port }, (socket, gone) => {
    const lines = createInterface(socket).on('error', () => socket.destroy());
    lines.on('line', (line) => {
      const answers = line.split(';').flatMap((command) => analyser.execute(command) ?? []);
      for (const answer of answers) socket.write(Buffer.concat([Buffer.from(answer), Buffer.from('\n')]));
    });
    return gone;
  });
}

/** Puts the board in a simulated room, with a SCPI analyser for Bob at `port` and each Eve's at the next. 0 takes free ones. */
export async function servePowerMeters(
  emulator: Emulator,
  port: number,
  seed?: number,
  eavesdroppers = 1,
): Promise<ByReceiver<Served>> {
  const settings = simulationSchema.parse({ seed, positions: INDOOR_POSITIONS });
  const surfaces = { bob: { cells: emulator.rows * emulator.columns, codebook: emulator.levels } };
  const channel = generateChannel(settings, { antennas: 1, powerDbm: POWER_DBM, eavesdroppers, surfaces });
  const scene = new RadioScene({ ...channel, noiseDbm: mapReceivers(channel.noiseDbm, () => NOISE_DBM) }, settings);
  emulator.latches.subscribe((cells) => scene.latch('bob', cells));
  const [names, meters] = [receiversOf(channel.direct), new Array<Served>()];
  try {
    for (const [at, name] of names.entries()) meters.push(await serveMeter(scene, name, port && port + at));
  } catch (error) {
    await Promise.all(meters.map((meter) => meter.close()));
    throw error;
  }
  return mapReceivers(channel.direct, (_, name) => meters[names.indexOf(name)]);
}
