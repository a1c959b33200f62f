import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { systemClock } from '../core/clock.js';
import { findRun, listRuns, overviewOf } from './overview.js';
import { readRun, segmentsOf } from './reader.js';
import type { RunEvent } from './records.js';
import { RunLog } from './writer.js';

const SAMPLE = join(projectRoot, 'test-support/samples/run-1');

function writeRun(events: RunEvent[], options: object = {}) {
  const log = new RunLog({ runs: scratchFolder(), config: {}, clock: systemClock, ...options });
  for (const event of events) log.append(event);
  log.close({ reason: 'finished' });
  return log.folder;
}

async function readAll(folder: string) {
  const records = [];
  for await (const record of readRun(folder)) records.push(record);
  return records;
}

/** A copy of the stored sample, with its first file changed. */
function damaged(change: (text: string) => string | Buffer) {
  const folder = join(scratchFolder(), 'run');
  cpSync(SAMPLE, folder, { recursive: true });
  const path = join(folder, 'events.ndjson');
  writeFileSync(path, change(readFileSync(path, 'utf8')));
  return folder;
}

const command = (cells: number): RunEvent => ({
  type: 'command',
  surface: 'bob',
  purpose: 'design',
  states: Array(cells).fill(1),
});

describe('writing and reading', () => {
  it('gives back every event, whatever its text, size and the rotation', async () => {
    const warning = fc.string({ unit: 'binary' }).map((message): RunEvent => ({ type: 'warning', message }));
    const events = fc.array(fc.oneof(warning, fc.integer({ min: 0, max: 4000 }).map(command)), { maxLength: 20 });
    const property = fc.asyncProperty(events, fc.integer({ min: 1, max: 5000 }), async (written, rotateBytes) => {
      const records = await readAll(writeRun(written, { rotateBytes }));
      expect(records.slice(1, -1)).toMatchObject(written);
      expect(records.map(({ seq }) => seq)).toEqual(records.map((_, at) => at));
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it('rotates, and stores a large array once', async () => {
    const folder = writeRun([command(4000), command(4000), command(4000)], { rotateBytes: 200 });
    expect(segmentsOf(folder).length).toBeGreaterThan(1);
    const blobs = readdirSync(join(folder, 'blobs'), { recursive: true }).filter((name) =>
      String(name).endsWith('.json'),
    );
    expect(blobs).toHaveLength(1);
    expect(await overviewOf(folder)).toMatchObject({ state: 'finished', events: 5 });

    rmSync(join(folder, 'blobs'), { recursive: true });
    await expect(readAll(folder)).rejects.toThrow(/ndjson: line \d: cannot read an array that is stored apart/);
  });

  it('keeps secrets out', () => {
    const config = { mqtt: { url: 'mqtt://lab:hunter2@127.0.0.1', password: 'hunter2' } };
    expect(readFileSync(join(writeRun([], { config }), 'events.ndjson'), 'utf8')).not.toContain('hunter2');
  });
});

describe('a stored log', () => {
  it('of version 1 opens whole', async () => {
    const lines = readFileSync(join(SAMPLE, 'events.ndjson'), 'utf8').trim().split('\n');
    expect(await readAll(SAMPLE)).toEqual(lines.map((line) => JSON.parse(line)));
  });

  it('opens when cut at any byte, and counts as crashed', async () => {
    const whole = await readAll(SAMPLE);
    const { length } = readFileSync(join(SAMPLE, 'events.ndjson'));
    const property = fc.asyncProperty(fc.integer({ min: 0, max: length - 2 }), async (kept) => {
      const folder = damaged((text) => text.slice(0, kept));
      const records = await readAll(folder);
      expect(records).toEqual(whole.slice(0, records.length));
      expect(await overviewOf(folder)).toMatchObject({ state: 'crashed', events: records.length });
    });
    await fc.assert(property, { seed: 1, numRuns: 30, examples: [[0], [1]] });
  });

  it('reads the same with a byte-order mark, CRLF and blank lines', async () => {
    const folder = damaged((text) => `\uFEFF${text.replaceAll('\n', '\r\n\r\n')}`);
    expect(await readAll(folder)).toEqual(await readAll(SAMPLE));
  });

  it('passes over events that a later release adds', async () => {
    const whole = await readAll(SAMPLE);
    const folder = damaged((text) => text.replace('"type":"cycle"', '"type":"weather"'));
    expect(await readAll(folder)).toHaveLength(whole.length - 1);
  });

  it.each([
    ['a lost line', (text: string) => text.replace(/\n.*"seq":3,.*/, ''), 'line 4: found seq 4, expected 3'],
    ['a damaged line', (text: string) => text.replace('{"seq":2,', '{seq'), 'line 3: expected a JSON object'],
    ['a wrong field', (text: string) => text.replace('"cycle":0', '"cycle":"x"'), 'line 3: cycle: found "x"'],
    ['a newer format', (text: string) => text.replace('irsd-run/1', 'irsd-run/9'), 'needs a newer irsd'],
    ['lines that end in CR', (text: string) => text.replaceAll('\n', '\r'), 'end in CR alone'],
    ['a code page', (text: string) => Buffer.from(text.replace('lab-pc', 'é'), 'latin1'), 'line 1: expected UTF-8'],
    ['UTF-16', (text: string) => Buffer.from(text, 'utf16le'), 'the file is in UTF-16'],
  ])('with %s is refused, naming the place', async (_, change, message) => {
    await expect(readAll(damaged(change))).rejects.toThrow(message);
  });
});

describe('browsing', () => {
  it('tells running, finished and unreadable runs apart, and finds the latest', async () => {
    const runs = scratchFolder();
    const open = (wallMs: number) => new RunLog({ runs, config: {}, clock: { ...systemClock, wallMs: () => wallMs } });
    const [broken, done, live] = [open(1000), open(2000), open(3000)];
    for (const log of [broken, done]) log.close({ reason: 'finished' });
    writeFileSync(join(broken.folder, 'events.ndjson'), 'not a log\n');
    appendFileSync(join(runs, 'notes.txt'), 'not a run');

    expect((await listRuns(runs)).map(({ state }) => state)).toEqual(['unreadable', 'finished', 'running']);
    expect(await findRun('latest', runs)).toBe(live.folder);
    expect(await findRun(done.runId, runs)).toBe(done.folder);
    await expect(findRun('nothing', runs)).rejects.toThrow("nothing: expected a run's folder");
    live.close({ reason: 'stopped' });
  });
});
