import { IrsdError } from '../core/errors.js';
import { labelOf, parseAddress } from '../transports/address.js';
import { connectorFor } from '../transports/connector.js';
import type { Connector, Link } from '../transports/link.js';
import type { MqttAccess } from '../transports/mqtt-settings.js';
import { startRelay, type Relay, type RelayOptions } from '../transports/relay.js';
import { describeUsb, isSameUsb } from '../transports/usb.js';
import { isPassingName } from './ports.js';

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

/**
 * Reopens only the USB device that it opened first. The host cannot see a reopening, so its first message after one is
 * dropped: the silence makes it greet again, and check the board's own identity, before it sends a pattern.
 */
export function toSameDevice(connector: Connector): Connector {
  let first: Pick<Link, 'usb'> | undefined;
  return {
    ...connector,
    async open(handlers, signal) {
      const link = await connector.open(handlers, signal);
      let passes = first === undefined;
      first ??= link;
      if (!isSameUsb(first.usb, link.usb)) {
        await link.close();
        const change = `now leads to ${describeUsb(link.usb)}, and led to ${describeUsb(first.usb)} at the start`;
        throw new IrsdError('link', `${connector.label} ${change}. If that is meant, start the bridge again`);
      }
      return { ...link, write: (bytes) => (passes ? link.write(bytes) : void (passes = true)) };
    },
  };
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
  if (board.scheme === 'serial' && isPassingName(board.path)) {
    logger.warn({}, `${board.path} may name another board after a restart. Take the URL from "irsd board list"`);
  }
  const relay = await startRelay(toSameDevice(connectorFor(board, { clock })), network, options);
  return { board: labelOf(board), url: network.label, close: () => relay.close() };
}
