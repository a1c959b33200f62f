import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo } from 'node:net';
import { DEFAULT_HTTP_PORT, type HttpSettings } from '../../config/http.js';
import { IrsdError, messageOf } from '../../core/errors.js';
import type { Logger } from '../../core/logger.js';
import { MEBIBYTE } from '../../formats/limits.js';
import { refuse } from '../../formats/refusal.js';
import { readBytes } from '../../formats/text.js';
import type { Refusal } from '../refusal.js';
import { readToken } from '../token.js';
import { urlOf } from './routes.js';

const MAX_CONNECTIONS = 128;
/** For a whole request to arrive. */
const RECEIVE_TIMEOUT_MS = 10_000;
/** For a connection on which nothing moves. Longer than a client may ask to wait for an event. */
const IDLE_TIMEOUT_MS = 60_000;
/** For the last answers to leave. */
const CLOSE_TIMEOUT_MS = 200;

const answerStarting: http.RequestListener = (_, response) => {
  const error: Refusal = { code: 'stopped', message: 'irsd is starting' };
  response.writeHead(503, { 'content-type': 'application/json', 'retry-after': '1' }).end(JSON.stringify({ error }));
};

async function createServer({ certFile, keyFile }: HttpSettings, timeoutMs: number): Promise<http.Server> {
  const limits = { headersTimeout: timeoutMs, requestTimeout: timeoutMs, connectionsCheckingInterval: timeoutMs / 10 };
  if (certFile === undefined || keyFile === undefined) return http.createServer(limits);
  const [cert, key] = await Promise.all([certFile, keyFile].map((path) => readBytes(path, MEBIBYTE)));
  try {
    return https.createServer({ ...limits, handshakeTimeout: timeoutMs, cert, key });
  } catch (error) {
    return refuse(`${certFile} and ${keyFile}`, `expected a certificate and its key in PEM form: ${messageOf(error)}`);
  }
}

async function bind(server: http.Server, host: string, port: number): Promise<NodeJS.ErrnoException | undefined> {
  try {
    await once(server.listen(port, host), 'listening');
    return undefined;
  } catch (error) {
    return error as NodeJS.ErrnoException;
  }
}

/** The listening socket. It opens before the bench does, so that a busy port touches no board. */
export class HttpServer {
  listener = answerStarting;
  readonly url: string;

  private constructor(
    private readonly server: http.Server,
    readonly settings: HttpSettings,
    readonly token: string | undefined,
  ) {
    this.url = urlOf({ ...settings, port: (server.address() as AddressInfo).port });
    server.on('request', (request, response) => this.listener(request, response));
  }

  static async listen(settings: HttpSettings, logger: Logger, timeoutMs = RECEIVE_TIMEOUT_MS): Promise<HttpServer> {
    const { host, port } = settings;
    const token = await readToken(settings);
    const server = (await createServer(settings, timeoutMs)).setTimeout(IDLE_TIMEOUT_MS);
    server.maxConnections = MAX_CONNECTIONS;
    let error = await bind(server, host, port ?? DEFAULT_HTTP_PORT);
    const movesOn = port === undefined && error?.code === 'EADDRINUSE';
    if (movesOn) error = await bind(server, host, 0);
    if (error) {
      const cause = error.code === 'EADDRINUSE' ? 'another program listens there' : error.message;
      const advice = 'Change http.port or http.host, or set http.enabled to false';
      throw new IrsdError('link', `cannot listen on ${host} port ${port ?? DEFAULT_HTTP_PORT}: ${cause}. ${advice}`);
    }
    server.on('error', (later) => logger.warn({}, `the HTTP server: ${later.message}`));
    const listening = new HttpServer(server, settings, token);
    const { url } = listening;
    if (movesOn) logger.warn({ url }, `port ${DEFAULT_HTTP_PORT} is busy, so for this run use "irsd ctl --url ${url}"`);
    return listening;
  }

  async close(): Promise<void> {
    const force = setTimeout(() => this.server.closeAllConnections(), CLOSE_TIMEOUT_MS);
    await new Promise((resolve) => this.server.close(resolve));
    clearTimeout(force);
  }
}
