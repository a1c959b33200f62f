import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { channelToJson } from '../src/formats/channel-file.js';
import { createEmulator, serveEmulator } from '../src/emulators/emulator.js';
import { runIrsd, startIrsd } from '../test-support/cli.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { externalData, scratchFolder } from '../test-support/files.js';
import { writeScratchFile } from '../test-support/service.js';
import { until } from '../test-support/wait.js';
import { PREFIX, serveOnPty, startLab, writeConfig } from './support/lab.js';

const nativeBoard = () => createEmulator({ driver: 'native', rows: 4, columns: 5, levels: 5 });

async function startNativeLab(changes: object = {}) {
  const bob = nativeBoard();
  const lab = await startLab({ bob });
  const surfaces = { bob: { driver: 'native', url: await serveOnPty(bob) } };
  const config = writeConfig({ ...lab.config, surfaces, tracking: { probes: 0 }, intervalMs: 100, ...changes });
  return { ...lab, ...config, bob, designs: await lab.watch('design'), statuses: await lab.watch('status') };
}

describe('sounding through MQTT receivers', () => {
  it('drives two OpenSourceRIS boards on ptys', async () => {
    const [bob, eve] = [0, 1].map(() => createEmulator({ driver: 'opensourceris' }));
    const lab = await startLab({ bob, eve });
    const surfaces = {
      bob: { driver: 'opensourceris', url: await serveOnPty(bob), group: { rows: 4, columns: 1 } },
      eve: { driver: 'opensourceris', url: await serveOnPty(eve), group: { rows: 8, columns: 4 } },
    };
    const outcome = await runIrsd(['run', writeConfig({ ...lab.config, surfaces }).path, '--cycles', '1']);
    expect(outcome.status, outcome.stderr).toBe(0);

    const designs = await lab.watch('design');
    const design = await until('the retained design', () => designs[0]);
    expect(design).toMatchObject({ retained: true, transmit: true, states: bob.cells(), eveStates: eve.cells() });
    expect(Math.abs(lab.scene.trueRates(design.beamformer).secrecy - design.rate.worstCase)).toBeLessThan(0.1);
  });

  it('drives a five-level board over MQTT', async () => {
    const bob = nativeBoard();
    const lab = await startLab({ bob }, 1);
    const url = `${lab.broker.url}/boards/bob`;
    const served = await serveEmulator(bob, url);
    onTestFinished(() => served.close());
    const designs = await lab.watch('design');
    const { path } = writeConfig({ ...lab.config, surfaces: { bob: { driver: 'native', url } } });
    const outcome = await runIrsd(['run', path, '--cycles', '2']);
    expect(outcome.status, outcome.stderr).toBe(0);

    const design = designs.at(-1);
    expect(design).toMatchObject({ transmit: true, states: bob.cells() });
    expect(Math.abs(lab.scene.trueRates(design.beamformer).secrecy - design.rate.worstCase)).toBeLessThan(0.3);
  });

  it('gives up a run of set length when no receiver answers, and names the topic', async () => {
    const receiver = { kind: 'mqtt', noiseDbm: -90, timeoutMs: 30 };
    const lab = await startNativeLab({ receivers: { bob: receiver, eve: receiver } });
    lab.silenceReceivers();
    const outcome = await runIrsd(['run', lab.path, '--cycles', '1']);
    expect(outcome.status).toBe(1);
    expect(outcome.stderr).toContain(`irsd: no reading on ${PREFIX}/receiver/bob/reading`);
    expect(lab.events().at(-1)).toMatchObject({ type: 'stop', reason: 'failed' });
  });
});

