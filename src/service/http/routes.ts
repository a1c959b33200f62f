// Apart from the server, so that a client can use them without loading it.
import { isIPv6 } from 'node:net';
import { DEFAULT_HTTP_PORT, type HttpSettings } from '../../config/http.js';

export const API_ROOT = '/api/v1';
export const STREAM_NAME = 'events/live';

/** Where a client on this machine finds a server with these settings. */
export function urlOf({ host, certFile, port = DEFAULT_HTTP_PORT }: HttpSettings): string {
  const name = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `${certFile ? 'https' : 'http'}://${isIPv6(name) ? `[${name}]` : name}:${port}`;
}
