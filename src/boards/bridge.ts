import { IrsdError } from '../core/errors.js';
import { labelOf, parseAddress } from '../transports/address.js';
import { connectorFor } from '../transports/connector.js';
import type { MqttAccess } from '../transports/mqtt-settings.js';
import { startRelay, type Relay, type RelayOptions } from '../transports/relay.js';

export interface BridgeOptions extends RelayOptions {
  /** serial://, or tcp:// for a serial server. */
  boardUrl: string;
  /** mqtt:// or mqtts://, with the board's topic. */
  mqttUrl: string;
  access?: Partial<MqttAccess>;
}

export interface Bridge extends Relay {
  /** Neither holds credentials. */
  board: string;
  url: string;
}

/** Puts a serial board on MQTT. It knows no protocol, so every acknowledgement is the board's own. */
export async function startBridge(options: BridgeOptions): Promise<Bridge> {
  const [board, topic] = [parseAddress(options.boardUrl), parseAddress(options.mqttUrl)];
  if ('broker' in board || !('broker' in topic)) {
    const found = `${labelOf(board)} and ${labelOf(topic)}`;
    throw new IrsdError('bad-input', `found ${found}, expected the board's serial:// URL and then an mqtt[s]:// URL`);
  }
  const { clock, access, logger } = options;
  const network = connectorFor(topic, { clock, access, side: 'board' });
  if (!network.isPrivate) {
    logger.warn({}, `${network.label} is not encrypted, so the network can read the patterns. Prefer mqtts://`);
  }
  const relay = await startRelay(connectorFor(board, { clock }), network, options);
  return { board: labelOf(board), url: network.label, close: () => relay.close() };
}
