import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ATTACKER_KINDS } from '../src/attackers/config.js';
import { readStructured } from '../src/formats/structured.js';
import { trialsPath } from '../src/experiments/results.js';
import { createEmulator } from '../src/emulators/emulator.js';
import { irsdBin, runIrsd, startIrsd, startProcess } from '../test-support/cli.js';
import { ofType, readEvents } from '../test-support/daemon.js';
import { resultsIn, TINY_BENCH, trialsIn, writeExperiment } from '../test-support/experiments.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import { until } from '../test-support/wait.js';
import { startEmulator, startEmulatorOnCable } from './support/boards.js';
import { serveOnPty, startLab, writeConfig } from './support/lab.js';
import { startMosquitto } from './support/mosquitto.js';

const BOB = { driver: 'native', rows: 2, columns: 2, levels: 4 } as const;
const EVE = { driver: 'native', rows: 1, columns: 3, levels: 2 } as const;
/** A busy machine must not pass for a board that is silent. */
const PATIENT = { driver: 'native', answerTimeoutMs: 10_000, recoveryTimeoutMs: 30_000 };
const ROBUST = { method: 'robust', effort: 'low' };
const MANY = {
  bench: TINY_BENCH,
  defenders: [{ method: 'ao', draws: 50 }],
  attackers: ['random', { kind: 'learner', budget: 4 }],
  seeds: 30,
  rounds: 2,
};

async function run(path: string, ...flags: string[]): Promise<string> {
  const out = scratchFolder();
  const { status, stderr } = await runIrsd(['experiment', 'run', path, '--out', out, ...flags]);
  expect(status, stderr).toBe(0);
  return out;
}

const linesIn = (out: string) =>
  existsSync(trialsPath(out)) ? readFileSync(trialsPath(out), 'utf8').split('\n').length - 1 : 0;

describe('no round of the tournament falls below its certificate', { timeout: 600_000 }, () => {
  const roundsOf = async (changes: object) => {
    const tournament = await readStructured(join(projectRoot, 'configs/experiments/tournament.yaml'));
    const trials = await trialsIn(await run(writeExperiment({ ...(tournament as object), ...changes }).path));
    const rounds = trials.flatMap((trial) => trial.rounds);
    expect(rounds.filter(({ truth, certified }) => !(truth!.secrecy >= certified))).toEqual([]);
    return { rounds, attackers: new Set(trials.map(({ attacker }) => attacker)) };
  };

  // Against the walker, every round takes a solve.
  it('for robust on every channel, while Eve stands still', async () => {
    const attackers = ATTACKER_KINDS.filter((kind) => kind !== 'walker');
    expect((await roundsOf({ defenders: ['robust'], attackers })).rounds).toHaveLength(attackers.length * 100 * 10);
  });

  it('for every pairing on the first channels', async () => {
    const { rounds, attackers } = await roundsOf({ seeds: 3 });
    expect([attackers, rounds.length]).toEqual([new Set(ATTACKER_KINDS), 3 * ATTACKER_KINDS.length * 3 * 10]);
  });
});

describe('the same file on emulated boards', () => {
  it('gives the very results of the run in memory, over a pty and a broker', async () => {
    const defenders = [ROBUST, { method: 'hop', effort: 'low', rounds: 1 }];
    const attackers = ['best-reply', { kind: 'learner', budget: 4 }, 'sleeper'];
    const { path } = writeExperiment({
      bench: TINY_BENCH,
      defenders,
      attackers,
      seeds: 2,
      rounds: 2,
      hop: { perCycle: 2, dwellMs: 1 },
    });
    const broker = await startMosquitto();
    const [bob, eve] = [await startEmulatorOnCable(BOB), await startEmulator(EVE, `${broker.url}/boards/eve`)];
    const latched: Record<string, unknown> = {};
    bob.emulator.latches.subscribe((cells) => (latched.bob = [...cells]));
    eve.emulator.latches.subscribe((cells) => (latched.eve = [...cells]));
    const surfaces = { bob: { ...PATIENT, url: bob.url }, eve: { ...PATIENT, url: eve.url } };
    const bench = writeConfig({ ...TINY_BENCH, mqtt: { url: broker.url }, surfaces });

    const emulated = await resultsIn(await run(path, '--bench', bench.path));
    expect(emulated).toHaveLength(12);
    expect(emulated).toEqual(await resultsIn(await run(path)));
    expect(latched).toEqual(emulated.at(-1)!.patterns);
  });

  it('measures its rates through radios on the broker, which see only what the boards latched', async () => {
    const { path } = writeExperiment({
      bench: TINY_BENCH,
      defenders: [ROBUST, 'greedy'],
      attackers: ['best-reply', 'random'],
      rounds: 3,
    });
    const emulators = { bob: createEmulator(BOB), eve: createEmulator(EVE) };
    const lab = await startLab(emulators);
    const surfaces = {
      bob: { ...PATIENT, url: await serveOnPty(emulators.bob) },
      eve: { ...PATIENT, url: await serveOnPty(emulators.eve) },
    };
    const designs = await lab.watch('design');
    const roundsIn = async (out: string) => (await trialsIn(out)).flatMap(({ rounds }) => rounds);
    const onBench = await roundsIn(await run(path, '--bench', writeConfig({ ...lab.config, surfaces }).path));
    const inMemory = await roundsIn(await run(path));
    expect(onBench).toHaveLength(12);
    // The radios' noise runs on from trial to trial, so only the first trial meets the same draws.
    expect(onBench.slice(0, 3)).toEqual(inMemory.slice(0, 3).map((round) => ({ ...round, truth: undefined })));
    const gaps = onBench.map(({ measured }, n) => Math.abs(measured!.secrecy - inMemory[n].truth!.secrecy));
    expect(Math.max(...gaps)).toBeLessThan(0.1);
    await until('the last design to be withdrawn', () => designs.at(-1)?.withdrawn === 'the trial is over');
  });

  it('starts a trial again when its board was away', async () => {
    const { cable, url } = await startEmulatorOnCable(BOB);
    const surfaces = { ...TINY_BENCH.surfaces, bob: { driver: 'native', url, recoveryTimeoutMs: 2000 } };
    const { path, out } = writeExperiment({ bench: { ...TINY_BENCH, surfaces }, defenders: [ROBUST], rounds: 1 });
    await cable.unplug();
    const { output, ended } = startIrsd(['experiment', 'run', path, '--out', out]);
    await until('a second attempt', () => output.stderr.includes('trial 0 will start again'));
    await cable.replug();
    expect((await ended).status, output.stderr).toBe(0);
    expect(await trialsIn(out)).toHaveLength(1);
  });
});

