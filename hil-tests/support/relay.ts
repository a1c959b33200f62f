import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { atEnd } from '../../test-support/cleanup.js';

/** A TCP relay to a port on loopback, which can hold back what its clients send. */
export async function startRelay(port: number) {
  const clients = new Set<Socket>();
  let isStalled = false;
  const server = createServer({ noDelay: true }, (client) => {
    const target = connect({ port, host: '127.0.0.1', noDelay: true });
    clients.add(client);
    client.on('data', (bytes) => target.write(bytes));
    target.on('data', (bytes) => client.write(bytes));
    const end = () => void (clients.delete(client), client.destroy(), target.end());
    for (const socket of [client, target]) socket.on('error', end).on('close', end);
    if (isStalled) client.pause();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  atEnd(() => void (server.close(), clients.forEach((client) => client.destroy())));
  return {
    url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stall(stalled = true) {
      isStalled = stalled;
      for (const client of clients) client[stalled ? 'pause' : 'resume']();
    },
  };
}
