// The order of runs. A Raspberry Pi boots with an old time, so the wall clock alone cannot give it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { orderPath, RUN_ID } from './folder.js';

/** Its start in ms since 1970, or just after that of the run before if the clock had stepped back. Old runs have none. */
export function storedOrder(folder: string): number | undefined {
  try {
    return Number(readFileSync(orderPath(folder), 'utf8')) || undefined;
  } catch {
    return undefined;
  }
}

export function nextOrder(runs: string, wallMs: number): number {
  const endOfSecond = (id: string): number => Date.parse(id.replace(RUN_ID, '$1-$2-$3T$4:$5:$6.999Z')) || 0;
  return readdirSync(runs)
    .filter((name) => RUN_ID.test(name))
    .reduce((next, id) => Math.max(next, 1 + (storedOrder(join(runs, id)) ?? endOfSecond(id))), Math.round(wallMs));
}
