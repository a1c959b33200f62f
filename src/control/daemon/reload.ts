import { isDeepStrictEqual } from 'node:util';
import { benchShape, type Config } from '../../config/schema.js';
import { IrsdError } from '../../core/errors.js';
import { checkChannelFiles } from '../bench/channel-fit.js';

const NEEDS_RESTART: readonly string[] = ['mqtt', 'runs', 'rotateMb', 'retention', 'http'];

/** Refuses a config that cannot replace the running one, and says whether the bench must be opened again. */
export async function checkReload(running: Config, next: Config): Promise<{ reopens: boolean }> {
  const keys = Object.keys({ ...running, ...next }) as (keyof Config)[];
  const changed = keys.filter((key) => !isDeepStrictEqual(running[key], next[key]));
  const fixed = changed.find((key) => NEEDS_RESTART.includes(key));
  if (fixed) throw new IrsdError('bad-input', `"${fixed}" cannot change while irsd runs; restart it`);
  await checkChannelFiles(next);
  return { reopens: changed.some((key) => key in benchShape) };
}
