import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { createEmulator } from '../src/emulators/emulator.js';
import { MqttSession } from '../src/transports/mqtt-session.js';
import { atEnd } from '../test-support/cleanup.js';
import { runIrsd, startIrsd, startProcess } from '../test-support/cli.js';
import { ofType, SMALL_BENCH } from '../test-support/daemon.js';
import { projectRoot, scratchFolder } from '../test-support/files.js';
import { restingBench, TOKEN, withToken, writeScratchFile } from '../test-support/service.js';
import { freePort, until } from '../test-support/wait.js';
import { PREFIX, serveOnPty, startLab, writeConfig } from './support/lab.js';
import { startRun, watchLargeSolve } from './support/service.js';
import { BROKER_PASSWORD, makeCertificate, startSecureMosquitto } from './support/tls.js';

async function startNativeLab() {
  const board = createEmulator({ driver: 'native', rows: 2, columns: 4, levels: 2 });
  const lab = await startLab({ bob: board });
  const surfaces = { bob: { driver: 'native', url: await serveOnPty(board) } };
  return { ...lab, board, config: { ...lab.config, surfaces, solver: { effort: 'low' }, intervalMs: 300 } };
}

it('irsd ctl steers a daemon over HTTPS, and follows it to its stop', async () => {
  const lab = await startNativeLab();
  const certificate = makeCertificate();
  const experiments = [
    { name: 'here', bench: 'daemon', path: writeScratchFile('here.yaml', 'attackers: [absent]\nrounds: 1') },
  ];
  const run = await startRun({
    ...lab.config,
    experiments,
    onStop: 'zero',
    http: withToken({ port: await freePort(), ...certificate }),
  });
  const flags = ['ctl', '--config', run.path, '--ca-file', certificate.certFile];
  const ctl = (...args: string[]) => runIrsd([...flags, ...args]);
  const follower = startIrsd([...flags, 'events', '--follow']);
  await until('a cycle', () => follower.output.stdout.includes('robust: certified'));

  expect(JSON.parse((await ctl('method', 'greedy', '--seed', '7', '--json')).stdout).method).toBe('greedy');
  expect((await ctl('pattern', '--grid', writeScratchFile('grid.csv', '1,1,1,0\n1,0,0,0\n'))).stdout).toMatch(
    /State +paused/,
  );
  expect(lab.board.cells().join('')).toBe('11101000');
  expect(await ctl('attacker', 'lerner')).toMatchObject({ status: 2, stderr: expect.stringContaining('"learner"') });

  // The trial speaks on the daemon's topics, and signs off as offline.
  const statuses = await lab.watch('status');
  const experiment = await ctl('experiment', 'start', 'here', '--wait');
  expect(experiment.stdout, experiment.stderr).toContain('here: finished, 1 of 1 trials');
  await until('the daemon to be online again', () => statuses.at(-1).state === 'online' && statuses.at(-1).paused);
  expect((await ctl('resume')).status).toBe(0);

  const stranger = await runIrsd(['ctl', '--url', run.url, '--ca-file', certificate.certFile, 'status']);
  expect(stranger).toMatchObject({ status: 2, stderr: expect.stringContaining('--token-file') });
  run.child.kill('SIGTERM');
  expect(await follower.ended).toMatchObject({ status: 0, stdout: expect.stringContaining('the run has stopped') });
  expect(lab.board.cells().join('')).toBe('00000000');
  await run.ended;
  expect(await ctl('status')).toMatchObject({ status: 1, stderr: expect.stringContaining('nothing listens there') });
});

it('irsd ctl events --follow fails when the daemon dies', async () => {
  const run = await startRun({
    ...restingBench(),
    channel: { ...restingBench().channel, watch: false },
    intervalMs: 100,
  });
  const follower = startIrsd(['ctl', '--url', run.url, 'events', '--follow']);
  await until('an event', () => follower.output.stdout);
  run.child.kill('SIGKILL');
  expect(await follower.ended).toMatchObject({ status: 1, stderr: expect.stringMatching(/^irsd: lost irsd/) });
});

