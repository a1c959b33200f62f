import { IrsdError } from '../core/errors.js';
import { MEBIBYTE } from './limits.js';

const MAX_SHOWN_CHARACTERS = 40;
const MAX_LISTED = 12;

/** `place` is the file, and the line or variable in it. */
export function refuse(place: string, cause: string): never {
  throw new IrsdError('bad-input', `${place}: ${cause}`);
}

export function refuseSize(place: string, found: string, limit: string | number): never {
  throw new IrsdError('too-large', `${place}: found ${found}, and the limit is ${limit}`);
}

export const mebibytes = (bytes: number): string => `${Math.ceil(bytes / MEBIBYTE)} MiB`;

/** Text from a file, made short and safe for a message. */
export function shown(text: string): string {
  const short = text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS - 3)}...` : text;
  return short.replace(/\p{Cc}/gu, '\uFFFD');
}

export const quoted = (text: string): string => (text === '' ? 'nothing' : `"${shown(text)}"`);

export function listed(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).map(shown).join(', ') + more || 'none';
}

export const setting = (flag: string, key: string): string => `${flag} (${key} in a config)`;

/** Receives each thing that a reader assumed or left out, in words for the user. */
export type NoteListener = (note: string) => void;
