import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { withDeadline, type Clock } from '../core/clock.js';
import { IrsdError, messageOf } from '../core/errors.js';
import { labelOf, type TcpAddress } from './address.js';
import type { Connector, Link, LinkHandlers } from './link.js';
import { isLoopback } from './loopback.js';

const CONNECT_TIMEOUT_MS = 3000;
const CLOSE_TIMEOUT_MS = 500;
const KEEPALIVE_MS = 1000;
const MAX_UNSENT_BYTES = 1024 * 1024;
const MAX_DRAINING = 16;

/** `draining` holds closed sockets whose peer has yet to close its own side. */
function linkOver(socket: Socket, label: string, handlers: LinkHandlers, clock: Clock, draining: Set<Socket>): Link {
  let isOver = false;
  const ended = new Promise((resolve) => socket.once('close', resolve)).then(() => draining.delete(socket));
  const lose = (cause: string): void => {
    if (isOver) return;
    isOver = true;
    handlers.onClose(new IrsdError('link', `${label} was lost: ${cause}`));
  };
  socket.on('data', (bytes) => isOver || handlers.onData(bytes));
  socket.on('error', (error) => lose(error.message));
  socket.on('end', () => lose('the other side closed the connection'));
  return {
    write(bytes) {
      if (socket.writableLength > MAX_UNSENT_BYTES) lose('it stopped taking data');
      if (!isOver) socket.write(bytes);
    },
    // A late answer to a destroyed socket draws a reset, which kills the OpenRIS server. So half-close, and read on.
    async close() {
      isOver = true;
      if (socket.destroyed) return;
      draining.add(socket.end());
      for (const oldest of [...draining].slice(0, -MAX_DRAINING)) oldest.destroy();
      const deadline = { clock, timeoutMs: CLOSE_TIMEOUT_MS, failure: `${label} did not close` };
      await withDeadline(ended, deadline).catch(() => socket.unref());
    },
  };
}

export function tcpConnector(address: TcpAddress, clock: Clock): Connector {
  const { host, port } = address;
  const label = labelOf(address);
  const draining = new Set<Socket>();
  return {
    label,
    isPrivate: isLoopback(host),
    async open(handlers, signal) {
      const socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEPALIVE_MS });
      try {
        const failure = `${label} did not accept a connection`;
        await withDeadline(once(socket, 'connect'), { clock, timeoutMs: CONNECT_TIMEOUT_MS, failure, signal });
        return linkOver(socket, label, handlers, clock, draining);
      } catch (error) {
        socket.destroy();
        if (error instanceof IrsdError) throw error;
        const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
        throw new IrsdError(
          'link',
          `cannot connect to ${label}: ${cause}. Check the address, and that its server runs`,
        );
      }
    },
  };
}
