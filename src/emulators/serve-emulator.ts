import type { Socket } from 'node:net';
import { systemClock } from '../core/clock.js';
import { IrsdError } from '../core/errors.js';
import { silentLogger, type Logger } from '../core/logger.js';
import { parseAddress } from '../transports/address.js';
import { connectorFor } from '../transports/connector.js';
import type { Connector } from '../transports/link.js';
import type { MqttAccess } from '../transports/mqtt-settings.js';
import { startRelay } from '../transports/relay.js';
import { ptyConnector } from './pty.js';
import { serveInTurn, type Served } from './tcp-server.js';

export interface ServeOptions {
  /** How to log in, for an MQTT URL. */
  mqtt?: Partial<MqttAccess>;
  logger?: Logger;
  signal?: AbortSignal;
}

export type ServedEmulator = Served;

/** What serving needs of an emulator. */
export interface Servable {
  readonly driver: string;
  readonly connector: Connector;
  noteReset(): void;
}

async function serveClient(emulator: Servable, socket: Socket, gone: Promise<unknown>): Promise<void> {
  const handlers = { onData: (bytes: Uint8Array) => void socket.write(bytes), onClose: () => socket.destroySoon() };
  const link = await emulator.connector.open(handlers).catch(() => void socket.destroy());
  socket.on('data', (bytes) => link?.write(bytes)).resume();
  await gone;
  await link?.close();
}

/**
 * Puts an emulator where a board would be: `tcp://127.0.0.1:0` listens, `mqtt://host/topic` joins a broker,
 * `serial:///path` takes the board's end of a cable, and `pty` makes a cable of its own with socat.
 */
export async function serveEmulator(
  emulator: Servable,
  url: string,
  options: ServeOptions = {},
): Promise<ServedEmulator> {
  const address = url === 'pty' ? undefined : parseAddress(url);
  if (address?.scheme === 'tcp') {
    return serveInTurn(
      address,
      (socket, gone) => serveClient(emulator, socket, gone),
      () => emulator.noteReset(),
    );
  }
  if (emulator.driver === 'openris') {
    throw new IrsdError('bad-input', 'an OpenRIS is a TCP server: serve it at a URL such as tcp://127.0.0.1:13591');
  }
  const { mqtt: access, logger = silentLogger, signal } = options;
  const outside = address ? connectorFor(address, { clock: systemClock, access, side: 'board' }) : ptyConnector();
  const relay = await startRelay(emulator.connector, outside, { clock: systemClock, logger, signal });
  return { url: outside.label, close: () => relay.close() };
}
