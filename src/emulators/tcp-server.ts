import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { IrsdError, messageOf } from '../core/errors.js';
import { labelOf, type TcpAddress } from '../transports/address.js';

const MAX_CLIENTS = 16;

export interface Served {
  /** For a new pty or port 0, where it ended up. Holds no credentials. */
  url: string;
  close(): Promise<void>;
}

/** Serves one client at a time, in the order in which they came, as real equipment does. Each socket arrives paused. */
export async function serveInTurn(
  address: TcpAddress,
  attend: (socket: Socket, gone: Promise<unknown>) => Promise<unknown>,
  onReset?: () => void,
): Promise<Served> {
  const sockets = new Set<Socket>();
  let turn: Promise<unknown> = Promise.resolve();
  const server = createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    socket.on('error', ({ code }: NodeJS.ErrnoException) => {
      if (code === 'ECONNRESET' || code === 'EPIPE') onReset?.();
    });
    const gone = new Promise((resolve) => socket.once('close', resolve));
    turn = turn.then(() => (socket.destroyed ? undefined : attend(socket, gone)));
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

/** An instrument's raw socket, on loopback. */
export function serveLines(port: number, respond: (line: string) => Buffer): Promise<Served> {
  return serveInTurn({ scheme: 'tcp', host: '127.0.0.1', port }, (socket, gone) => {
    const lines = createInterface(socket).on('error', () => socket.destroy());
    lines.on('line', (line) => socket.write(respond(line)));
    return gone;
  });
}
