import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { ComplexList } from '../src/math/complex.js';
import { PARTIES } from '../src/model/channel.js';
import type { Reading, ReadingKind } from '../src/model/reading.js';
import { createEmulator, serveEmulator } from '../src/emulators/emulator.js';
import { runIrsd, startIrsd, startProcess } from '../test-support/cli.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import { startInstrument } from '../test-support/scpi-instrument.js';
import { until } from '../test-support/wait.js';
import { PREFIX, startLab, writeConfig } from './support/lab.js';

async function startPython(script: string, url: string, args: string[] = [], variables: object = {}) {
  const env = { ...process.env, PYTHONPATH: join(projectRoot, 'examples'), PYTHONDONTWRITEBYTECODE: '1', ...variables };
  const argv = [join(projectRoot, script), '--url', url, '--prefix', PREFIX, ...args];
  const started = startProcess('/usr/bin/python3', argv, { env });
  await until(`${script} to subscribe`, () => {
    expect(started.output.status, started.output.stderr).toBeNull();
    return started.output.stderr.includes('listening');
  });
  return started;
}

/** A board in a room. What each receiver hears is in the file of its name, before the board acknowledges. */
async function startRoom(reading: ReadingKind, antennas: number) {
  const board = createEmulator({ driver: 'native', rows: 2, columns: 4, levels: 4 });
  const lab = await startLab({ bob: board }, antennas, reading);
  lab.silenceReceivers();
  const served = await serveEmulator(board, 'tcp://127.0.0.1:0');
  onTestFinished(() => served.close());
  const folder = scratchFolder();
  const heard: Reading[][] = [];
  const listen = (): void => {
    heard.push(PARTIES.map((party) => lab.scene.read(party, reading)));
    PARTIES.forEach((party, index) => writeFileSync(join(folder, party), JSON.stringify(heard.at(-1)![index])));
  };
  listen();
  board.latches.subscribe(listen);

  /** Runs one cycle, and checks that each logged reading is what the room gave under the pattern logged before it. */
  async function runAndCheck(receiverOf: (party: string) => object) {
    const [bob, eve] = PARTIES.map((party) => ({
      ...lab.config.receivers.bob,
      timeoutMs: 20_000,
      ...receiverOf(party),
    }));
    const surfaces = { bob: { driver: 'native', url: served.url } };
    const { path, events } = writeConfig({ ...lab.config, surfaces, receivers: { bob, eve } });
    const held = [board.cells().join()];
    board.latches.subscribe((cells) => held.push(cells.join()));
    const { status, stderr } = await runIrsd(['run', path, '--cycles', '1']);
    expect(status, stderr).toBe(0);

    const rounded = (value: unknown) =>
      JSON.stringify(value, (_, inner: unknown) => (typeof inner === 'number' ? inner.toPrecision(9) : inner));
    let pattern = '';
    for (const event of events()) {
      if (event.type === 'command') pattern = event.states.join();
      if (event.type !== 'reading') continue;
      const candidates = heard.filter((_, index) => held[index] === pattern).map(rounded);
      expect(candidates).toContain(rounded([event.readings.bob, event.readings.eve]));
    }
    expect(ofType(events(), 'reading').length).toBeGreaterThan(8);
    expect(board.cells()).toEqual(ofType(events(), 'design').at(-1)!.design.states);
    return events();
  }
  return { ...lab, folder, heard, runAndCheck };
}

describe('the built daemon sounds through', () => {
  it.each([
    ['complex', 2],
    ['power', 1],
  ] as const)('examples/receiver.py, reading %s', async (reading, antennas) => {
    const room = await startRoom(reading, antennas);
    for (const party of PARTIES) {
      const variables = { ROOM_FILE: join(room.folder, party) };
      await startPython(
        'hil-tests/support/room_receiver.py',
        room.broker.url,
        [party, '--reading', reading],
        variables,
      );
    }
    const events = await room.runAndCheck(() => ({}));
    expect(ofType(events, 'fault')[0].cause).toContain('first capture overflowed');
  });

  it('a command', async () => {
    const room = await startRoom('complex', 2);
    await room.runAndCheck((party) => ({ kind: 'command', command: ['cat', party], path: room.folder }));
  });

  it('one network analyser for both receivers', async () => {
    const room = await startRoom('complex', 1);
    const { url } = await startInstrument(() => {
      const [bob, eve] = (room.heard.at(-1) as ComplexList[]).map(({ re, im }) => [0, 0, ...re, ...im]);
      return { 'bob?': bob, 'eve?': eve };
    });
    await room.runAndCheck((party) => ({
      kind: 'scpi',
      url,
      format: 'real64',
      point: 1,
      commands: { data: [`${party}?`] },
    }));
  });
});

