import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { MqttSession, type MqttSessionOptions } from '../src/transports/mqtt-session.js';
import { scratchFolder } from '../test-support/files.js';
import { until } from '../test-support/wait.js';
import { startMosquitto } from './support/mosquitto.js';
import { startSecureMosquitto } from './support/tls.js';

async function join(options: MqttSessionOptions) {
  const session = await MqttSession.connect(options);
  onTestFinished(() => session.close());
  const heard: string[] = [];
  await session.subscribe('topic', ({ payload, retained }) => heard.push(`${payload}${retained ? ' (retained)' : ''}`));
  return { session, heard };
}

test.for(['3.1.1', '5'] as const)(
  'MQTT %s: what is sent in an outage is dropped, and subscriptions return',
  async (version) => {
    const broker = await startMosquitto();
    const { session, heard } = await join({ url: broker.url, version });
    await broker.kill();
    await until('the loss to be noticed', () => !session.connected);
    expect(session.publish('topic', 'stale')).toBe(false);
    await broker.restart();
    await until('the session to return', () => session.connected);
    session.publish('topic', 'fresh');
    await until('a message', () => heard.length > 0);
    expect(heard).toEqual(['fresh']);
  },
);

test('two sessions do not evict each other, and a replayed message is marked', async () => {
  const { url } = await startMosquitto();
  const first = await join({ url });
  const events: unknown[] = [];
  first.session.linkEvents.subscribe((event) => events.push(event));
  first.session.publish('topic', 'old', { retain: true });
  await until('the broker to have it', () => first.heard.length > 0);
  const second = await join({ url });
  second.session.publish('topic', 'new');
  await until('both to hear', () => first.heard.length + second.heard.length === 4);
  expect([first.heard, second.heard, events]).toEqual([['old', 'new'], ['old (retained)', 'new'], []]);
});

test('a broker that refuses for a while is tried again', async () => {
  const folder = scratchFolder();
  const admit = (allowed: boolean) => writeFileSync(`${folder}/access.conf`, `allow_anonymous ${allowed}\n`);
  admit(true);
  const broker = await startMosquitto([`include_dir ${folder}`]);
  const { session } = await join({ url: broker.url });
  const causes: string[] = [];
  session.linkEvents.subscribe((event) => event.connected || causes.push(event.cause));
  await broker.kill();
  admit(false);
  await broker.restart();
  await until('a refusal', () => causes.some((cause) => /not authorized/i.test(cause)));
  await broker.kill();
  admit(true);
  await broker.restart();
  expect(await until('the session to return', () => session.connected)).toBe(true);
});

test('a frozen broker holds up neither publishing nor closing, and the backlog has a bound', async () => {
  const broker = await startMosquitto();
  const [flooding, closing] = await Promise.all([join({ url: broker.url }), join({ url: broker.url })]);
  broker.freeze();
  await closing.session.close();
  const mebibyte = new Uint8Array(2 ** 20);
  expect(Array.from({ length: 64 }, () => flooding.session.publish('topic', mebibyte))).toContain(false);
});

test('a wrong password or an unknown certificate is refused, and no password is shown', async () => {
  const { url, access } = await startSecureMosquitto();
  const wrong = MqttSession.connect({ url: url.replace('//', '//lab:hunter2@'), caFile: access.caFile });
  const { message } = await wrong.catch((error) => error);
  expect(message).toMatch(/not authorized/i);
  expect(message).not.toContain('hunter2');
  await expect(MqttSession.connect({ url, ...access, caFile: undefined })).rejects.toThrow(/certificate/);
});

test.for(['3.1.1', '5'] as const)(
  'MQTT %s: a message that is too large for the broker sets off the will',
  async (version) => {
    const { url } = await startMosquitto(['allow_anonymous true', 'max_packet_size 200']);
    const watcher = await join({ url });
    const session = await MqttSession.connect({ url, version, will: { topic: 'topic', payload: 'offline' } });
    onTestFinished(() => session.close());
    const causes: string[] = [];
    session.linkEvents.subscribe((event) => event.connected || causes.push(event.cause));
    session.publish('design', 'x'.repeat(300), { retain: true });
    await until('the will and the loss', () => watcher.heard.length > 0 && causes.length > 0);
    expect(watcher.heard).toEqual(['offline']);
    if (version === '5') expect(causes[0]).toMatch(/cannot publish on design: .*Maximum Packet Size 200/);
    expect(await until('the session to return', () => session.connected)).toBe(true);
  },
);
