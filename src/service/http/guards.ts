import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { HttpSettings } from '../../config/http.js';
import { isLoopback } from '../../transports/loopback.js';
import { RateLimit } from '../rate-limit.js';
import type { Refusal } from '../refusal.js';
import { isSameToken } from '../token.js';

export interface Visit {
  header(name: string): string | undefined;
  address: string;
  /** The route shows nothing of the bench, and so needs no token. */
  isPublic: boolean;
}

const HOST_HEADER = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d+)?$/;

/** Decides who is served. */
export class Guards {
  private readonly limit: RateLimit;
  private readonly names: string[];

  constructor(
    { host, allowedHosts, requestsPerSecond }: HttpSettings,
    private readonly token: string | undefined,
  ) {
    this.limit = new RateLimit(requestsPerSecond);
    this.names = [host, hostname(), `${hostname()}.local`, ...allowedHosts].map((name) => name.toLowerCase());
  }

  /** Foreign pages are turned away first, so that they cannot use up the allowance of the user's own browser. */
  refusalOf(visit: Visit): Refusal | undefined {
    const host = visit.header('host')?.toLowerCase() ?? '';
    if (!this.isOurName(host)) {
      return { code: 'forbidden', message: 'irsd does not answer to this host name; see http.allowedHosts' };
    }
    if (isForeign(visit, host)) return { code: 'forbidden', message: 'irsd does not serve pages of other origins' };
    if (!this.limit.admits(visit.address)) {
      return { code: 'busy', message: 'too many requests; see http.requestsPerSecond' };
    }
    if (visit.isPublic || this.token === undefined) return undefined;
    const shown = /^Bearer +(\S+)$/i.exec(visit.header('authorization') ?? '')?.[1];
    if (shown === undefined)
      return { code: 'unauthorised', message: 'send the token, as "Authorization: Bearer TOKEN"' };
    return isSameToken(shown, this.token) ? undefined : { code: 'unauthorised', message: 'the token is wrong' };
  }

  /** A page that points its own name at this machine (DNS rebinding) still sends that name. */
  private isOurName(host: string): boolean {
    const [, bracketed, name = bracketed ?? ''] = HOST_HEADER.exec(host) ?? [];
    return isLoopback(name) || (this.token !== undefined && (isIP(name) !== 0 || this.names.includes(name)));
  }
}

function isForeign(visit: Visit, host: string): boolean {
  const origin = visit.header('origin')?.toLowerCase();
  if (origin !== undefined) return origin !== `http://${host}` && origin !== `https://${host}`;
  // Images and scripts are fetched with no Origin. A link to the dashboard may come from anywhere.
  const followsLink = visit.isPublic && visit.header('sec-fetch-dest') === 'document';
  return !followsLink && !['same-origin', 'none'].includes(visit.header('sec-fetch-site') ?? 'none');
}
