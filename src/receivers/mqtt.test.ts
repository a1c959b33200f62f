import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { Aedes } from 'aedes';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openTestReceiver } from '../../test-support/receivers.js';
import { until } from '../../test-support/wait.js';
import { MqttSession } from '../transports/mqtt-session.js';

async function startRadio() {
  const broker = await Aedes.createBroker();
  const server = createServer({ noDelay: true }, (socket) => broker.handle(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const session = await MqttSession.connect({ url: `mqtt://127.0.0.1:${(server.address() as AddressInfo).port}` });
  onTestFinished(async () => {
    await session.close();
    broker.close(() => server.close());
  });
  const requests: unknown[] = [];
  await session.subscribe('lab/receiver/bob/request', ({ payload }) => requests.push(JSON.parse(payload.toString())));
  const receiver = await openTestReceiver({ kind: 'mqtt', reading: 'power' }, { mqtt: { session, prefix: 'lab' } });
  const answer = (reading: object) => session.publish('lab/receiver/bob/reading', JSON.stringify(reading));
  return { receiver, requests, answer };
}

describe('the MQTT receiver', () => {
  it('never gives a late reading to the next request', async () => {
    const { receiver, requests, answer } = await startRadio();
    const first = receiver.read({ id: 'a' });
    receiver.expire();
    await expect(first).rejects.toMatchObject({ code: 'timeout' });

    const request = { id: 'b', beamformer: { re: [1], im: [0] } };
    const second = receiver.read(request);
    expect(await until('the second request', () => requests[1])).toEqual(request);
    answer({ id: 'a', powerDbm: -10 });
    answer({ id: 'b', powerDbm: -60 });
    expect(await second).toEqual({ powerDbm: -60 });
  });

  it.each([
    [{ id: 'a', powerDbm: '-60' }, /powerDbm: found "-60", expected a number/],
    [{ id: 'a', error: 'overflow' }, /reported "overflow"/],
    [{ powerDbm: -60 }, /with an id/],
  ])('refuses %j', async (reading, message) => {
    const { receiver, answer } = await startRadio();
    const read = receiver.read({ id: 'a' });
    answer(reading);
    await expect(read).rejects.toThrow(message);
  });
});
