import { existsSync, readFileSync } from 'node:fs';
import { formatTable } from '../../dist/cli/printing/output.js';
import type { Design } from '../../dist/model/design.js';

/** Processor time, of which `childMs` was spent in other programs. Other load on the machine changes it little. */
export type Timed = Design & { cpuMs: number; childMs: number };

const STAT = '/proc/self/stat';
const MS_PER_TICK = 10;

/** Of the child processes that have ended, which Node does not report: cutime and cstime of proc(5). */
function childMs(): number {
  if (!existsSync(STAT)) return 0;
  const fields = readFileSync(STAT, 'utf8').split(') ')[1].split(' ');
  return MS_PER_TICK * (Number(fields[13]) + Number(fields[14]));
}

export async function timed(job: () => Design | Promise<Design>): Promise<Timed> {
  const childrenBefore = childMs();
  const before = process.cpuUsage();
  const design = await job();
  const { user, system } = process.cpuUsage(before);
  const inChildren = childMs() - childrenBefore;
  return { ...design, cpuMs: (user + system) / 1000 + inChildren, childMs: inChildren };
}

export async function inTurn<T, U>(items: readonly T[], job: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  for (const item of items) results.push(await job(item));
  return results;
}

export function show(title: string, header: string[], rows: string[][]): void {
  console.log(`${title}\n${formatTable(header, rows)}\n`);
}
