import type { ReceiverConfig } from './config.js';
import { openMqttReceiver } from './mqtt.js';
import type { Receiver } from './receiver.js';
import type { ReceiverContext } from './settings.js';

export function openReceiver(
  config: Exclude<ReceiverConfig, { kind: 'simulated' }>,
  context: ReceiverContext,
): Promise<Receiver> {
  return openMqttReceiver(config, context);
}
