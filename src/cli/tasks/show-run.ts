import { once } from 'node:events';
import { z } from 'zod';
import { validate } from '../../core/validate.js';
import { isExperimentFolder } from '../../experiments/results.js';
import { summariseExperiment } from '../../experiments/summary.js';
import { experimentText } from '../../reports/experiment-text.js';
import type { Page, Table } from '../../reports/page.js';
import { summariseRun } from '../../reports/run-summary.js';
import { runText } from '../../reports/run-text.js';
import { EVENT_TYPES, readRun } from '../../runlog/reader.js';
import { formatTable, print, printable, printJson } from '../printing/output.js';

export interface ShowOptions {
  json?: boolean;
  events?: string | true;
}

function printPage({ title, notices, facts, sections }: Page<Table>): void {
  const width = Math.max(...facts.map(([label]) => label.length));
  for (const line of [title, ...notices, '', ...facts.map(([label, value]) => `${label.padEnd(width)}  ${value}`)]) {
    print(printable(line));
  }
  for (const table of sections) print(`\n${table.title}\n${formatTable(table.header, table.rows)}`);
}

async function printEvents(folder: string, wanted: string | true): Promise<void> {
  const types =
    wanted === true ? EVENT_TYPES : wanted.split(',').map((type) => validate(z.enum(EVENT_TYPES), type, '--events'));
  for await (const record of readRun(folder, types)) {
    if (process.stdout.write(`${JSON.stringify(record)}\n`)) continue;
    // A reader such as `head` may leave early.
    if (!(await once(process.stdout, 'drain').catch(() => undefined))) return;
  }
}

export async function show(folder: string, { json, events }: ShowOptions): Promise<void> {
  if (events !== undefined) return printEvents(folder, events);
  if (isExperimentFolder(folder)) {
    const summary = await summariseExperiment(folder);
    const { manifest, finished, failed } = summary;
    return json ? printJson({ ...manifest, finished, failed }) : printPage(experimentText(summary));
  }
  const summary = await summariseRun(folder);
  const { rates, ...rest } = summary;
  return json ? printJson({ ...rest, mapped: undefined, cycles: rates.timeS.length }) : printPage(runText(summary));
}