describe('examples/receiver.py, as it is shipped', () => {
  it('answers with the noise of its stand-in radio, and outlives a bad request and the broker', async () => {
    const lab = await startRoom('power', 1);
    const { output } = await startPython('examples/receiver.py', lab.broker.url, ['eve', '--reading', 'power']);
    const readings = await lab.watch('receiver/eve/reading');
    const ask = (payload: string) => lab.session.publish(`${PREFIX}/receiver/eve/request`, payload);
    ask('[not json');
    ask('{"id": "first"}');
    // Two parts of 1e-12 W each.
    expect(await until('a reading', () => readings[0])).toMatchObject({
      id: 'first',
      powerDbm: expect.closeTo(-87, -0.3),
    });

    await lab.broker.kill();
    await lab.broker.restart();
    await until('a second subscription', () => output.stderr.match(/listening/g)!.length === 2);
    await until('another reading', () => ask('{"id": "second"}') && readings.at(-1).id === 'second');
  });
});

describe('examples/transmitter.py', () => {
  async function startAlice(changes: object) {
    const lab = await startRoom('complex', 2);
    const { output } = await startPython('examples/transmitter.py', lab.broker.url);
    const [designs, hops, pilots] = [await lab.watch('design'), await lab.watch('hop'), await lab.watch('pilot')];
    const { path } = writeConfig({ ...SMALL_BENCH, mqtt: lab.config.mqtt, intervalMs: 600_000, ...changes });
    const actions = (): (ComplexList & { action: string })[] =>
      output.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    const untilIt = (action: string) => until(`Alice to ${action}`, () => actions().at(-1)?.action === action);
    const sent = (name: string) => actions().flatMap(({ action, ...weights }) => (action === name ? [weights] : []));
    return { ...lab, daemon: startIrsd(['run', path, '--json']), designs, hops, pilots, actions, untilIt, sent };
  }

  it("sends sounding's beamformers, then the design's, and mutes when irsd dies", async () => {
    const receiver = { kind: 'simulated', reading: 'power' };
    const surfaces = { bob: { driver: 'simulated', rows: 2, columns: 2, levels: 4 } };
    const alice = await startAlice({ surfaces, receivers: { bob: receiver, eve: receiver } });
    const design = await until('a design', () => alice.designs.find(({ transmit }) => transmit));
    await alice.untilIt('secret');
    expect(alice.sent('secret')).toEqual([design.beamformer]);
    const texts = (beamformers: ComplexList[]) => new Set(beamformers.map((weights) => JSON.stringify(weights)));
    const asked = texts(alice.pilots.map(({ beamformer }) => beamformer));
    expect(asked.size).toBeGreaterThan(2);
    expect(texts([...alice.sent('pilot'), design.beamformer])).toEqual(asked.add(JSON.stringify(design.beamformer)));

    alice.daemon.child.kill('SIGKILL');
    await alice.untilIt('mute');
    expect(alice.designs.at(-1).transmit).toBe(true);
  });

  it('mutes while the design is withdrawn for each new sounding', async () => {
    const alice = await startAlice({ tracking: { enabled: false }, intervalMs: 20 });
    await until('three designs on the air', () => alice.sent('secret').length >= 3);
    const firstActions = alice.actions().map(({ action }) => action);
    expect(firstActions.slice(0, 6)).toEqual(['mute', 'secret', 'mute', 'secret', 'mute', 'secret']);
  });

  it('mutes while the broker is frozen', async () => {
    const alice = await startAlice({});
    await alice.untilIt('secret');
    alice.broker.freeze();
    await alice.untilIt('mute');
    alice.broker.thaw();
    await alice.untilIt('secret');
  });

  it("sends each hop's beamformer, and mutes after the last dwell", async () => {
    const alice = await startAlice({ solver: { method: 'hop', effort: 'low' }, hop: { dwellMs: 500, perCycle: 4 } });
    await until('the cycle to end', () => alice.daemon.output.stdout !== '' && alice.hops.length === 4);
    await alice.untilIt('mute');
    expect(alice.designs.at(-1).transmit).toBe(true);
    expect(alice.sent('secret').length).toBeGreaterThan(0);
    const drawn = alice.hops.map(({ beamformer }) => beamformer);
    for (const weights of alice.sent('secret')) expect(drawn).toContainEqual(weights);
  });
});
