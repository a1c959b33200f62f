import type { ReadingKind } from '../model/reading.js';
import type { ReceiverName } from '../model/receivers.js';
import type { Receiver } from '../receivers/receiver.js';
import type { RadioScene } from './radio-scene.js';

export function sceneReceiver(scene: RadioScene, name: ReceiverName, reading: ReadingKind): Receiver {
  return {
    label: 'simulated',
    reading,
    read: ({ beamformer }) => Promise.resolve(scene.read(name, reading, beamformer)),
    close: () => Promise.resolve(),
  };
}
