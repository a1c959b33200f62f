import { createReadStream, existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { segmentPath } from '../../src/runlog/folder.js';
import type { RunRecord } from '../../src/runlog/records.js';

export interface Latch {
  wallMs: number;
  cells: string;
}

interface Command extends Latch {
  ackedMs?: number;
}

async function* recordsOf(folder: string): AsyncGenerator<RunRecord> {
  for (let index = 0; existsSync(segmentPath(folder, index)); index++) {
    for await (const line of createInterface(createReadStream(segmentPath(folder, index)))) yield JSON.parse(line);
  }
}

/** Acknowledged commands whose pattern the board did not hold at any time between command and acknowledgement. */
function countFalseAcks(commands: Command[], latches: Latch[]): number {
  let first = 0;
  return commands.filter(({ wallMs, ackedMs, cells }) => {
    while (latches[first + 1]?.wallMs < wallMs) first++;
    for (let at = first; ackedMs && latches[at]?.wallMs <= ackedMs; at++) if (latches[at].cells === cells) return false;
    return ackedMs !== undefined;
  }).length;
}

/** Latches, a reboot's blank apart, of a pattern that was never commanded, or that a newer one had replaced. */
function countStrayLatches(commands: Command[], latches: Latch[]): number {
  let oldestAllowed = 0;
  return latches.filter(({ wallMs, cells }) => {
    if (/^0*$/.test(cells)) return false;
    for (let at = oldestAllowed; commands[at]?.wallMs <= wallMs; at++) {
      if (commands[at].cells !== cells) continue;
      oldestAllowed = at;
      return false;
    }
    return true;
  }).length;
}

/** Compares the daemon's log with what Bob's emulated board really latched. */
export async function audit(folder: string, latches: Latch[]) {
  const commands = new Map<number, Command>();
  const totals = { events: 0, gaps: 0, cycles: 0, soundings: 0, faults: 0, closed: false };
  for await (const record of recordsOf(folder)) {
    if (record.seq !== totals.events++) totals.gaps++;
    if (record.type === 'result') totals.cycles++;
    if (record.type === 'channel') totals.soundings++;
    if (record.type === 'fault') totals.faults++;
    if (record.type === 'command' && record.surface === 'bob') {
      commands.set(record.seq, { wallMs: record.wallMs, cells: record.states.join('') });
    }
    if (record.type === 'ack' && record.surface === 'bob') commands.get(record.command)!.ackedMs = record.wallMs;
    totals.closed = record.type === 'stop';
  }
  const sent = [...commands.values()];
  return {
    ...totals,
    commands: sent.length,
    falseAcks: countFalseAcks(sent, latches),
    strayLatches: countStrayLatches(sent, latches),
  };
}