it('takes requests over MQTT only if told to, and never a retained one', async () => {
  const lab = await startNativeLab();
  const [pauses, patterns, events] = await Promise.all(['response/pause', 'response/pattern', 'event'].map(lab.watch));
  const ask = (name: string, body: object, retain = false) =>
    lab.session.publish(`${PREFIX}/request/${name}`, JSON.stringify(body), { retain });

  const deaf = await startRun(lab.config);
  ask('pause', { id: 'unheard' });
  await deaf.untilStatus('cycles', ({ cycles }) => cycles > 1);
  ask('pause', { id: 'stale' }, true);
  deaf.child.kill('SIGTERM');
  await deaf.ended;
  expect([pauses, events, ofType(deaf.events(), 'control')]).toEqual([[], [], []]);

  const run = await startRun({ ...lab.config, mqtt: { ...lab.config.mqtt, control: true } });
  await until('the complaint', () => run.output.stderr.includes('ignored a retained request'));
  await until('a result', () => ofType(events, 'result').length > 0);
  expect([pauses, (await run.status()).paused]).toEqual([[], false]);

  ask('pattern', { id: 'huge', pattern: '0'.repeat(300_000) });
  lab.session.publish(`${PREFIX}/request/pattern`, `{"id":${'['.repeat(100_000)}${']'.repeat(100_000)}}`);
  ask('pattern', { id: 'short', pattern: [1] });
  ask('pattern', { id: 7, pattern: '0xe8' });
  await until('four answers', () => patterns.length === 4);
  expect(patterns).toMatchObject([
    { ok: false, error: { code: 'too-large' } },
    { ok: false },
    { id: 'short', ok: false, error: { code: 'bad-input' } },
    { id: 7, ok: true, answer: { paused: true } },
  ]);
  expect(lab.board.cells().join('')).toBe('11101000');
});

it('lets no secret into its log, its run record, its status or its topics', async () => {
  const broker = await startSecureMosquitto();
  const session = await MqttSession.connect({ url: broker.url, ...broker.access });
  atEnd(() => session.close());
  const heard: string[] = [];
  for (const topic of ['status', 'design', 'event']) {
    await session.subscribe(`irsd/${topic}`, ({ payload }) => heard.push(payload.toString()));
  }
  const url = broker.url.replace('//', `//lab:${BROKER_PASSWORD}@`);
  const mqtt = { url, caFile: broker.access.caFile, control: true };
  const config = { ...restingBench(), mqtt, http: { port: 0, tokenEnv: 'LAB_TOKEN' } };
  const env = { ...process.env, LAB_TOKEN: TOKEN, IRSD_LOG: 'debug', IRSD_LOG_FORMAT: 'json' };
  const run = await startRun(config, TOKEN, { env });
  await until('an event', () => heard.some((message) => message.includes('"result"')));

  const wrong = await run.call('/api/v1/status', { headers: { authorization: `Bearer ${TOKEN}-wrong` } });
  run.child.kill('SIGHUP');
  await until('the reload', () => run.output.stderr.includes('reloaded'));
  writeFileSync(
    run.path,
    JSON.stringify({ ...config, mqtt: { url: url.replace('mqtts', 'http'), password: BROKER_PASSWORD } }),
  );
  run.child.kill('SIGHUP');
  await until('its refusal', () => run.output.stderr.includes('keep the old config'));
  await broker.kill();
  await run.untilStatus('the outage', (status) => status.broker?.connected === false);
  const answers = await Promise.all(['/api/v1/status', '/api/v1/events', '/metrics'].map((path) => run.call(path)));
  run.child.kill('SIGTERM');
  const { stdout, stderr } = await run.ended;

  const files = readdirSync(join(run.folder, 'runs'), { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const records = files.map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'));
  const everything = [stdout, stderr, ...records, ...heard, ...[wrong, ...answers].map(({ body }) => body)].join('\n');
  expect(everything).toContain(broker.url);
  expect(everything).not.toContain(BROKER_PASSWORD);
  expect(everything).not.toContain(TOKEN);
});

it('answers, and keeps up the heartbeat, during a solve for 1,024 elements', async () => {
  const { run, board, status, answersMs, gapsMs } = await watchLargeSolve(50);
  const [{ design }] = ofType(run.events(), 'design');
  const { states, solveMs } = (await run.call('/api/v1/design')).json;
  expect([design, board.cells()]).toEqual([expect.anything(), states]);
  expect(status.surfaces?.bob).toMatchObject({ state: 'ready', retries: 0 });
  // A solve on the main thread would hold both up for the whole of its time.
  expect(Math.max(...answersMs, ...gapsMs)).toBeLessThan(solveMs / 2);
  expect(Math.min(answersMs.length, gapsMs.length)).toBeGreaterThan(10);
});

it('ends a run of set length although a client stays connected, and refuses a busy port before any board', async () => {
  const lab = await startNativeLab();
  const port = await freePort();
  const holder = await startRun({ ...restingBench(), http: { port } });
  const refused = await runIrsd(['run', writeConfig({ ...lab.config, http: { port } }).path]);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('another program listens there') });
  expect(lab.board.traffic.bytesIn).toBe(0);
  holder.child.kill('SIGKILL');
  await holder.ended;

  const { output, ended } = startIrsd(['run', writeConfig(lab.config).path, '--cycles', '4', '--port', String(port)]);
  await until('the dashboard', () => output.stderr.includes('dashboard at'));
  const seen = await holder.follow('stop');
  expect((await ended).status).toBe(0);
  await until('the last event', () => seen.length > 0);
});

