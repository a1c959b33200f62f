import { mapReceivers, receiversOf, type ByReceiver, type ReceiverName } from '../model/receivers.js';
import { Analyser } from './devices/analyser.js';
import type { Emulator } from './emulator.js';
import { RadioScene, simulationSchema } from '../room/radio-scene.js';
import { INDOOR_POSITIONS, indoorChannel } from './indoor-room.js';
import { serveLines, type Served } from './tcp-server.js';

function serveMeter(scene: RadioScene, name: ReceiverName, port: number): Promise<Served> {
  const analyser = new Analyser(() => ({
    'TRAC:DATA? TRACE1': [(scene.read(name, 'power') as { powerDbm: number }).powerDbm],
  }));
  return serveLines(port, (line) => {
    const answers = line.split(';').flatMap((command) => analyser.execute(command) ?? []);
    return Buffer.concat(answers.flatMap((answer) => [Buffer.from(answer), Buffer.from('\n')]));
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
  const channel = indoorChannel(settings, { eavesdroppers, surfaces });
  const scene = new RadioScene(channel, settings);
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
