import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { IrsdError, messageOf, type ErrorCode } from '../core/errors.js';
import { parseJsonObject } from '../formats/json.js';
import type { RunRecord } from '../runlog/records.js';
import { API_ROOT, STREAM_NAME } from './http/routes.js';
import type { Refusal } from './refusal.js';
import type { RequestName } from './requests.js';

/** The server sends something at least this often, and closes a connection that has been idle for longer. */
const SILENCE_TIMEOUT_MS = 60_000;

const USERS_FAULTS: readonly string[] = ['bad-input', 'too-large', 'unauthorised', 'forbidden'];

export interface ClientSettings {
  url: URL;
  token?: string;
  /** The authority behind an https:// server's certificate. */
  ca?: Buffer;
}

const parsed = <T>(body: string): T | undefined => parseJsonObject(body) as T | undefined;

/** Talks to a running daemon over HTTP. */
export class Client {
  constructor(private readonly settings: ClientSettings) {}

  /** With a body it is a command, and without one a query. */
  async ask<T>(name: RequestName, body?: object, query: Record<string, string> = {}): Promise<T> {
    const response = await this.send(name, query, body);
    const answer = parsed<T>(await text(response).catch((error: unknown) => this.lost(error)));
    return answer ?? this.notIrsd(response);
  }

  /** Ends when the daemon stops, or on the signal. */
  async *follow(query: Record<string, string>, signal: AbortSignal): AsyncGenerator<RunRecord> {
    const response = await this.send(STREAM_NAME, query);
    try {
      for await (const line of createInterface({ input: response, signal })) {
        if (line !== '') yield parsed<RunRecord>(line) ?? this.lost('it broke off');
      }
    } catch (error) {
      if (!signal.aborted) this.lost(error);
    } finally {
      response.on('error', () => undefined).destroy();
    }
  }

  private async send(name: string, query: Record<string, string>, body?: object): Promise<http.IncomingMessage> {
    const { url, token, ca } = this.settings;
    const target = new URL(`${url.pathname.replace(/\/$/, '')}${API_ROOT}/${name}`, url.origin);
    target.search = new URLSearchParams(query).toString();
    const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
    const options = { method: body ? 'POST' : 'GET', headers, ca, timeout: SILENCE_TIMEOUT_MS, agent: false };
    const request = (url.protocol === 'https:' ? https : http).request(target, options);
    request.on('timeout', () => request.destroy(new Error('it does not answer'))).on('error', () => undefined);
    const [response] = (await once(request.end(JSON.stringify(body)), 'response').catch((error: unknown) => {
      const { code, message } = error as NodeJS.ErrnoException;
      const cause = code === 'ECONNREFUSED' ? 'nothing listens there' : message;
      throw new IrsdError('link', `cannot reach irsd at ${url.origin}: ${cause}. Start "irsd run", or give --url`);
    })) as [http.IncomingMessage];
    if (response.statusCode === 200) return response;
    const refusal = parsed<{ error?: Refusal }>(await text(response).catch(() => ''))?.error;
    if (typeof refusal?.message !== 'string') return this.notIrsd(response);
    const code: ErrorCode = USERS_FAULTS.includes(refusal.code) ? 'bad-input' : 'conflict';
    const needsToken = refusal.code === 'unauthorised' && !token;
    throw new IrsdError(code, needsToken ? 'irsd wants its token: give --token-file or IRSD_TOKEN' : refusal.message);
  }

  private lost(error: unknown): never {
    if (error instanceof IrsdError) throw error;
    throw new IrsdError('link', `lost irsd at ${this.settings.url.origin}: ${messageOf(error)}`);
  }

  private notIrsd({ statusCode }: http.IncomingMessage): never {
    throw new IrsdError('link', `${this.settings.url.origin} does not answer as irsd does (status ${statusCode})`);
  }
}