describe('what the transmitter is told', () => {
  it.each(['SIGINT', 'SIGTERM'] as const)('on %s: the design is withdrawn and the log closed', async (signal) => {
    const lab = await startNativeLab();
    const { child, ended } = startIrsd(['run', lab.path]);
    await until('a design', () => lab.designs.at(-1)?.transmit);
    child.kill(signal);
    expect((await ended).status).toBe(0);
    await until('offline', () => lab.statuses.at(-1).state === 'offline');
    expect(lab.designs.at(-1)).toMatchObject({ transmit: false, states: lab.bob.cells() });
    expect(lab.events().at(-1)).toMatchObject({ type: 'stop', reason: 'stopped' });
  });

  it('after a crash: offline by the last will, and the next run withdraws the old design', async () => {
    const lab = await startNativeLab();
    const { child } = startIrsd(['run', lab.path]);
    await until('a design', () => lab.designs.at(-1)?.transmit);
    child.kill('SIGKILL');
    await until('the will', () => lab.statuses.at(-1).state === 'offline');
    let whenOnline: { withdrawn?: string } | undefined;
    await lab.session.subscribe(`${PREFIX}/status`, () => {
      if (lab.statuses.at(-1).state === 'online') whenOnline ??= lab.designs.at(-1);
    });
    startIrsd(['run', lab.path]);
    expect(await until('online', () => whenOnline)).toMatchObject({ transmit: false, withdrawn: 'irsd has restarted' });
  });

  it('after a second daemon has failed to start: status and design again, and no second run log', async () => {
    const lab = await startNativeLab({ intervalMs: 600_000 });
    startIrsd(['run', lab.path]);
    await until('a design', () => lab.designs.at(-1)?.transmit);
    const { runId } = lab.statuses.at(-1);
    expect((await runIrsd(['run', lab.path])).stderr).toContain('another program has it open');
    await until('its farewell', () => lab.statuses.some(({ state }) => state === 'offline'));
    await until('the first again', () => lab.statuses.at(-1).runId === runId);
    expect([lab.statuses.at(-1).state, lab.designs.at(-1).transmit]).toEqual(['online', true]);
    expect(readdirSync(join(lab.folder, 'runs'))).toEqual([runId]);
  });

  it("after an earlier run's late will: online again; beside a rival: a warning", async () => {
    const lab = await startNativeLab({ intervalMs: 600_000 });
    const { output } = startIrsd(['run', lab.path]);
    await until('a cycle', () => output.stdout);
    expect(output.stderr).not.toContain('another irsd');
    lab.session.publish(`${PREFIX}/status`, '{"state": "offline"}', { retain: true });
    await until('the will', () => lab.statuses.some(({ state }) => state === 'offline'));
    await until('online', () => lab.statuses.at(-1).state === 'online');
    lab.session.publish(`${PREFIX}/status`, '{"state": "online", "runId": "rival"}');
    await until('the warning', () => output.stderr.includes(`another irsd also publishes under ${PREFIX}`));
  });

  it('while the board is lost: no certificate, until the pattern is back', async () => {
    const lab = await startNativeLab({ intervalMs: 600_000 });
    startIrsd(['run', lab.path]);
    const { states } = await until('a design', () => lab.designs.find(({ transmit }) => transmit));
    lab.bob.reboot();
    lab.bob.hang();
    await until('the withdrawal', () => lab.designs.at(-1).withdrawn?.includes('unknown'));
    await until('the status', () => lab.statuses.at(-1).boards.bob === 'unknown');
    lab.bob.hang(0);
    await until('the design again', () => lab.designs.at(-1).transmit);
    expect(lab.bob.cells()).toEqual(states);
  });

  it('after the broker restarts with nothing retained: status and design again', async () => {
    const lab = await startNativeLab({ intervalMs: 600_000 });
    startIrsd(['run', lab.path]);
    await until('a design', () => lab.designs.at(-1)?.transmit);
    await lab.broker.kill();
    await until('the outage', () => !lab.session.connected);
    lab.designs.length = lab.statuses.length = 0;
    await lab.broker.restart();
    await until('both topics', () => lab.designs.at(-1)?.transmit && lab.statuses.at(-1)?.state === 'online');
  });

  it('with hop: the mix is retained, and each draw is sent unretained', async () => {
    const [bob, eve] = [nativeBoard(), createEmulator({ driver: 'native', rows: 1, columns: 4, levels: 2 })];
    const lab = await startLab({ bob, eve });
    const surfaces = {
      bob: { driver: 'native', url: await serveOnPty(bob) },
      eve: { driver: 'native', url: await serveOnPty(eve) },
    };
    const hops = await lab.watch('hop');
    const hopping = { solver: { method: 'hop', effort: 'low' }, hop: { dwellMs: 10, perCycle: 12 } };
    const outcome = await runIrsd(['run', writeConfig({ ...lab.config, surfaces, ...hopping }).path, '--cycles', '1']);
    expect(outcome.status, outcome.stderr).toBe(0);
    expect(hops.map(({ hop }) => hop)).toEqual([...Array(12).keys()]);
    expect(hops.at(-1)).toMatchObject({ states: bob.cells(), dwellMs: 10 });

    const [lateHops, designs] = [await lab.watch('hop'), await lab.watch('design')];
    const design = await until('the retained design', () => designs[0]);
    expect(lateHops).toEqual([]);
    for (const { states, beamformer } of hops)
      expect(design.mix).toContainEqual(expect.objectContaining({ states, beamformer }));
  });
});

