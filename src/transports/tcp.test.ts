import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { freePort } from '../../test-support/wait.js';
import { systemClock } from '../core/clock.js';
import { tcpConnector } from './tcp.js';

const connectorAt = (port: number) => tcpConnector({ scheme: 'tcp', host: '127.0.0.1', port }, systemClock);

test('an answer that comes after closing draws no reset, and is not delivered', async () => {
  const server = createServer({ allowHalfOpen: true }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const heard: unknown[] = [];
  const hear = (what: unknown) => void heard.push(what);
  const accepted = once(server, 'connection');
  const link = await connectorAt((server.address() as AddressInfo).port).open({ onData: hear, onClose: hear });
  const [socket] = (await accepted) as Socket[];
  const closed = new Promise((resolve) => socket.on('error', hear).on('close', resolve).resume());
  await link.close();
  // A reset shows only at the write after the one that drew it.
  socket.write('a');
  await sleep(50);
  socket.end('a');
  await closed;
  expect(heard).toEqual([]);
});

test('a closed port is named, with advice', async () => {
  const opening = connectorAt(await freePort()).open({ onData() {}, onClose() {} });
  await expect(opening).rejects.toThrow(/cannot connect to tcp:\/\/127.0.0.1:\d+: ECONNREFUSED. Check/);
});
