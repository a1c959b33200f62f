import type { Party } from '../model/channel.js';
import type { ReadingKind } from '../model/reading.js';
import type { Receiver } from '../receivers/receiver.js';
import type { RadioScene } from './radio-scene.js';

export function sceneReceiver(scene: RadioScene, party: Party, reading: ReadingKind): Receiver {
  return {
    label: 'simulated',
    reading,
    read: ({ beamformer }) => Promise.resolve(scene.read(party, reading, beamformer)),
    close: () => Promise.resolve(),
  };
}