it('takes channels from an MQTT topic, and keeps the design through a bad one', async () => {
  const lab = await startNativeLab({ channel: { source: 'mqtt' } });
  const { output } = startIrsd(['run', lab.path]);
  lab.session.publish(`${PREFIX}/channel`, JSON.stringify(channelToJson(lab.scene.channel)), { retain: true });
  const design = await until('a design', () => lab.designs.find(({ transmit }) => transmit));
  lab.session.publish(`${PREFIX}/channel`, '{"format": "irsd-csi/1"}');
  await until('the complaint', () => output.stderr.includes('keep the last good design'));
  expect(lab.designs.at(-1)).toBe(design);
  expect(lab.bob.cells()).toEqual(design.states);
});

it("exits although a user's module keeps a timer running", async () => {
  const module = 'setInterval(() => {}, 1000); export default () => ({ move: () => [0, 0, 0, 0] });';
  const attacker = { kind: 'module', path: writeScratchFile('eve.mjs', module) };
  const outcome = await runIrsd(['run', writeConfig({ ...SMALL_BENCH, attacker }).path, '--cycles', '1']);
  expect(outcome.status, outcome.stderr).toBe(0);
});

it('touches no board when the channel file is bad', async () => {
  const bob = createEmulator({ driver: 'opensourceris' });
  const surfaces = { bob: { driver: 'opensourceris', url: await serveOnPty(bob) } };
  const channel = {
    source: 'file',
    path: join(import.meta.dirname, '../test-support/reference/channels/paper-even.json'),
  };
  const outcome = await runIrsd(['run', writeConfig({ surfaces, channel }).path]);
  expect(outcome.status).toBe(2);
  expect(outcome.stderr).toContain('found 4 cells, expected 256');
  expect(bob.traffic.bytesIn).toBe(0);
});

it('goes from real measurements to a pattern on an OpenSourceRIS', async (context) => {
  const soundings = externalData(context, 'measured/columns-power.csv');
  const path = join(scratchFolder(), 'csi.json');
  expect((await runIrsd(['estimate', soundings, '--power-dbm', '0', '--noise-dbm', '-90', '--out', path])).status).toBe(
    0,
  );
  expect(JSON.parse(readFileSync(path, 'utf8')).format).toBe('irsd-csi/1');

  const bob = createEmulator({ driver: 'opensourceris' });
  const surfaces = { bob: { driver: 'opensourceris', url: await serveOnPty(bob) } };
  const config = writeConfig({ surfaces, channel: { source: 'file', path } });
  expect((await runIrsd(['run', config.path, '--cycles', '1'])).status).toBe(0);
  const [{ design }] = ofType(config.events(), 'design');
  expect(bob.cells()).toEqual(design.states);
  expect(design.states).toEqual(design.states.map((_, cell) => design.states[cell % 16]));
  expect(design.transmit).toBe(true);
});
