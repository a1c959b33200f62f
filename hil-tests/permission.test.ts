// Ways in which "Alice may send" could be false, each tried from outside against the real process and mosquitto.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createEmulator, serveEmulator } from '../src/emulators/emulator.js';
import { channelToJson } from '../src/formats/channel-file.js';
import { generateChannel, sceneSchema } from '../src/room/scene.js';
import { evaluate } from '../src/solvers/evaluate.js';
import { runIrsd, startIrsd } from '../test-support/cli.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { scratchFolder } from '../test-support/files.js';
import { until } from '../test-support/wait.js';
import { listenAsAlice } from './support/alice.js';
import { PREFIX, startLab, writeConfig } from './support/lab.js';
import { startMosquitto } from './support/mosquitto.js';
import { startRelay } from './support/relay.js';

const roomOf = (seed: number, positions = {}, eveCells = 4) =>
  generateChannel(sceneSchema.parse({ seed, positions }), {
    antennas: 2,
    powerDbm: 46,
    surfaces: { bob: { cells: 16, codebook: 4 }, eve: { cells: eveCells, codebook: 2 } },
  });

async function startBench(changes: object = {}) {
  const bob = createEmulator({ driver: 'native', rows: 4, columns: 4, levels: 4 });
  const lab = await startLab({ bob });
  const [served, relay] = [await serveEmulator(bob, 'tcp://127.0.0.1:0'), await startRelay(lab.broker.port)];
  onTestFinished(() => served.close());
  const mqtt = { url: relay.url, prefix: PREFIX, control: true };
  const surfaces = { bob: { driver: 'native', url: served.url } };
  const settings = { ...lab.config, mqtt, surfaces, solver: { effort: 'low' }, ...changes };
  const config = writeConfig(settings);
  const alice = await listenAsAlice(lab, false);
  const latches: { atMs: number; wasOnAir: boolean }[] = [];
  bob.latches.subscribe(() => latches.push({ atMs: Date.now(), wasOnAir: alice.onAir !== undefined }));
  const [designs, statuses] = [await lab.watch('design'), await lab.watch('status')];
  const tell = (topic: string, message: object = {}, retain = false) =>
    lab.session.publish(`${PREFIX}/${topic}`, JSON.stringify(message), { retain });
  const ask = async (name: string, message?: object) => {
    const answers = await lab.watch(`response/${name}`);
    tell(`request/${name}`, message);
    return until(`the answer to ${name}`, () => answers[0]);
  };
  const start = () => startIrsd(['run', config.path, '--no-http']);
  return { ...lab, ...config, settings, bob, relay, alice, latches, designs, statuses, tell, ask, start };
}

describe('a newer channel', () => {
  async function startOnChannels(channel: object = {}) {
    const bench = await startBench({ channel: { source: 'mqtt', ...channel }, receivers: undefined });
    bench.tell('channel', channelToJson(roomOf(1)), true);
    const daemon = bench.start();
    const { design } = await until('Alice to send', () => bench.alice.onAir);
    return { ...bench, daemon, design };
  }

  it.each([
    ['while paused', 'pause', {}],
    ['when its solve fails', 'solver', { method: 'nash', rounds: 1, draws: 1 }],
  ])('takes the old rate off offer %s', async (_, request, body) => {
    const bench = await startOnChannels();
    const room = roomOf(2, { eve: [5, 0] }, request === 'pause' ? 4 : 8192);
    if (request === 'solver') await bench.ask('pause');
    await bench.ask(request, body);
    bench.tell('channel', channelToJson(room));
    if (request === 'solver') await bench.ask('resume');
    const { certified } = evaluate(room, bench.design).rate;
    expect(certified).toBeLessThan(0);
    await until('the true rate', () => Math.abs(bench.designs.at(-1).rate.certified - certified) < 0.01, 20_000);
    expect(bench.alice.onAir).toBeUndefined();
  });

  it('is no fresher for a reload, or for a restart', async () => {
    const bench = await startOnChannels({ staleAfterMs: 4000 });
    await until('staleness', () => bench.designs.at(-1).withdrawn?.includes('nothing has confirmed'));
    const since = bench.designs.length;
    const results = () => ofType(bench.events(), 'result').length;
    writeFileSync(bench.path, JSON.stringify({ ...bench.settings, sounding: { retries: 1 } }));
    bench.daemon.child.kill('SIGHUP');
    await until('a cycle on the new bench', () => results() === 2);
    bench.daemon.child.kill('SIGTERM');
    await bench.daemon.ended;
    const { output } = bench.start();
    await until('a cycle of the next run', () => output.stdout);
    expect(bench.designs.slice(since).filter(({ transmit }) => transmit)).toEqual([]);
  });
});

