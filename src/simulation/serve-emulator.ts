import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { systemClock } from '../core/clock.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { silentLogger, type Logger } from '../core/logger.js';
import { labelOf, parseAddress, type TcpAddress } from '../transports/address.js';
import { connectorFor } from '../transports/connector.js';
import type { MqttAccess } from '../transports/mqtt-settings.js';
import { startRelay } from '../transports/relay.js';
import type { Emulator } from './emulator.js';
import { createPtyPair } from './pty-pair.js';

const MAX_CLIENTS = 16;

export interface ServeOptions {
  /** How to log in, for an MQTT URL. */
  mqtt?: Partial<MqttAccess>;
  logger?: Logger;
  signal?: AbortSignal;
}

export interface ServedEmulator {
  /** For a new pty or port 0, where it ended up. Holds no credentials. */
  url: string;
  close(): Promise<void>;
}

/** Resolves when the client has gone. */
async function serveClient(emulator: Emulator, socket: Socket): Promise<void> {
  if (socket.destroyed) return;
  const gone = new Promise((resolve) => socket.once('close', resolve));
  const handlers = { onData: (bytes: Uint8Array) => void socket.write(bytes), onClose: () => socket.destroySoon() };
  const link = await emulator.connector.open(handlers).catch(() => void socket.destroy());
  socket.on('data', (bytes) => link?.write(bytes)).resume();
  await gone;
  await link?.close();
}

/** One client at a time, in the order in which they came, as on a real board. */
async function serveTcp(emulator: Emulator, address: TcpAddress): Promise<ServedEmulator> {
  const sockets = new Set<Socket>();
  let turn = Promise.resolve();
  const server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      if (code === 'ECONNRESET' || code === 'EPIPE') emulator.noteReset();
    });
    turn = turn.then(() => serveClient(emulator, socket));
  });
  server.maxConnections = MAX_CLIENTS;
  await once(server.listen(address.port, address.host), 'listening').catch((error: unknown) => {
    throw new IrsdError('link', `cannot listen at ${labelOf(address)}: ${messageOf(error)}`);
  });
  return {
    url: labelOf({ ...address, port: (server.address() as AddressInfo).port }),
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const socket of sockets) socket.destroy();
      await Promise.all([closed, turn]);
    },
  };
}

async function servePty(emulator: Emulator, options: ServeOptions): Promise<ServedEmulator> {
  const pair = await createPtyPair();
  const served = await serveEmulator(emulator, `serial://${pair.boardPath}`, options).catch(async (error: unknown) => {
    await pair.close();
    throw error;
  });
  return { url: `serial://${pair.hostPath}`, close: () => served.close().finally(() => pair.close()) };
}

/**
 * Puts an emulator where a board would be: `tcp://127.0.0.1:0` listens, `mqtt://host/topic` joins a broker,
 * `serial:///path` takes the board's end of a cable, and `pty` makes a cable of its own with socat.
 */
export async function serveEmulator(
  emulator: Emulator,
  url: string,
  options: ServeOptions = {},
): Promise<ServedEmulator> {
  const address = url === 'pty' ? undefined : parseAddress(url);
  if (address?.scheme === 'tcp') return serveTcp(emulator, address);
  if (emulator.driver === 'openris') {
    throw new IrsdError('bad-input', 'an OpenRIS is a TCP server: serve it at a URL such as tcp://127.0.0.1:13591');
  }
  if (!address) return servePty(emulator, options);
  const { mqtt: access, logger = silentLogger, signal } = options;
  const outside = connectorFor(address, { clock: systemClock, access, side: 'board' });
  const relay = await startRelay(emulator.connector, outside, { clock: systemClock, logger, signal });
  return { url: outside.label, close: () => relay.close() };
}
