// What the emulated instruments' rooms have in common.
import type { Channel } from '../model/channel.js';
import { mapReceivers } from '../model/receivers.js';
import { generateChannel, type Scene, type SceneEquipment } from '../room/scene.js';

/** As in the config that `irsd init` writes. */
const POWER_DBM = 20;
const NOISE_DBM = -90;

export const INDOOR_POSITIONS = { alice: [0, 0], bobSurface: [3, 2], bob: [5, 0], eve: [5, -1.5] };

export function indoorChannel(scene: Scene, equipment: Omit<SceneEquipment, 'antennas' | 'powerDbm'>): Channel {
  const channel = generateChannel(scene, { antennas: 1, powerDbm: POWER_DBM, ...equipment });
  return { ...channel, noiseDbm: mapReceivers(channel.noiseDbm, () => NOISE_DBM) };
}
