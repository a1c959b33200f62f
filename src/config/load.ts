import { dirname, resolve } from 'node:path';
import { validate } from '../core/validate.js';
import { readStructured } from '../formats/structured.js';
import { configSchema, type Config } from './schema.js';

const PATH_KEY = /^(path|runs|.+File)$/;

/** Makes every path absolute. By convention the keys that hold one are `path`, `runs` and those that end in File. */
export function resolvePaths<T>(value: T, folder: string): T {
  if (Array.isArray(value)) return value.map((item: unknown) => resolvePaths(item, folder)) as T;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, inner]: [string, unknown]) => [
    key,
    typeof inner === 'string' && PATH_KEY.test(key) ? resolve(folder, inner) : resolvePaths(inner, folder),
  ]);
  return Object.fromEntries(entries) as T;
}

/** Fills in the defaults. `source` names the value in messages, and paths are relative to `folder`. */
export function parseConfig(value: unknown, source = 'config', folder = '.'): Config {
  return resolvePaths(validate(configSchema, value, source), folder);
}

export async function loadConfig(path: string): Promise<Config> {
  return parseConfig(await readStructured(path), path, dirname(path));
}
