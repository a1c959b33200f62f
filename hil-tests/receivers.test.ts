import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import type { ComplexList } from '../src/math/complex.js';
import type { Reading, ReadingKind } from '../src/model/reading.js';
import { createEmulator, serveEmulator } from '../src/emulators/emulator.js';
import { runIrsd } from '../test-support/cli.js';
import { ofType } from '../test-support/daemon.js';
import { scratchFolder } from '../test-support/files.js';
import { startInstrument } from '../test-support/scpi-instrument.js';
import { until } from '../test-support/wait.js';
import { PREFIX, startLab, writeConfig } from './support/lab.js';
import { startPython } from './support/python.js';

const NAMES = ['bob', 'eve'] as const;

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
    heard.push(NAMES.map((name) => lab.scene.read(name, reading)));
    NAMES.forEach((name, index) => writeFileSync(join(folder, name), JSON.stringify(heard.at(-1)![index])));
  };
  listen();
  board.latches.subscribe(listen);

  /** Runs one cycle, and checks that each logged reading is what the room gave under the pattern logged before it. */
  async function runAndCheck(receiverOf: (name: string) => object) {
    const [bob, eve] = NAMES.map((name) => ({
      ...lab.config.receivers.bob,
      timeoutMs: 20_000,
      ...receiverOf(name),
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
    for (const name of NAMES) {
      const variables = { ROOM_FILE: join(room.folder, name) };
      await startPython('hil-tests/support/room_receiver.py', room.broker.url, [name, '--reading', reading], variables);
    }
    const events = await room.runAndCheck(() => ({}));
    expect(ofType(events, 'fault')[0].cause).toContain('first capture overflowed');
  });

  it('a command', async () => {
    const room = await startRoom('complex', 2);
    await room.runAndCheck((name) => ({ kind: 'command', command: ['cat', name], path: room.folder }));
  });

  it('one network analyser for both receivers', async () => {
    const room = await startRoom('complex', 1);
    const { url } = await startInstrument(() => {
      const [bob, eve] = (room.heard.at(-1) as ComplexList[]).map(({ re, im }) => [0, 0, ...re, ...im]);
      return { 'bob?': bob, 'eve?': eve };
    });
    await room.runAndCheck((name) => ({
      kind: 'scpi',
      url,
      format: 'real64',
      point: 1,
      commands: { data: [`${name}?`] },
    }));
  });
});

describe('examples/receiver.py, as it is shipped', () => {
  it('answers with the noise of its stand-in radio, and outlives a bad request and the broker', async () => {
    const lab = await startRoom('power', 1);
    const { output } = await startPython('examples/receiver.py', lab.broker.url, ['eve2', '--reading', 'power']);
    const readings = await lab.watch('receiver/eve2/reading');
    const ask = (payload: string) => lab.session.publish(`${PREFIX}/receiver/eve2/request`, payload);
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
