import type { ReceiverConfig } from './config.js';
import * as kinds from './kinds.js';
import type { Receiver } from './receiver.js';
import type { ReceiverContext } from './settings.js';

export function openReceiver(
  config: Exclude<ReceiverConfig, { kind: 'simulated' }>,
  context: ReceiverContext,
): Promise<Receiver> {
  // The compiler cannot see that `kind` picks the config and its opener together.
  return kinds[config.kind].open(config as never, context);
}
