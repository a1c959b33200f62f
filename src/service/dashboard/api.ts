import type { Refusal } from '../refusal.js';
import type { RequestName } from '../requests.js';

const TOKEN_KEY = 'irsd-token';
/** A frozen daemon still accepts connections, so only a deadline finds it out. */
const QUERY_TIMEOUT_MS = 4000;
const COMMAND_TIMEOUT_MS = 60_000;

export class Refused extends Error {
  readonly code: Refusal['code'];

  constructor({ code, message }: Refusal) {
    super(message);
    this.code = code;
  }
}

export const hasToken = (): boolean => sessionStorage.getItem(TOKEN_KEY) !== null;

/** For this tab only. A header takes nothing but ASCII, and neither does a token. */
export const keepToken = (token: string): void =>
  sessionStorage.setItem(TOKEN_KEY, token.trim().replace(/[^!-~]/g, '?'));

async function call<T>(path: string, init: RequestInit, timeoutMs: number): Promise<T> {
  const headers = hasToken() ? { authorization: `Bearer ${sessionStorage.getItem(TOKEN_KEY)}` } : undefined;
  const response = await fetch(`api/v1/${path}`, { ...init, headers, signal: AbortSignal.timeout(timeoutMs) });
  const answer: unknown = await response.json();
  if (!response.ok) throw new Refused((answer as { error: Refusal }).error);
  return answer as T;
}

export const query = <T>(name: RequestName, search = ''): Promise<T> => call(name + search, {}, QUERY_TIMEOUT_MS);

export const command = <T>(name: RequestName, body: object): Promise<T> =>
  call(name, { method: 'POST', body: JSON.stringify(body) }, COMMAND_TIMEOUT_MS);
