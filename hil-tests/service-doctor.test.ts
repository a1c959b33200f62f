import { expect, it } from 'vitest';
import { examine } from '../src/setup/doctor/examine.js';
import { designSize } from '../src/setup/doctor/design-size.js';
import { solverSettingsSchema } from '../src/solvers/options.js';
import { MqttSession } from '../src/transports/mqtt-session.js';
import { atEnd } from '../test-support/cleanup.js';
import { SMALL_BENCH } from '../test-support/daemon.js';
import { writeScratchFile } from '../test-support/service.js';
import { until } from '../test-support/wait.js';
import { writeConfig } from './support/lab.js';
import { startMosquitto } from './support/mosquitto.js';
import { startRun } from './support/service.js';

const TOPICS = ['status', 'design', 'v2/design', 'permit'];
const LARGE = { surfaces: { bob: { driver: 'simulated', rows: 32, columns: 32 } } };

const accessList = (...lines: string[]) =>
  `acl_file ${writeScratchFile('acl', lines.map((line) => `topic ${line}\n`).join(''))}`;
const allBut = (name: string, access?: string) =>
  accessList(
    ...TOPICS.filter((topic) => topic !== name).map((topic) => `readwrite irsd/${topic}`),
    ...(access ? [`${access} irsd/${name}`] : []),
  );

async function topicsFinding(url: string, changes: object = {}) {
  const { path } = writeConfig({ ...SMALL_BENCH, mqtt: { url }, http: { enabled: false }, ...changes });
  const findings = [];
  for await (const finding of examine(path)) findings.push(finding);
  return findings.find(({ subject }) => subject === 'topics');
}

async function overhear(url: string) {
  const session = await MqttSession.connect({ url });
  atEnd(() => session.close());
  const heard: { topic: string; text: string }[] = [];
  for (const topic of TOPICS) {
    await session.subscribe(`irsd/${topic}`, ({ payload }) => heard.push({ topic, text: payload.toString() }));
  }
  return heard;
}

it.each(['message_size_limit', 'max_packet_size'])("finds a %s below the design's size", async (limit) => {
  const { url } = await startMosquitto(['allow_anonymous true', `${limit} 1500`]);
  expect(await topicsFinding(url)).toMatchObject({ outcome: 'ok' });
  expect(await topicsFinding(url, LARGE)).toMatchObject({ outcome: 'failed', fix: expect.stringContaining(limit) });
  expect(await overhear(url)).toEqual([]);
});

it.each([
  ['design', 'read', 'failed'],
  ['design', 'write', 'failed'],
  ['permit', 'write', 'failed'],
  ['status', undefined, 'failed'],
  ['v2/design', undefined, 'warning'],
])('finds an access list that gives %s only %s', async (topic, access, outcome) => {
  const { url } = await startMosquitto(['allow_anonymous true', allBut(topic, access)]);
  const detail = expect.stringMatching(new RegExp(`deliver irsd/${topic}($|, which)`));
  expect(await topicsFinding(url)).toMatchObject({ outcome, detail });
});

it('needs v2/design over a band, and channel-seen for a channel over MQTT', async () => {
  const { url } = await startMosquitto(['allow_anonymous true', allBut('v2/design')]);
  const failure = (topic: string) => ({ outcome: 'failed', detail: expect.stringContaining(`deliver irsd/${topic}`) });
  const overMqtt = { channel: { source: 'mqtt' } };
  expect(await topicsFinding(url, { frequenciesHz: [5e9, 5.1e9] })).toMatchObject(failure('v2/design'));
  expect(await topicsFinding(url, overMqtt)).toMatchObject(failure('channel-seen'));
  expect(await topicsFinding((await startMosquitto()).url, overMqtt)).toMatchObject({ outcome: 'ok' });
});

it("says nothing to a running daemon's transmitter, and knows its design's size", async () => {
  const { url } = await startMosquitto(['allow_anonymous true', 'message_size_limit 1500']);
  const heard = await overhear(url);
  const run = await startRun({ ...SMALL_BENCH, mqtt: { url }, intervalMs: 600_000 });
  await run.untilStatus('a cycle', ({ cycles }) => cycles > 0);
  await until('two permits', () => heard.filter(({ topic }) => topic === 'permit').length > 1);
  const { text } = heard.findLast(({ topic }) => topic === 'design')!;
  const { usualBytes } = designSize(SMALL_BENCH.surfaces, 2, solverSettingsSchema.parse({}));
  expect(usualBytes / text.length).toBeGreaterThan(1);
  expect(usualBytes / text.length).toBeLessThan(1.5);

  heard.length = 0;
  expect(await topicsFinding(url)).toMatchObject({ outcome: 'ok', detail: expect.stringContaining('is running') });
  expect(await topicsFinding(url, LARGE)).toMatchObject({ outcome: 'failed' });
  const others = heard.filter((message) => message.topic !== 'permit' || !message.text.includes(JSON.parse(text).id));
  expect(others).toEqual([]);
});

it('passes on what a running daemon has found, as its status does', async () => {
  const { url } = await startMosquitto(['allow_anonymous true', allBut('design', 'read')]);
  const run = await startRun({ ...SMALL_BENCH, mqtt: { url } });
  const { broker, notReady } = await run.untilStatus('the problem', (status) => status.broker?.problem);
  expect(notReady).toBe(broker!.problem);
  expect(await topicsFinding(url)).toMatchObject({ outcome: 'failed', detail: expect.stringContaining('irsd/design') });
});