it('irsd doctor passes a sound lab without touching a cell, and gives a fix for each fault', async () => {
  const lab = await startNativeLab();
  const path = join(scratchFolder(), 'lab.yaml');
  await runIrsd(['init', path, '--board', 'native', '--url', lab.config.surfaces.bob.url]);
  const edit = (from: string | RegExp, to: string) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to));
  edit('mqtt://127.0.0.1:1883', lab.broker.url);
  edit('irsd/lab', PREFIX);
  edit('antennas: 1', 'antennas: 2\nhttp: { port: 0 }');
  edit(/reading: power/g, 'reading: complex, timeoutMs: 1500');
  const examine = async () => {
    const { status, stdout } = await runIrsd(['doctor', path, '--json']);
    const failed = JSON.parse(stdout).filter(({ outcome }: { outcome: string }) => outcome === 'failed');
    return { status, ...Object.fromEntries(failed.map(({ subject, fix }: Record<string, string>) => [subject, fix])) };
  };
  let latches = 0;
  lab.board.latches.subscribe(() => latches++);
  expect(await examine()).toEqual({ status: 0 });
  expect(latches).toBe(0);

  lab.silenceReceivers();
  edit('driver: native', 'driver: native\n    rows: 9');
  const startIt = expect.stringContaining('receiver.py');
  expect(await examine()).toEqual({
    status: 1,
    'bob board': expect.stringContaining('agree'),
    'bob receiver': startIt,
    'eve receiver': startIt,
  });
  await lab.broker.kill();
  edit(/url: "serial[^"]*"/, `url: "serial://${path}.none"`);
  expect(await examine()).toEqual({
    status: 1,
    broker: expect.stringContaining('mosquitto'),
    'bob port': expect.stringContaining('plug'),
  });
  edit('powerDbm', 'power');
  expect(await examine()).toEqual({ status: 2, config: expect.any(String) });
});

it("runs the API page's Python", async () => {
  const run = await startRun({ ...SMALL_BENCH, http: withToken() }, TOKEN);
  const page = readFileSync(join(projectRoot, 'docs/api.md'), 'utf8');
  const script = /```python\n(.*?)```/s.exec(page)![1].replace('http://127.0.0.1:4773', run.url);
  const { output } = startProcess('python3', ['-u', '-c', script], { env: { ...process.env, IRSD_TOKEN: TOKEN } });
  await until('its output', () => output.stdout.split('\n').length > 4 || output.status !== null);
  expect(output.stdout, output.stderr).toMatch(/^robust -?[\d.]+\nao -?[\d.]+\n(\d+ -?[\d.]+\n)+/);
});
