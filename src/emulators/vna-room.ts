import { DRIVERS } from '../boards/registry.js';
import { systemClock } from '../core/clock.js';
import { hasCode, IrsdError } from '../core/errors.js';
import type { ComplexList } from '../math/complex.js';
import { seededRandom } from '../math/random.js';
import type { Channel } from '../model/channel.js';
import { idealCodebook, measuredCodebook, type Codebook } from '../model/codebook.js';
import { receiverNames } from '../model/receivers.js';
import { simulateReading } from '../room/readings.js';
import { sceneSchema } from '../room/scene.js';
import { ScpiError } from './devices/scpi-syntax.js';
import { NetworkAnalyser } from './devices/vna.js';
import type { Emulator } from './emulator.js';
import { INDOOR_POSITIONS, indoorChannel } from './indoor-room.js';
import { serveLines, type Served } from './tcp-server.js';

/** Their S-parameters run from S31 to S91. */
const MAX_EAVESDROPPERS = 7;
/** Sets the spacing of a native board's cells, which must not follow the sweep. */
const CARRIER_HZ = 5.3e9;
const READING = { kind: 'complex', readingNoiseDb: 0, averages: 1 } as const;

export interface VnaRoom {
  seed?: number;
  eavesdroppers?: number;
}

/** A published board reflects as its table says, and beyond it as at the table's end. */
function codebookAt({ driver, levels }: Emulator, hz: number): Codebook {
  const { leastHz = hz, mostHz = hz } = DRIVERS[driver].band ?? {};
  const reflections = DRIVERS[driver].reflections?.(Math.min(mostHz, Math.max(leastHz, hz)));
  return reflections ? measuredCodebook(reflections) : idealCodebook(levels);
}

/** The room's paths and their delays are the same whatever is swept. */
export function vnaChannel(emulator: Emulator, frequenciesHz: number[], { seed, eavesdroppers }: VnaRoom): Channel {
  const geometry = { carrierHz: DRIVERS[emulator.driver].band?.usualHz ?? CARRIER_HZ };
  const scene = sceneSchema.parse({ seed, positions: INDOOR_POSITIONS, geometry });
  const bandCodebooks = frequenciesHz.map((hz) => codebookAt(emulator, hz));
  const { rows, columns } = emulator;
  const bob = { cells: rows * columns, columns, codebook: bandCodebooks[bandCodebooks.length >> 1], bandCodebooks };
  return indoorChannel(scene, { frequenciesHz, eavesdroppers, surfaces: { bob } });
}

/** Puts the board in a room with delays, and a network analyser at `port`: Alice on port 1, Bob on 2, each Eve on the next. */
export function serveVna(emulator: Emulator, port: number, room: VnaRoom = {}): Promise<Served> {
  const { seed = 1, eavesdroppers = 1 } = room;
  if (eavesdroppers > MAX_EAVESDROPPERS) {
    throw new IrsdError('bad-input', `--eavesdroppers: the network analyser has ports for ${MAX_EAVESDROPPERS}`);
  }
  const [names, noise] = [receiverNames(eavesdroppers), seededRandom(seed, 'analyser noise')];
  let channel: Channel | undefined;
  const transmission = (to: number, frequenciesHz: number[]): ComplexList => {
    try {
      if (!channel || String(channel.frequenciesHz) !== String(frequenciesHz)) {
        channel = vnaChannel(emulator, frequenciesHz, room);
      }
    } catch (error) {
      throw hasCode(error, 'too-large', 'bad-input')
        ? new ScpiError(-200, `Execution error;${error.message.replaceAll('"', "'")}`)
        : error;
    }
    return simulateReading(channel, { bob: emulator.cells() }, names[to - 2], READING, noise) as ComplexList;
  };
  const analyser = new NetworkAnalyser({ ports: 1 + names.length, transmission, clock: systemClock });
  return serveLines(port, (line) => analyser.respond(line));
}
