import { createHash, timingSafeEqual } from 'node:crypto';
import type { HttpSettings } from '../config/http.js';
import { refuse } from '../formats/refusal.js';
import { readText } from '../formats/text.js';

const MIN_LENGTH = 16;
const MAX_FILE_BYTES = 4096;

/** Undefined if neither key is set. A token that is set but unfit is an error, never an open door. */
export async function readToken(settings: Pick<HttpSettings, 'tokenFile' | 'tokenEnv'>): Promise<string | undefined> {
  const { tokenFile, tokenEnv } = settings;
  let text: string | undefined;
  if (tokenFile !== undefined) text = await readText(tokenFile, { maxBytes: MAX_FILE_BYTES });
  else if (tokenEnv !== undefined) text = process.env[tokenEnv];
  else return undefined;
  const source = tokenFile ?? `the environment variable ${tokenEnv}`;
  const token = text?.trim() ?? refuse(source, 'it is not set, and should hold the token');
  if (token.length >= MIN_LENGTH && /^[!-~]+$/.test(token)) return token;
  const advice = '"openssl rand -hex 24" makes one';
  return refuse(source, `expected a token of at least ${MIN_LENGTH} ASCII characters with no spaces; ${advice}`);
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export const isSameToken = (shown: string, token: string): boolean => timingSafeEqual(digest(shown), digest(token));
