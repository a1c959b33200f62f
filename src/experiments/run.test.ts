import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { resultsIn, TINY_BENCH, trialsIn } from '../../test-support/experiments.js';
import { projectRoot, scratchFolder } from '../../test-support/files.js';
import { lockFolder } from './folder-lock.js';
import { loadExperiment, parseExperiment } from './load.js';
import { mergeShards, shardFolder } from './merge.js';
import { manifestPath, readManifest, trialsPath } from './results.js';
import { runExperiment, type ExperimentProgress } from './run.js';
import { summariseExperiment } from './summary.js';

// Chance enters by reading noise, drift, the solvers and the attackers.
const SETTINGS = {
  bench: { ...TINY_BENCH, simulation: { drift: 0.01 } },
  defenders: [{ method: 'ao', draws: 50, iterations: 2 }, 'random'],
  attackers: ['random', { kind: 'best-reply', channelError: 0.2 }],
  seeds: 2,
  rounds: 2,
};
const experiment = parseExperiment(SETTINGS);
const root = mkdtempSync(join(tmpdir(), 'irsd-'));
const [whole, sharded] = [join(root, 'whole'), join(root, 'sharded')];
const shard = (out: string, index: number) => shardFolder(out, { index, count: 2 });

function copyOf(folder: string): string {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

function editLines(folder: string, edit: (lines: string[]) => string[]): void {
  writeFileSync(trialsPath(folder), edit(readFileSync(trialsPath(folder), 'utf8').split(/(?<=\n)/)).join(''));
}

beforeAll(async () => {
  await runExperiment(experiment, { out: whole, workers: 1 });
  for (const index of [2, 1]) {
    await runExperiment(experiment, { out: shard(sharded, index), shard: { index, count: 2 }, workers: 1 });
  }
});
afterAll(() => rmSync(root, { recursive: true }));

describe('running', () => {
  it('gives the same results with two workers, stopped, torn and resumed', async () => {
    const [out, stop] = [scratchFolder(), new AbortController()];
    const stopping = {
      out,
      workers: 2,
      signal: stop.signal,
      onProgress: ({ done }: ExperimentProgress) => done === 3 && stop.abort(),
    };
    await expect(runExperiment(experiment, stopping)).rejects.toMatchObject({ code: 'stopped' });
    const kept = await trialsIn(out);
    appendFileSync(trialsPath(out), '{"format":"irsd-tri');
    const seen: ExperimentProgress[] = [];
    await runExperiment(experiment, { out, workers: 1, onProgress: (progress) => seen.push(progress) });
    expect(await resultsIn(out)).toEqual(await resultsIn(whole));
    expect(await trialsIn(out)).toEqual(expect.arrayContaining(kept));
    expect(seen).toHaveLength(9 - kept.length);
    expect([seen[0].resumed, seen[1].remainingMs! > 0, seen.at(-1)?.done]).toEqual([kept.length, true, 8]);
  });

  it('puts the trials in order, and runs none twice', async () => {
    const out = copyOf(whole);
    editLines(out, (lines) => lines.reverse());
    expect(await runExperiment(experiment, { out })).toEqual({ done: 8, total: 8, resumed: 8 });
    expect(await trialsIn(out)).toEqual(await trialsIn(whole));
  });

  it("leaves another experiment's folder as it is", async () => {
    const out = copyOf(whole);
    await expect(runExperiment(parseExperiment({ ...SETTINGS, rounds: 3 }), { out })).rejects.toThrow(
      /settings.*differ/,
    );
    await expect(runExperiment(experiment, { out, shard: { index: 1, count: 2 } })).rejects.toThrow(/whole experiment/);
    expect(await trialsIn(out)).toEqual(await trialsIn(whole));
  });

  it('refuses a folder that is being written, until that lock lapses', async () => {
    const out = copyOf(whole);
    const unlock = lockFolder(out);
    await expect(runExperiment(experiment, { out })).rejects.toThrow(`is being written by process ${process.pid}`);
    unlock();
    writeFileSync(join(out, '.lock'), 'another-node 1\n');
    await expect(runExperiment(experiment, { out })).rejects.toThrow('process 1 on another-node');
    utimesSync(join(out, '.lock'), 0, 0);
    expect((await runExperiment(experiment, { out })).done).toBe(8);
  });

  it('refuses a missing module before it writes anything', async () => {
    const out = join(scratchFolder(), 'out');
    const broken = parseExperiment({ ...SETTINGS, attackers: [{ kind: 'module', path: 'none.mjs' }] });
    await expect(runExperiment(broken, { out })).rejects.toThrow(/none\.mjs/);
    expect(existsSync(out)).toBe(false);
  });

  it('names the trial whose worker died', async () => {
    const out = scratchFolder();
    writeFileSync(join(out, 'quits.mjs'), 'export default () => ({ move: () => process.exit(3) })');
    const dying = parseExperiment({ ...SETTINGS, attackers: [{ kind: 'module', path: 'quits.mjs' }] }, 'mine', out);
    await expect(runExperiment(dying, { out, workers: 1 })).rejects.toThrow(
      'trial 0 (ao against quits, seed 1): its worker crashed: it exited with status 3',
    );
  });
});

describe('merging', () => {
  it('gives the results of the whole run, with the logs in reach', async () => {
    const out = copyOf(sharded);
    expect(await mergeShards([out], out)).toEqual({ shards: 2, trials: 8 });
    expect(await resultsIn(out)).toEqual(await resultsIn(whole));
    expect({ ...(await readManifest(out)), startedMs: 0 }).toEqual({ ...(await readManifest(whole)), startedMs: 0 });
    for (const { log } of await trialsIn(out)) expect(existsSync(join(out, log!, 'events.ndjson'))).toBe(true);
  });

  const editManifest = (folder: string, from: RegExp, to: string) =>
    writeFileSync(manifestPath(folder), readFileSync(manifestPath(folder), 'utf8').replace(from, to));

  it.each<[RegExp, (out: string) => void]>([
    [/missing: shard 2 of 2\n.*Run again: 2$/, (out) => rmSync(shard(out, 2), { recursive: true })],
    [/unfinished: shard 1 of 2/, (out) => editLines(shard(out, 1), (lines) => lines.slice(0, -1))],
    [/shard 1 is repeated/, (out) => cpSync(shard(out, 1), shard(out, 2), { recursive: true })],
    [/found trial 0 twice/, (out) => editLines(shard(out, 1), (lines) => [...lines, lines[0]])],
    [/belongs to another shard/, (out) => cpSync(trialsPath(shard(out, 2)), trialsPath(shard(out, 1)))],
    [/settings, files or irsd version differ/, (out) => editManifest(shard(out, 2), /"fingerprint": "/, '$&x')],
    [/one of 3 shards/, (out) => editManifest(shard(out, 2), /"count": 2/, '"count": 3')],
    [
      /trials\.ndjson: line 2: expected a JSON object/,
      (out) => editLines(shard(out, 1), (lines) => lines.with(1, '{\n')),
    ],
  ])('writes nothing when %s', async (message, damage) => {
    const out = copyOf(sharded);
    damage(out);
    await expect(mergeShards([out], out)).rejects.toThrow(message);
    expect(existsSync(manifestPath(out))).toBe(false);
  });
});

it('reads the stored samples of each format', async () => {
  const folder = join(projectRoot, 'test-support/samples/results-1');
  const { settings } = await loadExperiment(join(folder, '../experiment-1.yaml'));
  expect(await readManifest(folder)).toMatchObject({ trials: 4, seeds: settings.seeds, sweep: settings.sweep });
  const [ao, , nash] = await trialsIn(folder);
  expect([ao.design?.trace?.length, nash.design?.eveMix?.length]).toEqual([7, expect.any(Number)]);
  const { pairings } = await summariseExperiment(folder);
  const [pairing] = pairings;
  expect(pairing).toMatchObject({ defender: 'ao', attacker: 'late', trials: 1, rounds: 2, below: 0 });
  expect(pairing.rate).toBeCloseTo((ao.rounds[0].truth!.secrecy + ao.rounds[1].truth!.secrecy) / 2, 12);
  expect(pairings.map(({ below }) => below)).toEqual([0, 1, 0, 1]);
});
