import { sleep, systemClock } from '../../core/clock.js';
import { IrsdError } from '../../core/errors.js';
import { readPatternGrid } from '../../formats/pattern-text.js';
import type { RunRecord } from '../../runlog/records.js';
import { describeEvent } from '../../service/dashboard/wording.js';
import type { RequestName } from '../../service/requests.js';
import type { ServiceStatus } from '../../service/status.js';
import { print, printable, printJson, progressLine } from '../printing/output.js';
import { stopSignal } from '../signals.js';
import { connect, type ConnectionFlags } from './connect.js';
import { statusReport } from './status-report.js';

const POLL_MS = 500;

export interface CtlFlags extends ConnectionFlags {
  json?: boolean;
  follow?: boolean;
  types?: string;
  grid?: string;
  surface?: string;
  wait?: boolean;
}

function printStatus(answer: ServiceStatus, { json }: CtlFlags): void {
  if (json) printJson(answer);
  else print(statusReport(answer));
}

export async function status(flags: CtlFlags): Promise<void> {
  printStatus(await (await connect(flags)).ask('status'), flags);
}

export async function design(flags: CtlFlags): Promise<void> {
  printJson(await (await connect(flags)).ask('design'));
}

export async function request(name: RequestName, body: object, flags: CtlFlags): Promise<void> {
  printStatus(await (await connect(flags)).ask(name, body), flags);
}

export async function pattern(text: string | undefined, flags: CtlFlags): Promise<void> {
  const { grid: path, surface } = flags;
  if ((text === undefined) === (path === undefined)) throw new IrsdError('bad-input', 'give a pattern or --grid');
  const grid = path === undefined ? undefined : await readPatternGrid(path);
  const rows =
    grid &&
    Array.from({ length: grid.rows }, (_, row) => grid.states.slice(row * grid.columns, (row + 1) * grid.columns));
  await request('pattern', { surface, pattern: text ?? rows }, flags);
}

export async function events(flags: CtlFlags): Promise<void> {
  const client = await connect(flags);
  const query: Record<string, string> = flags.types === undefined ? {} : { types: flags.types };
  const records = flags.follow
    ? client.follow(query, stopSignal())
    : (await client.ask<{ events: RunRecord[] }>('events', undefined, query)).events;
  for await (const record of records) {
    // A reader such as `head` has left.
    if (!process.stdout.writable) return;
    if (flags.json) printJson(record);
    else print(`${new Date(record.wallMs).toTimeString().slice(0, 8)}  ${printable(describeEvent(record))}`);
  }
}

export async function startExperiment(name: string, flags: CtlFlags): Promise<void> {
  const client = await connect(flags);
  let answer = await client.ask<ServiceStatus>('experiment/start', { name });
  const progress = progressLine();
  while (flags.wait && answer.experiment?.state === 'running') {
    progress.update(name, answer.experiment.done / (answer.experiment.total || Infinity));
    await sleep(systemClock, POLL_MS);
    answer = await client.ask('status');
  }
  progress.finish();
  printStatus(answer, flags);
  const { state = 'lost', cause } = answer.experiment ?? {};
  if (flags.wait && state !== 'finished') throw new IrsdError('stopped', `${name} did not finish: ${cause ?? state}`);
}