describe("Bob's surface", () => {
  it('moves only once a transmitter that knows no permits has heard the withdrawal', async () => {
    const bench = await startBench({ tracking: { enabled: false }, intervalMs: 20 });
    bench.start();
    await until('ten designs', () => bench.designs.filter(({ transmit }) => transmit).length >= 10);
    await until('Alice to send', () => bench.alice.onAir);
    expect(bench.latches.filter(({ wasOnAir }) => wasOnAir)).toEqual([]);
  });

  it('stays while the link to the broker is stalled, and irsd says why', async () => {
    const simulated = { kind: 'simulated' };
    const changes = { receivers: { bob: simulated, eve: simulated }, tracking: { enabled: false }, intervalMs: 1500 };
    const bench = await startBench(changes);
    const { output } = bench.start();
    await until('Alice to send', () => bench.alice.onAir);
    bench.relay.stall();
    await until(
      'a complaint, or a move',
      () => output.stderr.includes('has not confirmed') || bench.latches.at(-1)!.wasOnAir,
    );
    expect(bench.bob.cells()).toEqual(bench.alice.onAir?.action.states);
    const { length } = bench.latches;
    bench.relay.stall(false);
    await until('the next sounding', () => bench.latches.length > length);
  });

  it.each([
    ['pause', 'resume'],
    ['pattern', 'resume'],
  ])('stays for the whole of a dwell that was granted before %s and %s', async (first, second) => {
    const bench = await startBench({ solver: { method: 'hop', effort: 'low' }, hop: { dwellMs: 1500 } });
    const hops = await bench.watch('hop');
    bench.start();
    const { startMs, dwellMs } = await until('a hop', () => hops[0]);
    await bench.ask(first, first === 'pattern' ? { pattern: Array(16).fill(1) } : {});
    await bench.ask(second);
    const next = await until('the next move', () => bench.latches.find(({ atMs }) => atMs > startMs));
    expect(next.atMs).toBeGreaterThanOrEqual(startMs + dwellMs);
  });
});

describe('requests', () => {
  it('count in their order: pause and then resume ends running', async () => {
    const bench = await startBench();
    bench.start();
    await until('Alice to send', () => bench.alice.onAir);
    await Promise.all([bench.ask('pause'), bench.ask('resume')]);
    expect((await bench.ask('status')).answer.paused).toBe(false);
  });

  it('leave a pattern that was set by hand, though a change of solver came just before', async () => {
    const bench = await startBench({ tracking: { enabled: false }, intervalMs: 0, sounding: { settleMs: 20 } });
    bench.start();
    await until('a sounding', () => bench.latches.length > 3);
    const pattern = Array(16).fill(1);
    await bench.ask('solver', { seed: 2 });
    await bench.ask('pattern', { pattern });
    await sleep(1000);
    expect([bench.bob.cells(), bench.alice.onAir]).toEqual([pattern, undefined]);
  });
});

describe('what the receivers measure', () => {
  async function resultsOf(changes: object, cycles: number) {
    const config = writeConfig({ ...SMALL_BENCH, ...changes });
    const { status, stderr } = await runIrsd(['run', config.path, '--cycles', String(cycles)]);
    expect(status, stderr).toBe(0);
    return { results: ofType(config.events(), 'result'), stderr };
  }

  it("leaves Alice silent when the estimate's error eats the certified rate", async () => {
    const { results } = await resultsOf({ channel: { source: 'simulation', error: 1.5 } }, 1);
    const [{ rate, transmit }] = results;
    expect([rate.certified > 0, rate.withinError! < 0, transmit]).toEqual([true, true, false]);
  });

  it('withdraws a design that measures far below its promise, though above zero', async () => {
    const { results, stderr } = await resultsOf({ attacker: { kind: 'sleeper' } }, 3);
    for (const { measured, rate, transmit } of results.slice(1)) {
      expect([measured!.secrecy > 0, measured!.secrecy < rate.withinError! - 3, transmit]).toEqual([true, true, false]);
    }
    expect(stderr).toContain('in play');
  });

  it('withdraws a mix whose mean falls short', async () => {
    const hopping = { solver: { method: 'hop', effort: 'low' }, hop: { dwellMs: 0 } };
    const { results, stderr } = await resultsOf({ ...hopping, attacker: { kind: 'sleeper' } }, 3);
    expect(results.map(({ transmit }) => transmit)).toEqual([false, false, false]);
    expect(stderr).toContain('in play');
  });

  it('is not believed of a simulated Eve beside a real Bob', async () => {
    const bench = await startBench();
    const receivers = { ...bench.config.receivers, eve: { kind: 'simulated' } };
    writeFileSync(bench.path, JSON.stringify({ ...bench.settings, receivers }));
    const { stderr } = await runIrsd(['run', bench.path, '--cycles', '1']);
    expect(stderr).toContain('receivers.eve is simulated while receivers.bob is real');
    expect(bench.designs.filter(({ transmit }) => transmit)).toEqual([]);
  });
});

describe('a broker that drops the design', () => {
  const accessList = () => {
    const path = join(scratchFolder(), 'acl');
    writeFileSync(path, `topic readwrite #\ntopic deny ${PREFIX}/design\n`);
    return `acl_file ${path}`;
  };

  it.each([
    ['its size limit', () => 'message_size_limit 520'],
    ['its limit on packets', () => 'max_packet_size 520'],
    ['its access list', accessList],
  ])('by %s shows in the status and the log', async (_, setting) => {
    const broker = await startMosquitto(['allow_anonymous true', setting()]);
    const surfaces = { bob: { driver: 'simulated', rows: 16, columns: 16 } };
    const changes = { mqtt: { url: broker.url, prefix: PREFIX }, channel: { source: 'simulation' }, intervalMs: 500 };
    const config = writeConfig({ ...SMALL_BENCH, ...changes, surfaces });
    const { output } = startIrsd(['run', config.path, '--no-http']);
    await until('the complaint', () => output.stderr.includes(`does not deliver ${PREFIX}/design`), 20_000);
    const last = () => ofType(config.events(), 'result').at(-1);
    await until('a cycle that says no', () => last()?.transmit === false && last()?.reason?.includes('broker'));
  });
});