it('loses and repeats no trial when killed, interrupted and resumed', async () => {
  const defenders = [ROBUST, { method: 'hop', effort: 'low', rounds: 1 }];
  const { path, out } = writeExperiment({ ...MANY, defenders, seeds: 15, hop: { perCycle: 2 } });
  const args = ['experiment', 'run', path, '--out', out, '--workers', '2'];
  for (const signal of ['SIGKILL', 'SIGINT', 'SIGKILL'] as const) {
    const [before, { child, ended }] = [linesIn(out), startIrsd(args)];
    await until('more trials', () => linesIn(out) > before + 3);
    child.kill(signal);
    const { status, stderr } = await ended;
    if (signal !== 'SIGINT') continue;
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining(`holds ${linesIn(out)} of 60 trials. The same command`),
    ]);
  }
  const kept = await trialsIn(out);
  expect(kept.length).toBeLessThan(60);
  expect((await runIrsd(args)).status).toBe(0);
  expect(await trialsIn(out)).toEqual(expect.arrayContaining(kept));
  expect(await resultsIn(out)).toEqual(await resultsIn(await run(path, '--workers', '1')));
});

it.for([true, false])(
  'stops on a full disk, readably, and goes on once there is room (logs: %s)',
  async (logs, context) => {
    const { path, folder, out } = writeExperiment({ ...MANY, logs });
    const disk = join(folder, 'disk');
    mkdirSync(disk);
    const mount = `mount -t tmpfs -o size=${logs ? 300 : 40}k tmpfs "$0"`;
    if (spawnSync('unshare', ['-rm', 'sh', '-c', mount, disk]).status !== 0) context.skip('cannot mount a small disk');
    const script = `${mount}; "$1" "$2" experiment run "$3" --out "$0/out"; status=$?; cp -r "$0/out" "$4"; exit $status`;
    const args = ['-rm', 'sh', '-c', script, disk, process.execPath, irsdBin, path, out];
    const { status, stderr } = await startProcess('unshare', args).ended;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/cannot write the (run log|results) in .*no space left.*Free some space/),
    ]);
    expect(stderr).toContain(`holds ${linesIn(out)} of 60 trials`);
    expect(linesIn(out)).toBeGreaterThan(0);
    expect(readFileSync(trialsPath(out), 'utf8')).toMatch(/\n$/);
    for (const name of logs ? readdirSync(join(out, 'runs')) : []) {
      const events = readEvents(join(out, 'runs', name));
      expect(events.map(({ seq }) => seq)).toEqual([...events.keys()]);
      expect(ofType(events, 'command').length).toBeGreaterThanOrEqual(ofType(events, 'ack').length);
    }
    expect((await runIrsd(['experiment', 'run', path, '--out', out])).status).toBe(0);
    expect((await trialsIn(out)).map(({ index }) => index)).toEqual([...Array(60).keys()]);
  },
);

it('runs shards, merges them into a report, and replays a trial', async () => {
  const { path, out } = writeExperiment({ ...MANY, seeds: 3 });
  const runShard = (shard: string) => runIrsd(['experiment', 'run', path, '--out', out, '--shard', shard]);
  expect((await runShard('0/3')).status).toBe(2);
  await runShard('2/3');
  const refusal = await runIrsd(['experiment', 'merge', out]);
  expect([refusal.status, refusal.stderr]).toEqual([2, expect.stringContaining('Run again: 1,3')]);
  for (const shard of ['1/3', '3/3']) expect((await runShard(shard)).status).toBe(0);
  const { pairings, report } = JSON.parse((await runIrsd(['experiment', 'merge', out, '--report', '--json'])).stdout);
  expect(pairings).toMatchObject([
    { attacker: 'random', trials: 3 },
    { attacker: 'learner', trials: 3 },
  ]);
  expect(readFileSync(report.html, 'utf8')).toContain('<svg');
  expect((await runIrsd(['replay', join(out, (await trialsIn(out))[0].log!)])).status).toBe(0);
});
