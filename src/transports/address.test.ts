import fc from 'fast-check';
import { expect, test } from 'vitest';
import { labelOf, parseAddress, readAddress, type MqttAddress } from './address.js';
import { accessTo } from './mqtt.js';
import { mqttSettingsSchema } from './mqtt-settings.js';

test.for<[string, object]>([
  ['serial:///dev/ttyUSB0', { path: '/dev/ttyUSB0', baud: 115_200 }],
  ['serial://COM3?baud=9600', { path: 'COM3', baud: 9600 }],
  ['serial:///tmp/my%20port', { path: '/tmp/my port' }],
  ['tcp://[::1]:13591', { host: '::1', port: 13_591 }],
  ['mqtts://lab:pw@localhost:8884/irsd/bob', { broker: 'mqtts://lab:pw@localhost:8884', topic: 'irsd/bob' }],
])('%s', ([url, address]) => {
  expect(parseAddress(url)).toMatchObject(address);
});

test.for([
  'serial://dev/ttyUSB0',
  'serial:///a?speed=9600',
  'tcp://h',
  'tcp://h:1/x',
  'mqtt://h',
  'mqtt://h/a/#',
  'mqtt://h/a/+',
  'mqtt://h/a%09b',
  'http://h/a',
])('%s is refused', (url) => expect(() => parseAddress(url)).toThrow(/^url: found .*, expected/));

test('any text gives an address or a reason, and never shows the password', () => {
  const start = fc.constantFrom('serial://', 'tcp://', 'tcp://lab:hunter2@h:1', 'mqtt://lab:hunter2@h/', '');
  fc.assert(
    fc.property(start, fc.string(), (head, tail) => {
      const address = readAddress(head + tail);
      expect(typeof address === 'string' ? address : labelOf(address)).not.toContain('hunter2');
    }),
    { numRuns: 500 },
  );
});

test("a broker's credentials go to no other broker, and not in the clear", () => {
  const settings = mqttSettingsSchema.parse({ url: 'mqtts://localhost', username: 'lab' });
  const usernameAt = (url: string) => accessTo(parseAddress(url) as MqttAddress, settings)?.username;
  const urls = ['mqtts://LOCALHOST:8883/a', 'mqtts://localhost:1/a', 'mqtt://localhost:8883/a', 'mqtts://127.0.0.2/a'];
  expect(urls.map(usernameAt)).toEqual(['lab', undefined, undefined, undefined]);
});
