import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { expect, onTestFinished, test } from 'vitest';
import { systemClock } from '../src/core/clock.js';
import { serialConnector } from '../src/transports/serial.js';
import { until } from '../test-support/wait.js';
import { startPtyPair } from './support/pty.js';

async function openPort(path: string) {
  const heard = { chunks: [] as Uint8Array[], losses: [] as string[] };
  const link = await serialConnector({ scheme: 'serial', path, baud: 115_200 }, systemClock).open({
    onData: (bytes) => heard.chunks.push(bytes),
    onClose: (cause) => heard.losses.push(cause.message),
  });
  onTestFinished(() => link.close());
  return { link, losses: heard.losses, received: () => Buffer.concat(heard.chunks) };
}

test('more than the kernel takes at once arrives whole and in order', async () => {
  const cable = await startPtyPair();
  const [host, board] = [await openPort(cable.hostPath), await openPort(cable.boardPath)];
  const parts = [randomBytes(60_000), randomBytes(60_000)];
  for (const part of parts) host.link.write(part);
  await until('every byte', () => board.received().length === 120_000);
  expect(board.received().equals(Buffer.concat(parts))).toBe(true);
});

test('a hang-up is noticed once, with nothing written', async () => {
  const cable = await startPtyPair();
  const { link, losses } = await openPort(cable.hostPath);
  await cable.unplug();
  await until('the hang-up to be noticed', () => losses.length > 0);
  link.write(Buffer.from('too late'));
  await link.close();
  expect(losses).toEqual([expect.stringContaining(`serial://${cable.hostPath} was lost`)]);
});

test('a port has one owner, and writes after closing do not reach the next', async () => {
  const cable = await startPtyPair();
  const [first, board] = [await openPort(cable.hostPath), await openPort(cable.boardPath)];
  await expect(openPort(cable.hostPath)).rejects.toThrow(/another program has it open/);
  await first.link.close();
  first.link.write(Buffer.from('stale '));
  (await openPort(cable.hostPath)).link.write(Buffer.from('fresh'));
  await until('the fresh bytes', () => board.received().includes('fresh'));
  expect([String(board.received()), first.losses]).toEqual(['fresh', []]);
});

test('a worker thread is refused a port, since data would abort the process', async () => {
  const settings = { driver: 'native', url: `serial://${(await startPtyPair()).hostPath}` };
  const library = new URL('../dist/index.js', import.meta.url);
  const source = `import('${library}').then(({ openBoard }) => openBoard(${JSON.stringify(settings)}))`;
  const [error] = await once(new Worker(source, { eval: true }), 'error');
  expect(error.message).toContain('in a worker. Use the main thread');
});
