import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished, vi } from 'vitest';
import { clientOf, writeScratchFile } from '../../../test-support/service.js';
import { DEFAULT_HTTP_PORT, httpSettingsSchema } from '../../config/http.js';
import { silentLogger } from '../../core/logger.js';
import { HttpServer } from './server.js';

async function listen(settings: object, logger = silentLogger, timeoutMs?: number) {
  const server = await HttpServer.listen(httpSettingsSchema.parse(settings), logger, timeoutMs);
  onTestFinished(() => server.close());
  return { ...server, port: Number(new URL(server.url).port) };
}

it('takes another port when the usual one is busy, and says so', async () => {
  const holder = createServer().listen(DEFAULT_HTTP_PORT, '127.0.0.1');
  // If something else holds it already, it is just as busy.
  await once(holder, 'listening').catch(() => undefined);
  onTestFinished(() => void holder.close());
  const warn = vi.fn();
  const { url, port } = await listen({}, { ...silentLogger, warn });
  expect(port).not.toBe(DEFAULT_HTTP_PORT);
  expect(warn.mock.calls[0][1]).toContain(url);
  expect((await clientOf(url).call('/healthz')).json.error.message).toBe('irsd is starting');
});

it('fails when a configured port is busy', async () => {
  const { port } = await listen({ port: 0 });
  await expect(listen({ port })).rejects.toThrow(`port ${port}: another program listens there`);
});

it('drops a client that never finishes its request', async () => {
  const { port } = await listen({ port: 0 }, silentLogger, 100);
  const socket = connect(port, '127.0.0.1');
  socket.write('GET /healthz HTTP/1.1\r\nHost: 127.0.0.1\r\n');
  expect(await text(socket)).toContain('408');
});

it.each(['', 'short', 'sixteen or more but spaced'])('does not open with the token %j', async (token) => {
  const tokenFile = writeScratchFile('token', token);
  await expect(listen({ port: 0, tokenFile })).rejects.toThrow(`${tokenFile}: expected a token of at least 16`);
});

it('does not open when the variable for the token is not set', async () => {
  await expect(listen({ port: 0, tokenEnv: 'IRSD_NO_SUCH_VARIABLE' })).rejects.toThrow('it is not set');
});
